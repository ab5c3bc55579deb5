// Times our engine on the frames that engine.c gets. usage: MEMORY TABLE.csv FRAMES.bds OUT
import { writeFileSync } from 'node:fs';
import { Engine } from '../src/core/engine/engine.js';
import { prepareRecipe } from '../src/session/recipe.js';
import { startRun } from '../src/session/run.js';
import { openRecording } from '../src/session/sources.js';

const [calibration, table, input, output] = process.argv.slice(2);
const run = startRun({});
const recording = openRecording(input, { calibration }, run);
const engine = new Engine(prepareRecipe(recording.info, { table, unit: 'dK' }, run));
let milliseconds = 0;
let last: Float64Array = new Float64Array();
for (const frame of recording.frames()) {
  const before = performance.now();
  engine.observe(frame);
  last = engine.convert(frame, 0).pixels;
  milliseconds += performance.now() - before;
}
writeFileSync(output, last);
console.log(milliseconds / 1000);

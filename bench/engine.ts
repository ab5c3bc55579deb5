// Times our engine on the frames that engine.c gets. usage: MEMORY TABLE.csv FRAMES.bds OUT
import { writeFileSync } from 'node:fs';
import { Engine } from '../src/core/engine/engine.js';
import { openRecording } from '../src/core/formats/frames/open-recording.js';
import { prepareRecipe } from '../src/core/formats/prepare.js';

const [calibration, table, input, output] = process.argv.slice(2);
const warn = (): void => undefined;
const recording = openRecording(input, { warn });
const engine = new Engine(prepareRecipe(recording.info, { calibration, table, unit: 'dK' }, warn));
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

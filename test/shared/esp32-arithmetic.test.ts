import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { Esp32Arithmetic } from '../../src/core/engine/esp32-arithmetic.js';
import { prepareRecipe } from '../../src/session/recipe.js';
import { startRun } from '../../src/session/run.js';
import { openFileSource } from '../../src/session/sources.js';
import { csvFrames, ok, text } from '../support/cli.js';
import { MEMORIES, sample, TABLES } from '../support/rig.js';

const scene = (model) => sample(`frames/${model}-scene.bds`);
const flagsFor = (model) => ['--calibration', MEMORIES[model], ...TABLES, '--arithmetic', 'esp32'];

function printedRows(model, key) {
  return text(join(sample('..'), `kit/transcripts/${model}-esp32-${key}.txt`))
    .split(/\r?\n/)
    .filter((line) => /^\d+\t/.test(line))
    .map((line) => line.trim().split('\t').map(Number));
}

it.each(['32x32d', '60x40d'])('gives the temperatures that the sketch of the %s printed', (model) => {
  ok('convert', [scene(model)], flagsFor(model), '--unit dK -o a.csv');
  expect(csvFrames('a.csv')[0]).toEqual(printedRows(model, 'a'));
});

it.each(['32x32d', '60x40d'])('gives every step that the sketch of the %s printed', async (model) => {
  const options = { calibration: MEMORIES[model], table: sample('tables') };
  const run = startRun(options);
  const source = openFileSource(scene(model), options, run);
  const { memory, table, width, height } = prepareRecipe(source.info, options, run).info;
  const [frame] = source.frames();
  source.close();
  const constants = { calibration: decodeCalibration(memory.model, memory.bytes), table };
  const arithmetic = new Esp32Arithmetic(constants, new Float64Array(width * height), { scale: 1, shift: 0 });
  const names = [
    'ambient',
    'raw',
    'thermal offset',
    'electrical offset',
    'Vdd compensation',
    'sensitivity',
    'GlobalOff',
  ];
  const rows = printedRows(model, 'c');
  const ours = rows.map(([, y, x]) => {
    const steps = arithmetic.explain(frame.pixels, frame, { x, y });
    return names.map((name) => steps.find((step) => step.name === name).result);
  });
  expect(rows).toHaveLength(width * height);
  expect(ours).toEqual(rows.map((row) => [2990, ...row.slice(3, 9)]));
});

it.each([
  ['120x84d-r2', 'esp32-mask-address'],
  ['160x120d-r1', 'esp32-vdd-index'],
])("equals the sketch's image of the %s, and names %s", (model, bug) => {
  const expected = sample(`expected/${model}-scene-esp32.csv`);
  const { json } = ok('compare', [expected, scene(model)], flagsFor(model), '--tolerance 0 --json');
  expect(json.findings.map(({ code }) => code)).toContain(bug);
});

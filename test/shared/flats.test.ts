// Two flats with real calibrations and tables, and one scene of real healthy sensors.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { lacksPattern, misfitOf } from '../../src/core/calibration/fit.js';
import { Pipeline } from '../../src/core/engine/pipeline.js';
import { findModel } from '../../src/core/models/naming.js';
import { valueInfo } from '../../src/formats/frames/read-options.js';
import { openFile } from '../../src/operations/frames/frames.js';
import { judgeUnit } from '../../src/operations/test/judge-unit.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import {
  benchFaultsOf,
  faultsOf,
  flatUnit,
  judgeFrames,
  outcomeOf,
  SAMPLE_UNITS,
  sampleUnit,
} from '../support/flats.js';
import { sample } from '../support/rig.js';

describe.each(Object.keys(SAMPLE_UNITS))('a %s', (name) => {
  const { memory, table } = sampleUnit(sample('.'), name);
  const unit = (options, seed = 7) => flatUnit(memory, table, seed, options);

  it('passes when healthy, on two flats and on one', async () => {
    expect([await outcomeOf(unit()), await outcomeOf(unit(), [25], { maxNewBadPixels: 0 })]).toEqual(['PASS', 'PASS']);
  });

  it('fails with each fault, and gives an ERROR for each of the bench', async () => {
    const outcomes = {};
    for (const [fault, [options]] of Object.entries(faultsOf(memory.model)))
      outcomes[fault] = (await outcomeOf(unit(options))).slice(0, 4);
    for (const [fault, [options]] of Object.entries(benchFaultsOf(memory.model)))
      outcomes[fault] = await outcomeOf(unit(options));
    expect(outcomes).toEqual({
      ...Object.fromEntries(Object.keys(faultsOf(memory.model)).map((fault) => [fault, 'FAIL'])),
      ...Object.fromEntries(Object.entries(benchFaultsOf(memory.model)).map(([fault, [, code]]) => [fault, code])),
    });
  });

  it('is matched to its own calibration on an even scene of any temperature', () => {
    const calibration = decodeCalibration(memory.model, memory.bytes);
    for (const level of [0.15, 0.3, 1])
      for (const celsius of [-10, 10, 25, 40, 50, 60, 80, 100, 150]) {
        const [frame] = unit({ frames: 1, noise: () => level, spread: Number(level > 0.2) }).at(celsius);
        expect([celsius, misfitOf(calibration, frame), lacksPattern(calibration, frame)]).toEqual([
          celsius,
          undefined,
          false,
        ]);
      }
  });
});

it("a 60x40d passes with the real radiator recording's own noise, frame for frame", async () => {
  const real = [];
  for await (const { pixels } of openFile(sample('frames/60x40d-1172-blackbody-100C.txt'), { stage: 'raw' }))
    real.push(pixels);
  const means = real[0].map((_, i) => real.reduce((sum, frame) => sum + frame[i], 0) / real.length);
  const { memory, table } = sampleUnit(sample('.'), '60x40d');
  const { info, at } = flatUnit(memory, table, 1, { noise: () => 0 });
  const noisy = (celsius, first) =>
    at(celsius).map((frame, n) => ({
      ...frame,
      pixels: frame.pixels.map((word, i) => Math.round(word + real[first + n][i] - means[i])),
    }));
  expect(await judgeFrames(info, [noisy(25, 0), noisy(60, 44)])).toMatchObject({ ok: true, badPixels: [] });
});

it('the real radiator, which does not fill the view, is no flat', async () => {
  const { memory, table } = sampleUnit(sample('.'), '60x40d');
  const { info, at } = flatUnit(memory, table, 1);
  const scene = readFileSync(sample('expected/60x40d-1172-blackbody-frame0.csv'), 'utf8')
    .match(/[\d.]+/g)
    .map((dK) => dK / 10 - 273.2);
  const hot = flatUnit(memory, table, 1, { kelvin: (x, y) => scene[60 * y + x] }).at(0);
  await expect(judgeFrames(info, [at(25), hot])).rejects.toMatchObject({ code: 'flat-uneven' });
});

it.each(['a', 'b'])('no window of 32 frames of the real healthy 32x32d %s fails', async (name) => {
  const frames = [];
  for await (const { pixels } of openFile(sample(`frames/32x32d-healthy-${name}.bds`)))
    frames.push({ values: pixels, time: null, ambient: null, droppedBefore: 0 });
  const model = findModel('32x32d');
  const info = { ...valueInfo('window', model, 'C'), width: 32, height: 32, model };
  const failing = [];
  for (let start = 0; start + 32 <= frames.length; start++) {
    const source = { info, frames: () => frames.slice(start, start + 32) };
    if (!(await judgeUnit(source, { info, stage: 'temperature', unit: 'C' }, { maxNewBadPixels: 0 })).ok)
      failing.push(start);
  }
  expect(failing).toEqual([]);
});

it.each([
  ['21a-noisy-corners', 'PASS'],
  ['21b-cold-corners', 'PASS'],
  ['21c-window-frame', 'PASS'],
  ['22a-blind-4x4', 'FAIL'],
  ['22b-dust', 'FAIL'],
  ['22c-telegraph-pixel', 'FAIL'],
])('case %s is a %s', async (name, outcome) => {
  expect((await testUnit({ input: sample(`../cases/${name}.bds`), limits: { maxNewBadPixels: 0 } })).outcome).toBe(
    outcome,
  );
});

it.each(['80x64d', '120x84d-r0'])(
  'a healthy %s passes on finished temperatures, where nothing tells how dark its corners are',
  async (name) => {
    const { memory, table } = sampleUnit(sample('.'), name);
    const { info, at } = flatUnit(memory, table, 3);
    const finished = (celsius) => {
      const pipeline = new Pipeline({ info, stage: 'temperature', unit: 'C' }, {}, () => undefined);
      return at(celsius).map((frame) => ({
        values: pipeline.push(frame).frame.pixels.slice(),
        time: null,
        ambient: null,
        droppedBefore: 0,
      }));
    };
    const plain = { ...valueInfo('values', memory.model, 'C'), width: info.width, height: info.height };
    const { ok, badPixels, flats } = await judgeFrames(plain, [25, 80].map(finished));
    const isInCorner = ({ x, y }) => Math.hypot((2 * x) / info.width - 1, (2 * y) / info.height - 1) >= 1;
    expect([ok, badPixels, flats.tooDim.filter((pixel) => !isInCorner(pixel))]).toEqual([true, [], []]);
  },
);

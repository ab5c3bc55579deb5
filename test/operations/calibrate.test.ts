import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { beforeEach, describe, expect, it } from 'vitest';
import { readHeader } from '../../src/core/calibration/fields.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { calibrate } from '../../src/operations/calibrate/calibrate.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { inspectMask } from '../../src/operations/memory/mask.js';
import { average, csvFrames, files } from '../support/cli.js';
import { writeScene } from '../support/scenes.js';
import { memoryOf } from '../support/sim.js';

/** The memory says 10400 and 4; the part is not so. */
const stored = memoryOf('60x40d');
const part = (header) => memoryOf('60x40d', header);
const inputs = { calibration: 'own.bin', table: 't.csv' };
const tune = (options) => calibrate({ ...inputs, output: 'tuned.bin', ...options });
const tuned = () => readHeader({ model: stored.model, bytes: readFileSync('tuned.bin') });
const point = (truth, celsius, said = celsius, scene = () => celsius, options) => ({
  file: writeScene(`${celsius}.bds`, truth, scene, options),
  celsius: said,
});

async function meanImage(file) {
  await convert(file, { ...inputs, calibration: 'tuned.bin', average: true, output: 'mean.csv' });
  return csvFrames('mean.csv')[0];
}

beforeEach(() => {
  writeFileSync('own.bin', stored.bytes);
  writeFileSync('t.csv', formatCsvTable(planckTable()));
});

it.each([
  [{ globalGain: 9900 }, [100]],
  [{ globalOff: -11 }, [28]],
  [{ globalGain: 11_000, globalOff: 20 }, [30, 120]],
  [{ globalGain: 9800, globalOff: -15 }, [0, 50, 150]],
])('recovers %j from black bodies at %j', async (truth, targets) => {
  const { points } = await tune({ points: targets.map((celsius) => point(part(truth), celsius)) });
  const { globalGain = 10_400, globalOff = 4 } = truth;
  expect([tuned().globalGain / 100, tuned().globalOff]).toEqual([expect.closeTo(globalGain / 100, 0), globalOff]);
  expect(Math.max(...points.map(({ errorAfterK }) => Math.abs(errorAfterK)))).toBeLessThan(0.05);
  expect(average((await meanImage(writeScene('new.bds', part(truth), () => 70, { seed: 9 }))).flat())).toBeCloseTo(
    70,
    1,
  );
});

it('removes stripes, keeps the mean, and draws both', async () => {
  const stripes = (x, y) => (x === 7 ? 4 : 0) + (y === 30 ? -3 : 0) + 0.6 * (x % 3) - 0.6;
  const scene = (x, y) => 24 + stripes(x, y);
  const { changes, flat } = await tune({ flat: writeScene('flat.bds', stored, scene, { frames: 64 }), plot: 'p.png' });
  expect([changes.map(({ name }) => name), flat.beforeMk > 800, flat.afterMk < 100]).toEqual([
    ['ThOffset'],
    true,
    true,
  ]);
  const image = (await meanImage(writeScene('new.bds', stored, scene, { frames: 64, seed: 5 }))).flat();
  expect(average(image)).toBeCloseTo(24 + 4 / 60 - 3 / 40, 1);
  expect(Math.max(...image) - Math.min(...image)).toBeLessThan(0.8);
  const { width, height, data } = PNG.sync.read(readFileSync('p.png'));
  const isRed = (x) => data[4 * ((height >> 1) * width + x)] - data[4 * ((height >> 1) * width + x) + 2] > 50;
  expect([isRed(56 + 7 * 12 + 6), isRed(width / 2 + 56 + 7 * 12 + 6)]).toEqual([true, false]);
});

it('masks new bad pixels, so that mask inspect passes', async () => {
  await capture({ model: '60x40d', sim: { fast: true, faults: 'bad-pixels' }, frames: 32, output: 'a.mcap' });
  const { masked } = await calibrate({ maskFrom: 'a.mcap', output: 'tuned.bin' });
  expect(masked.map(({ x, y, kind }) => [x, y, kind])).toEqual([
    [2, 2, 'stuck'],
    [5, 2, 'noisy'],
    [8, 2, 'outlier'],
  ]);
  expect(await inspectMask({ input: 'tuned.bin', capture: 'a.mcap' })).toMatchObject({
    ok: true,
    badPixels: [],
    deadPixels: { length: 6 },
  });
});

describe.each(['60x40d', '32x32d'])('a simulated %s with errors of gain, offset and stripes', (model) => {
  async function blackBody(celsius, output, frames = 32) {
    const faults = `gain:-6,offset:12,stripes,black-body:${celsius}`;
    await capture({ model, sim: { fast: true, faults }, frames, output });
    return output;
  }
  async function errors(file, celsius, calibration) {
    await convert(file, { calibration, average: true, output: 'mean.csv', overwrite: true });
    const image = csvFrames('mean.csv')[0].flat();
    return { offK: average(image) - celsius, spreadK: Math.max(...image) - Math.min(...image) };
  }

  it('is right afterwards, on a scene that the fit did not see', async () => {
    const points = [
      { file: await blackBody(35, 'warm.mcap'), celsius: 35 },
      { file: await blackBody(120, 'hot.mcap'), celsius: 120 },
    ];
    const { changes, flat } = await calibrate({
      flat: await blackBody(24, 'wall.mcap', 64),
      points,
      output: 'tuned.bin',
    });
    const [gainWas, gainIs] = changes.find(({ name }) => name === 'GlobalGain').values.map(Number);
    const [offsetWas, offsetIs] = changes.find(({ name }) => name === 'GlobalOff').values.map(Number);
    expect(gainIs / gainWas).toBeCloseTo(0.94, 2);
    expect(Math.abs(offsetIs - offsetWas + 12)).toBeLessThanOrEqual(1);
    expect([2, 6]).toContain(flat.largest.x % 8);
    await blackBody(80, 'unseen.mcap');
    const [before, after] = [await errors('unseen.mcap', 80), await errors('unseen.mcap', 80, 'tuned.bin')];
    expect([before.offK < -1, before.spreadK > 2]).toEqual([true, true]);
    expect([after.offK, after.spreadK < 0.4]).toEqual([expect.closeTo(0, 1), true]);
  });
});

describe.each(['8x8d', '16x16d', '32x32d'])('a flat field of a simulated %s', (model) => {
  const wall = (faults) => capture({ model, sim: { fast: true, faults }, frames: 32, output: 'a.mcap' });

  it('is made from a wall', async () => {
    await wall('stripes,black-body:24');
    const { flat } = await calibrate({ flat: 'a.mcap', output: 'tuned.bin' });
    expect(flat.afterMk).toBeLessThan(flat.beforeMk / 10);
  });

  it('is not made from a room', async () => {
    await wall('stripes');
    await expect(calibrate({ flat: 'a.mcap', output: 'tuned.bin' })).rejects.toMatchObject({ exitCode: 5 });
  });
});

it('says when its files hold different memories, or are from two sensors', async () => {
  const take = (output, celsius, options, seed) =>
    capture({
      model: '60x40d',
      sim: { fast: true, seed, faults: `black-body:${celsius}` },
      frames: 16,
      output,
      ...options,
    });
  writeFileSync('other.bin', part({ globalOff: 9 }).bytes);
  await take('a.mcap', 24);
  await take('b.mcap', 90, { calibration: 'other.bin' });
  await take('c.mcap', 90, {}, 2);
  const run = (file, output) => calibrate({ flat: 'a.mcap', points: [{ file, celsius: 90 }], output, plot: 'p.jpg' });
  await expect(run('c.mcap', 'x.bin')).rejects.toThrow(/a.mcap is from sensor \d+, and c.mcap from sensor/);
  expect((await run('b.mcap', 'x.png')).findings.map(({ code, message }) => [code, /GlobalOff/.test(message)])).toEqual(
    [
      ['binary-dump', false],
      ['png-picture', false],
      ['memories-differ', true],
      ['one-point', false],
    ],
  );
});

const flat = (scene, options) => ({ flat: writeScene('flat.bds', stored, scene, options) });

it.each([
  ['few-frames', () => ({ points: [point(stored, 100, 100, undefined, { frames: 7 })] })],
  ['few-frames', () => flat(() => 24, { frames: 15 })],
  ['drifting', () => ({ points: [point(stored, 100, 100, (x, y, frame) => 99.5 + frame / 24)] })],
  ['not-uniform', () => ({ points: [point(stored, 100, 100, (x) => 95 + x / 6)] })],
  ['not-uniform', () => flat((x) => 23 + x / 20)],
  ['not-uniform', () => flat((x, y) => 24 + 4 * Math.exp(-((x - 30) ** 2 + (y - 20) ** 2) / 60))],
  ['not-uniform', () => flat((x, y) => 24 + 4 * Math.exp(-((x - 30) ** 2 + (y - 20) ** 2) / 1.2))],
  ['not-uniform', () => flat((x, y, frame) => (x === 9 && y === 9 && frame % 4 === 0 ? 36 : 24))],
  ['not-uniform', () => ({ points: [point(stored, 100, 100, (x, y) => (x === 30 && y === 8 ? 82 : 100))] })],
  ['far-from-ambient', () => flat(() => 45)],
  ['points-too-close', () => ({ points: [point(stored, 90), point(stored, 100)] })],
  ['does-not-fit', () => ({ points: [point(stored, 12, 30)] })],
  ['too-large', () => ({ points: [point(stored, 22, 28)] })],
  ['too-large', () => ({ points: [point(stored, 80, 100)] })],
  ['too-large', () => flat((x, y) => (x === 3 && y === 3 ? 40 : 24))],
  ['poor-fit', () => ({ points: [point(stored, 30), point(stored, 70, 74), point(stored, 110)] })],
  [
    'does-not-fit',
    () => ({ maskFrom: writeScene('m.bds', stored, (x, y) => 24 + 9 * Number(x % 9 === 4 && y % 9 === 4)) }),
  ],
])('refuses with %s (%#), and writes nothing', async (code, options) => {
  await expect(tune({ ...options(), plot: 'p.png' })).rejects.toMatchObject({ code, exitCode: 5 });
  expect(files().filter((name) => /tuned|png/.test(name))).toEqual([]);
});

it('replaces none of its inputs', async () => {
  const points = [point(stored, 100)];
  for (const output of ['own.bin', points[0].file])
    await expect(tune({ points, output, overwrite: true })).rejects.toMatchObject({ code: 'output-is-input' });
});

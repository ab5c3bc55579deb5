import { describe, expect, it } from 'vitest';
import { Random } from '../../src/hw/sim/random.js';
import { judgeChanged, offBy } from '../support/judge.js';

/** A tilted wall at about 25 °C, with 0.2 K of noise. */
function wall(count = 16, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () =>
    Array.from({ length: 2400 }, (_, i) => 25 + 0.05 * (i % 60) + 0.2 * random.normal()),
  );
}
const WALL = wall();
const within = (value, first, last) => value >= first && value <= last;
const bell = (distance, sigma) => Math.exp(-(distance ** 2) / (2 * sigma ** 2));

describe('names', () => {
  it.each([
    ['column', { x: 5, y: 0, width: 1, height: 40 }, /^Column 5 reads 4.0 K too high.*trims/],
    ['column', { x: 0, y: 0, width: 1, height: 40 }, /^Column 0 /],
    ['column', { x: 30, y: 20, width: 2, height: 20 }, /columns 30 to 31, in rows 20 to 39/],
    ['row', { x: 0, y: 39, width: 60, height: 1 }, /^Row 39 .*supply ripple, uneven pauses/],
    ['cluster', { x: 10, y: 10, width: 2, height: 2 }, /cluster of 4 pixels/],
    ['cluster', { x: 57, y: 0, width: 3, height: 3 }, /cluster of 9 pixels/],
  ])('a %s at %j', async (kind, box, message) => {
    const inBox = (x, y) => within(x, box.x, box.x + box.width - 1) && within(y, box.y, box.y + box.height - 1);
    const { ok, defects, badPixels } = await judgeChanged(WALL, offBy(4, inBox));
    expect(defects).toMatchObject([
      { kind, ...box, size: expect.closeTo(4, 0), message: expect.stringMatching(message) },
    ]);
    expect([ok, badPixels.length]).toEqual([false, box.width * box.height]);
  });

  it('a read-out channel: the same place in each block of a half', async () => {
    const { defects } = await judgeChanged(
      WALL,
      offBy(-5, (x, y) => x === 7 && y < 20 && y % 4 === 2),
    );
    expect(defects).toMatchObject([
      { kind: 'channel', message: expect.stringMatching(/column 7, rows 2, 6, 10, 14, 18, reads 5.0 K too low/) },
    ]);
  });

  it('both steps of a block', async () => {
    const { defects } = await judgeChanged(
      WALL,
      offBy(3, (_, y) => within(y, 8, 11)),
    );
    expect(defects.map(({ kind, y, size }) => [kind, y, Math.round(size)])).toEqual([
      ['block-step', 8, 3],
      ['block-step', 12, -3],
    ]);
  });

  it.each([
    ['every other column off', offBy(4, (x) => x % 2 === 1), 'column'],
    ['a noisy row', (value, _, y, frame) => value + (y === 9 ? 3 * (frame % 2) - 1.5 : 0), 'row'],
    ['a stuck column', (value, x) => (x === 3 ? 25.15 : value), 'column'],
    ['a row without values', (value, _, y) => (y === 19 ? NaN : value), 'row'],
    [
      'a noisy patch',
      (value, x, y, frame) =>
        value + (within(x, 10, 15) && y < 6 ? 10 * (WALL[frame % 16][y * 60 + x + 600] - 25 - 0.05 * x) : 0),
      'cluster',
    ],
    [
      'a block without values in one frame',
      (value, _, y, frame) => (frame === 5 && y >= 28 && y < 32 ? NaN : value),
      'area',
    ],
    ['a piece of a row', offBy(20, (x, y) => y === 30 && within(x, 10, 24)), 'cluster'],
    [
      'four frames that are the same',
      (value, x, y, frame) => (within(frame, 9, 12) ? WALL[9][y * 60 + x] : value),
      'area',
    ],
    ['a frozen sensor', (_, x) => 25 + x / 20, 'area'],
    ['a sensor that freezes half way', (value, x, y, frame) => (frame > 15 ? WALL[15][y * 60 + x] : value), 'area'],
    ['two thirds stuck', (value, x, y) => (y < 27 ? WALL[0][y * 60 + x] : value), 'area'],
    ['two thirds without a value', (value, _, y) => (y < 27 ? NaN : value), 'area'],
    ['an image that is all pattern', (value, x, y) => value + 200 * (WALL[0][y * 60 + x] - 25 - 0.05 * x), 'area'],
  ])('%s', async (_, change, kind) => {
    const { failed, defects } = await judgeChanged(wall(40), change);
    expect(failed).toContain('new bad pixels');
    expect(defects[0].kind).toBe(kind);
  });
});

it.each([
  ['a wall', (value) => value],
  ['a distant flame', (value, x, y) => value + 200 * bell(Math.hypot(x - 20, y - 20), 0.7)],
  ['a flame between four pixels', (value, x, y) => value + 200 * bell(Math.hypot(x - 20.5, y - 20.5), 0.8)],
  ['a hot pipe from top to bottom', (value, x) => value + 60 * bell(x - 20, 0.7)],
  ['a horizon on the border of two blocks', (value, _, y) => value + 20 * Math.tanh((y - 19.5) / 0.8)],
  ['a hand that moves', (value, x, y, frame) => value + 10 * bell(Math.hypot(x - 3 * frame, y - 20), 3)],
  [
    'an iron too hot to measure',
    (value, x, y) => (Math.hypot(x - 9, y - 9) < 1.1 ? NaN : value + 900 * bell(Math.hypot(x - 9, y - 9), 1.2)),
  ],
  ['a small object that crosses', (value, x, y, frame) => value + 15 * bell(Math.hypot(x - 3.5 * frame, y - 30), 0.8)],
  [
    'a candle',
    (value, x, y, frame) => value + (60 + 50 * (WALL[frame][0] - 25)) * bell(Math.hypot(x - 10, y - 30), 0.7),
  ],
  ['a part that warms up', (value, x, y, frame) => value + 0.8 * frame * bell(Math.hypot(x - 10, y - 30), 0.6)],
  ['values in whole dK', (value) => Math.round(10 * value) / 10],
])('passes %s', async (_, scene) => {
  expect(await judgeChanged(WALL, scene)).toMatchObject({ ok: true, badPixels: [] });
});

describe('what could not be measured does not pass', () => {
  it('bad pixels, in under 8 frames', async () => {
    const line = async (limits) =>
      (await judgeChanged(wall(7), (value) => value, limits)).measurements.find(
        ({ name }) => name === 'new bad pixels',
      );
    expect(await line({ maxNewBadPixels: 5 })).toMatchObject({
      status: 'fail',
      value: null,
      detail: expect.stringMatching(/takes 8 frames/),
    });
    expect(await line({ maxDeadPixels: 5 })).toMatchObject({ status: 'skipped' });
  });

  it('the NETD of a frozen sensor', async () => {
    expect((await judgeChanged(wall(3), () => 25, { regions: [{ maxNetdMk: 300 }] })).failed).toEqual(['NETD']);
  });

  it('a sensor with half of its pixels without a value, whatever the limits', async () => {
    expect((await judgeChanged(WALL, (value, x) => (x < 30 ? NaN : value), {})).failed).toEqual([
      'pixels without a value',
    ]);
  });
});

it('limits the pixels without a value, and the fixed pattern', async () => {
  const gaps = (value, x, y, frame) => (x < 3 && y === frame ? NaN : value);
  const failed = async (change, limits) => (await judgeChanged(WALL, change, limits)).failed;
  expect(await failed(gaps, { maxPixelsWithoutValue: 3 })).toEqual([]);
  expect(await failed(gaps, { maxPixelsWithoutValue: 2 })).toEqual(['pixels without a value']);
  // One column in ten is 1 K off: the RMS is √0.1 K.
  const striped = (_, x, y, frame) => 25 + Number(x % 10 === 5) + 1e-6 * Math.sin(frame * (x + 7 * y));
  expect(await failed(striped, { maxFixedPatternMk: 317, regions: [{ maxFixedPatternMk: 316 }] })).toEqual([
    'fixed pattern',
  ]);
  expect(await failed(striped, { maxFixedPatternMk: 316, regions: [{ maxFixedPatternMk: 317 }] })).toEqual([
    'fixed pattern',
  ]);
});

it('warns of a stripe that no limit forbids', async () => {
  const { ok, findings } = await judgeChanged(
    WALL,
    offBy(4, (x) => x === 5),
    {},
  );
  expect([ok, findings]).toMatchObject([true, [{ severity: 'warning', code: 'bad-column' }]]);
});

describe('a large patch with a sharp rim', () => {
  const patch = offBy(20, (x, y) => within(x, 10, 15) && within(y, 10, 15));

  it('fails on an even scene', async () => {
    expect(await judgeChanged(WALL, patch)).toMatchObject({ ok: false, defects: [{ kind: 'area', pixels: 36 }] });
  });

  it('may be an object in any other, where the warning points to two flats', async () => {
    const { ok, findings } = await judgeChanged(WALL, (value, x, y) => patch(value, x, y) + 15 * bell(x - 45, 6));
    expect([ok, findings]).toMatchObject([
      true,
      [{ code: 'suspect-area', message: expect.stringMatching(/36 pixels.* 20.0 K too high.*two flat fields/) }],
    ]);
  });
});

describe('a soft dip', () => {
  const dip = (level, depth) => (value, x, y) => value + level - 25 - depth * bell(Math.hypot(x - 20, y - 20), 2);

  it('is dust on an even, hot target', async () => {
    const { ok, defects } = await judgeChanged(WALL, dip(100, 30));
    expect([ok, defects]).toMatchObject([
      false,
      [{ message: expect.stringMatching(/shadow, with down to 6\d %.*dust/) }],
    ]);
  });

  it('is a cold object in a room', async () => {
    expect((await judgeChanged(WALL, dip(25, 20))).ok).toBe(true);
  });
});

it('names a pixel that jumps only once', async () => {
  const { badPixels } = await judgeChanged(
    wall(32),
    (value, x, y, frame) => value + (x === 9 && y === 9 && frame > 28 ? 6 : 0),
  );
  expect(badPixels).toMatchObject([{ x: 9, y: 9, detail: expect.stringMatching(/jumps by [56]\.\d K/) }]);
});

it('passes corners that are five times as noisy as the middle', async () => {
  const dimness = (x, y) => 1 + (4 * (((x - 29.5) / 30) ** 2 + ((y - 19.5) / 20) ** 2) ** 2) / 4;
  const scene = (value, x, y) => 25 + (value - 25 - 0.05 * x) * 3 * dimness(x, y);
  expect((await judgeChanged(wall(32), scene)).badPixels).toEqual([]);
});

it('fails a frozen sensor whatever the limits leave out, and says what a PASS did not test', async () => {
  expect((await judgeChanged(WALL, (_, x) => 25 + x / 20, {})).failed).toEqual(['frozen']);
  expect((await judgeChanged(WALL, (value) => value, {})).notTested.join()).toMatch(/two flats.*accuracy.*focus/);
});

// Faults put into the real radiator recording, at every place.
import { beforeAll, expect, it } from 'vitest';
import { openFile } from '../../src/operations/frames/frames.js';
import { judgeChanged, offBy } from '../support/judge.js';
import { MEMORIES, sample, TABLES } from '../support/rig.js';

const frames = [];
const upTo = (length) => Array.from({ length }, (_, i) => i);

beforeAll(async () => {
  const options = { calibration: MEMORIES['60x40d'], table: TABLES[1] };
  for await (const { pixels } of openFile(sample('frames/60x40d-1172-blackbody-100C.txt'), options))
    frames.push(pixels);
});

async function missed(places, kind, size, where) {
  const misses = [];
  for (const place of places) {
    const { ok, defects } = await judgeChanged(
      frames.slice(0, 16),
      offBy(size, (x, y) => where(place, x, y)),
    );
    const named = defects.some((defect) => defect.kind === kind && Math.abs(defect.size - size) < 1.5);
    if (ok || !named) misses.push(place);
  }
  return misses;
}

it('passes the healthy part over any stretch of its frames', async () => {
  for (const length of [8, 16, 32, 88]) {
    for (let start = 0; start + length <= frames.length; start += 8) {
      const { badPixels, ok } = await judgeChanged(frames.slice(start, start + length), (value) => value);
      expect([start, length, ok, badPixels]).toEqual([start, length, true, []]);
    }
  }
});

it.each([4, -4])('names every column, row and block step that is %d K off', async (size) => {
  expect(await missed(upTo(60), 'column', size, (at, x) => x === at)).toEqual([]);
  expect(await missed(upTo(40), 'row', size, (at, _, y) => y === at)).toEqual([]);
  const blocks = upTo(9).map((i) => 4 * i + 4);
  expect(await missed(blocks, 'block-step', size, (at, _, y) => y >= at)).toEqual([]);
});

it.each([4, -4])('names a 2 × 2 cluster that is %d K off wherever the scene is calm', async (size) => {
  const calm = [
    [0, 0],
    [58, 38],
    [3, 20],
    [29, 6],
    [26, 9],
    [32, 4],
    [50, 30],
    [10, 30],
    [30, 33],
    [55, 5],
    [0, 30],
    [40, 38],
  ];
  const inCluster = ([left, top], x, y) => [0, 1].includes(x - left) && [0, 1].includes(y - top);
  expect(await missed(calm, 'cluster', size, inCluster)).toEqual([]);
});

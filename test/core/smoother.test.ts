import { expect, it } from 'vitest';
import { Smoother } from '../../src/core/engine/smoother.js';

/** The averages of PTAT, VDD and offset after frames of [time, PTAT, VDD, offset]. */
function after(frames, info = {}) {
  const smoother = new Smoother({ averaged: false, ...info });
  for (const [time, ...words] of frames) {
    const [ptat, vdd, offsets] = words.map((word) => Uint16Array.of(word));
    smoother.add({ time, ptat, vdd, offsets });
  }
  const { ptat, vdd, offsets } = smoother.readings;
  return { means: [...ptat, ...vdd, ...offsets], ptatIsOld: smoother.ptatIsOld };
}

const BEFORE = [
  [5, 10, 100, 1000],
  [6, 20, 200, 2000],
];

it('averages over a gap of a second, and starts afresh after a longer one', () => {
  expect(after([...BEFORE, [7, 60, 600, 6000]])).toEqual({ means: [30, 300, 3000], ptatIsOld: false });
  const resumed = [...BEFORE, [7.1, 60, 600, 6000]];
  expect(after(resumed)).toEqual({ means: [60, 600, 6000], ptatIsOld: false });
  expect(after([...resumed, [7.2, 80, 800, 8000]]).means).toEqual([70, 700, 7000]);
});

it('does not take two frames of a slow bus for a pause', () => {
  const slow = { possibleFrameRate: 0.5 };
  expect(after([...BEFORE, [10.9, 60, 600, 6000]], slow).means).toEqual([30, 300, 3000]);
  expect(after([...BEFORE, [11.1, 60, 600, 6000]], slow).means).toEqual([60, 600, 6000]);
});

it('lets a word from before a pause stand alone until there is a new one, and then drops it', () => {
  const resumed = [...BEFORE, [6.5, 30, 300, 3000], [60, 30, 700, 3000]];
  expect(after(resumed)).toEqual({ means: [30, 700, 3000], ptatIsOld: true });
  expect(after([...resumed, [60.1, 90, 700, 9000]])).toEqual({ means: [90, 700, 9000], ptatIsOld: false });
});

it('counts a PTAT that repeats, and does not call it old without a pause or when VDD repeats too', () => {
  expect(after([...BEFORE, [6.1, 20, 600, 2000]])).toEqual({ means: [50 / 3, 300, 1500], ptatIsOld: false });
  expect(after([...BEFORE, [60, 20, 200, 2000]]).ptatIsOld).toBe(false);
});

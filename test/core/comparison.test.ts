import { expect, it } from 'vitest';
import { Comparer } from '../../src/operations/compare/comparison.js';
import { codes } from '../support/sim.js';

/** Each side is a list of frames, two pixels wide. */
function compared(a, b, tolerance = 1) {
  const comparer = new Comparer(tolerance, 'K');
  const frame = (values, index) =>
    values && { index, width: 2, height: values.length / 2, pixels: Float64Array.from(values) };
  for (let i = 0; i < Math.max(a.length, b.length); i++) comparer.add(frame(a[i], i), frame(b[i], i));
  const result = comparer.result();
  return { ...result, errors: codes(result.findings, 'error'), map: comparer.map && [...comparer.map.pixels] };
}

it('measures A − B over all frames', () => {
  const a = [
    [11, 10, 10, 14],
    [8, 10, 5, 11],
  ];
  expect(compared(a, new Array(2).fill([10, 10, 10, 10]), 2)).toMatchObject({
    ok: false,
    errors: ['over-tolerance'],
    frames: { a: 2, b: 2 },
    pixelsCompared: 8,
    pixelsOverTolerance: 2,
    valueMismatches: 0,
    worst: { frame: 1, x: 0, y: 1, a: 5, b: 10, difference: -5 },
    meanDifference: -1 / 8,
    meanAbsoluteDifference: 13 / 8,
    rmsDifference: expect.closeTo(Math.sqrt(47 / 8), 5),
    map: [-2, 0, -5, 4],
  });
});

it.each([
  [300.1, []],
  [299.9, []],
  [300.1001, ['over-tolerance']],
  [299.8999, ['over-tolerance']],
])('holds %d against 300 to a tolerance of 0.1 on both sides', (value, errors) => {
  expect(compared([[value, 300]], [[300, 300]], 0.1)).toMatchObject({ ok: errors.length === 0, errors });
});

it('does not pass when nothing was compared', () => {
  for (const side of [[], [[NaN, NaN]]])
    expect(compared(side, side)).toMatchObject({ ok: false, errors: ['nothing-compared'], meanDifference: null });
});

it('passes a pixel that has no value on either side, and fails one that has it on one', () => {
  expect(compared([[NaN, 1]], [[NaN, 1]])).toMatchObject({ ok: true, pixelsCompared: 1, map: [0, 0] });
  expect(compared([[1, NaN, 1, 1]], [[1, 1, NaN, 1]])).toMatchObject({
    valueMismatches: 2,
    findings: [{ severity: 'error', code: 'valueless-pixels', message: expect.stringContaining('(1,0) in frame 0') }],
    map: [0, NaN, NaN, 0],
  });
});

it('fails a frame more on either side, and another shape', () => {
  const frame = [1, 1];
  expect(compared([frame, frame], [frame])).toMatchObject({ errors: ['frame-count'], frames: { a: 2, b: 1 } });
  expect(compared([frame], [frame, frame])).toMatchObject({ errors: ['frame-count'], frames: { a: 1, b: 2 } });
  expect(compared([frame], [[1, 1, 1, 1]]).errors).toEqual(['shape']);
});

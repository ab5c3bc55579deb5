import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fineDetail } from '../../src/core/checks/image/image.js';

const value = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.constant(NaN));
const images = fc
  .tuple(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 9 }))
  .chain(([width, height]) =>
    fc
      .array(value, { minLength: width * height, maxLength: width * height })
      .map((values) => ({ width, height, values })),
  );

it('is each pixel less the median of the 5 × 5 round it, whatever is missing', () => {
  fc.assert(
    fc.property(images, ({ width, height, values }) => {
      const expected = values.map((own, i) => {
        const isNear = (j) =>
          Math.abs((j % width) - (i % width)) <= 2 && Math.abs(Math.floor(j / width) - Math.floor(i / width)) <= 2;
        const near = values.filter((each, j) => isNear(j) && !Number.isNaN(each)).sort((a, b) => a - b);
        return own - (near[Math.floor((near.length - 1) / 2)] + near[Math.floor(near.length / 2)]) / 2;
      });
      expect([...fineDetail({ width, height, values: Float64Array.from(values) })]).toEqual(expected);
    }),
  );
});

import { expect, it } from 'vitest';
import { edgeWidth } from '../../src/core/checks/image/focus.js';
import { Random } from '../../src/hw/sim/random.js';

/** A logistic edge in radiance, whose 10 to 90 % width is 2 ln 9 times its scale. */
function edge(width, degrees, noiseK = 0) {
  const [random, angle] = [new Random(1), (degrees * Math.PI) / 180];
  const values = Float64Array.from({ length: 2400 }, (_, i) => {
    const distance = ((i % 60) - 30.3) * Math.cos(angle) + (Math.floor(i / 60) - 20.3) * Math.sin(angle);
    const share = 1 / (1 + Math.exp((-distance * 2 * Math.log(9)) / width));
    return (298 ** 4 + share * (353 ** 4 - 298 ** 4)) ** 0.25 + noiseK * random.normal();
  });
  return { width: 60, height: 40, values };
}

it.each([3, 5, 8].flatMap((width) => [0, 10, 40, 90, 200].map((degrees) => [width, degrees])))(
  'measures an edge %d pixels wide at %d°',
  (width, degrees) => expect(Math.abs(edgeWidth(edge(width, degrees, 0.1)) / width - 1)).toBeLessThan(0.1),
);

it('finds no edge in an even scene, or in a slope that runs out of the image', () => {
  expect(edgeWidth(edge(1e6, 0, 0.3))).toBeNaN();
  expect(edgeWidth(edge(150, 0))).toBeNaN();
});

it('does not take a bad column for a sharp edge', () => {
  const blurred = edge(6, 0);
  const values = blurred.values.map((value, i) => value + (i % 60 === 10 ? 50 : 0));
  expect(edgeWidth({ ...blurred, values })).not.toBeLessThan(5);
});

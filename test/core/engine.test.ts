import { describe, expect, it } from 'vitest';
import { Engine } from '../../src/core/engine/engine.js';
import { explainPixel } from '../../src/core/engine/explain.js';
import { orienter } from '../../src/core/engine/orientation.js';
import { isSelected, parseSelection } from '../../src/core/engine/selection.js';
import { Smoother } from '../../src/core/engine/smoother.js';
import { ARRAY_MODELS } from '../../src/core/models/catalog.js';
import { Curve } from '../../src/core/tables/curve.js';
import { lookUp } from '../../src/core/tables/look-up.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { errorOf, openLiveSource, simulated, take } from '../support/sim.js';

describe('averaging', () => {
  const frame = (ptat, offset) => ({
    ptat: Uint16Array.of(ptat),
    vdd: Uint16Array.of(ptat),
    offsets: Uint16Array.of(offset),
  });

  it('is right from the first frame, and forgets after ten', () => {
    const smoother = new Smoother({ averaged: false });
    const means = Array.from(
      { length: 12 },
      (_, i) => (smoother.add(frame(100 + 10 * i, 5)), smoother.readings.ptat[0]),
    );
    expect(means).toEqual([100, 105, 110, 115, 120, 125, 130, 135, 140, 145, 155, 165]);
    expect(smoother.readings.vdd[0]).toBe(165);
  });

  it('counts a sample of the offsets once, however many frames repeat it', () => {
    const smoother = new Smoother({ averaged: false });
    for (const offset of [10, 10, 10, 10, 20]) smoother.add(frame(1, offset));
    expect(smoother.readings.offsets[0]).toBe(15);
  });

  it('leaves averaged recordings alone', () => {
    const smoother = new Smoother({ averaged: true });
    for (const value of [10, 20]) smoother.add(frame(value, value));
    expect([smoother.readings.ptat[0], smoother.readings.offsets[0]]).toEqual([20, 20]);
  });
});

describe('the look-up', () => {
  const table = {
    digits: [0, 64, 192],
    ambients: [2900, 3000],
    cells: Float64Array.of(0, 3000, 3000, 3100, 3200, 3300),
  };

  it('has no value next to an empty cell, unless that has no weight', () => {
    expect(lookUp(table, 32, 2950).dK).toBeNaN();
    expect(lookUp(table, 32, 3000).dK).toBe(3050);
    expect(lookUp(table, 64, 2950).dK).toBe(3050);
  });

  it('includes the last row and column', () => {
    expect(lookUp(table, 192, 3000).dK).toBe(3300);
    expect(lookUp(table, 192.1, 3000).dK).toBeNaN();
  });

  it('bridges a missing row in the engine too', () => {
    const curve = new Curve(table);
    curve.moveTo(2950, 1, 0);
    expect([...curve.values]).toEqual([NaN, 3050, 3150, 3250, 3250]);
  });
});

it.each(ARRAY_MODELS.map(({ name }) => name))(
  "the fast engine agrees with the datasheet's steps on a %s",
  async (name) => {
    const source = await openLiveSource(simulated(name).device);
    const {
      frames: [frame],
    } = await take(source, 1);
    const table = planckTable();
    const engine = new Engine({ info: { ...source.info, table }, stage: 'temperature', unit: 'dK' });
    engine.observe(frame);
    const { pixels, width, height } = engine.convert(frame, 0);
    const scene = { calibration: engine.calibration, table, raw: frame.pixels, readings: engine.readings };
    const points = [
      ...engine.calibration.deadPixels,
      ...Array.from({ length: height }, (_, y) => ({ x: (7 * y) % width, y })),
    ];
    for (const { x, y } of points)
      expect(pixels[y * width + x]).toBeCloseTo(explainPixel(scene, { x, y }).at(-1).result, 6);
  },
);

it.each([
  [{ flip: 'horizontal' }, 3, [3, 2, 1, 6, 5, 4]],
  [{ flip: 'vertical' }, 3, [4, 5, 6, 1, 2, 3]],
  [{ rotate: 90 }, 2, [4, 1, 5, 2, 6, 3]],
  [{ rotate: 180 }, 3, [6, 5, 4, 3, 2, 1]],
  [{ rotate: 270 }, 2, [3, 6, 2, 5, 1, 4]],
  [{ flip: 'horizontal', rotate: 90 }, 2, [6, 3, 5, 2, 4, 1]],
])('turns an image by %o', (orientation, width, expected) => {
  const frame = { width: 3, height: 2, pixels: Float64Array.of(1, 2, 3, 4, 5, 6) };
  const turned = orienter(frame, orientation)(frame);
  expect([turned.width, [...turned.pixels]]).toEqual([width, expected]);
});

it('selects frames', () => {
  const selection = parseSelection('1, 3-4,8-');
  expect([0, 1, 2, 3, 4, 5, 8, 99].filter((index) => isSelected(selection, index))).toEqual([1, 3, 4, 8, 99]);
  for (const bad of ['', '5-2', 'x', '-3', '1 2']) expect(errorOf(() => parseSelection(bad)).exitCode).toBe(2);
});

import { expect, it } from 'vitest';
import { Engine } from '../../src/core/engine/engine.js';
import { ambientUnit, convertUnit, inDisplayUnit, parseUnit, withUnit } from '../../src/core/engine/units.js';

/** With Heimann's zero of 2732 dK. */
const BOILING = { C: 100, K: 373.2, F: 212, dK: 3732 };

it.each(Object.keys(BOILING))('converts %s into every unit, and never into or out of digits', (from) => {
  for (const [to, expected] of Object.entries(BOILING))
    expect(convertUnit(BOILING[from], from, to), to).toBeCloseTo(expected, 9);
  expect([convertUnit(7, from, 'digits'), convertUnit(7, 'digits', from)]).toEqual([7, 7]);
});

it('shows a value to 0.01 K', () => {
  expect([withUnit(2982.34, 'dK'), withUnit(NaN, 'K'), inDisplayUnit(2982.34), inDisplayUnit(3732, 'F')]).toEqual([
    '2982.3 dK',
    'no value',
    '25.03 °C',
    '212.00 °F',
  ]);
});

it('reads a unit in any case, with or without a degree sign', () => {
  expect(['°c', 'Â°F', ' DK', 'k', 'Digits', 'mK'].map(parseUnit)).toEqual(['C', 'F', 'dK', 'K', 'digits', undefined]);
});

it('gives the ambient of digits in °C', () => {
  expect(['digits', 'F'].map(ambientUnit)).toEqual(['C', 'F']);
});

function passed(info, unit, frame) {
  const engine = new Engine({ info: { width: 3, height: 1, ...info }, stage: info.stage, unit });
  const { pixels, ambient } = engine.convert({ ambient: null, ...frame }, 0);
  return { pixels: [...pixels], ambient };
}

it('converts finished temperatures and their ambient, where 0 is a value like any other', () => {
  expect(passed({ stage: 'temperature', unit: 'C' }, 'F', { values: [0, 100, NaN], ambient: 2982 })).toEqual({
    pixels: [expect.closeTo(32, 9), expect.closeTo(212, 9), NaN],
    ambient: expect.closeTo(77, 9),
  });
  for (const ambient of [null, NaN])
    expect(passed({ stage: 'temperature', unit: 'C' }, 'C', { values: [], ambient }).ambient).toBeNull();
});

it("takes a sensor's words as saturated temperatures, signed compensated digits, or raw as they are", () => {
  const from = (stage, unit, to) =>
    passed({ stage, unit, hasSensorWords: true }, to, { pixels: Uint16Array.of(0, 3732, 0xffff) }).pixels;
  expect(from('temperature', 'dK', 'C')).toEqual([NaN, expect.closeTo(100, 9), NaN]);
  expect(from('compensated', 'digits', 'digits')).toEqual([0, 3732, -1]);
  expect(from('raw', 'digits', 'digits')).toEqual([0, 3732, 0xffff]);
});

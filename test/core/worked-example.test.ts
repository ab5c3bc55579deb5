// HTPA120x84dR2 datasheet, section 16. The unrounded figures are the same formulas without its truncation.
import { describe, expect, it } from 'vitest';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { Engine } from '../../src/core/engine/engine.js';
import { explainPixel } from '../../src/core/engine/explain.js';
import { pixC } from '../../src/core/engine/formulas.js';
import { lookUp } from '../../src/core/tables/look-up.js';
import { memoryOf } from '../support/sim.js';

const table = {
  digits: [128, 160, 192, 224],
  ambients: [2882, 3032, 3182, 3332],
  cells: Float64Array.of(
    3746,
    3818,
    3897,
    3981,
    3890,
    3954,
    4025,
    4102,
    4019,
    4078,
    4143,
    4214,
    4137,
    4191,
    4251,
    4317,
  ),
  pcScale: 1e8,
};

function example(header = {}) {
  const memory = memoryOf('120x84d-r2', {
    ...{ ptatGradient: 0.0211, ptatOffset: 2195, gradScale: 17, vddScGrad: 16, vddScOff: 23 },
    ...{ vddTh1: 33942, vddTh2: 36942, ptatTh1: 30000, ptatTh2: 42000 },
    ...{ pixCMin: 1.087e8, pixCMax: 2e8, globalGain: 10000, epsilon: 100, globalOff: 0, deadPixelCount: 0 },
    ...header,
  });
  const view = new DataView(memory.bytes.buffer);
  view.setUint8(0x3b20, 87);
  for (const [address, word] of [
    [0x6280, 65506],
    [0x20e0, 10356],
    [0x2e00, 51390],
    [0xb140, 0],
  ])
    view.setUint16(address, word, true);
  const frame = {
    pixels: new Uint16Array(10080).fill(34435),
    offsets: new Uint16Array(1680).fill(34240),
    ptat: new Uint16Array(12).fill(38152),
    vdd: Uint16Array.of(35000),
    time: 0,
  };
  return { memory, frame };
}

function convert({ header, stage = 'temperature', unit = 'dK', emissivity, raw, pcScale = 1e8 } = {}) {
  const { memory, frame } = example(header);
  if (raw !== undefined) frame.pixels[0] = raw;
  const info = {
    width: 120,
    height: 84,
    stage: 'raw',
    memory,
    table: { ...table, pcScale },
    provenance: { emissivity },
  };
  const engine = new Engine({ info, stage, unit });
  engine.observe(frame);
  return engine.convert(frame, 0);
}

describe('the worked example', () => {
  it.each([
    ['ambient', 3000.01, 3000],
    ['thermal offset', 34439.68, 34439],
    ['electrical offset', 199.68, 199],
    ['Vdd compensation', 198.73, 198],
    ['sensitivity', 182.82, 182],
  ])('gives the %s', (name, unrounded, printed) => {
    const { memory, frame } = example();
    const scene = {
      calibration: decodeCalibration(memory.model, memory.bytes),
      table,
      raw: frame.pixels,
      readings: frame,
    };
    const { result } = explainPixel(scene, { x: 0, y: 0 }).find((step) => step.name === name);
    expect(result).toBeCloseTo(unrounded, 2);
    expect(Math.trunc(result)).toBe(printed);
  });

  it('looks 182 digits at 3000 dK up as 4026.3 dK', () => {
    expect(lookUp(table, 182, 3000).dK).toBeCloseTo(4026.3, 1);
  });

  it('comes out of the engine as 4029.5 dK', () => {
    expect(convert().pixels[0]).toBeCloseTo(4029.5, 1);
    expect(convert().ambient).toBeCloseTo(3000, 1);
    expect(convert({ stage: 'compensated', unit: 'digits' }).pixels[0]).toBeCloseTo(182.82, 2);
  });

  it.each([
    ['C', 129.75],
    ['K', 402.95],
    ['F', 265.55],
  ])('is in %s %d, with 2732 dK as zero', (unit, expected) => {
    expect(convert({ unit }).pixels[0]).toBeCloseTo(expected, 1);
  });

  it('adds GlobalOff after the look-up', () => {
    expect(convert({ header: { globalOff: -7 } }).pixels[0]).toBeCloseTo(4022.5, 1);
    expect(convert({ header: { globalOff: -7 }, unit: 'K' }).pixels[0]).toBeCloseTo(402.25, 2);
  });

  it("scales the signal by the table's PCSCALEVAL", () => {
    // 0.8 × 182.82 = 146.26 digits, between the rows 128 and 160, which at 3000 dK are 3802.6 and 3940.4.
    expect(convert({ pcScale: 8e7 }).pixels[0]).toBeCloseTo(3881.2, 1);
    const { memory, frame } = example();
    const calibration = decodeCalibration(memory.model, memory.bytes);
    const scene = { calibration, table: { ...table, pcScale: 8e7 }, raw: frame.pixels, readings: frame };
    expect(explainPixel(scene, { x: 0, y: 0 }).at(-1).result).toBeCloseTo(3881.2, 1);
  });

  it('takes the sensitivity from PixCmin at a Pij of 0 to PixCmax at 65535', () => {
    const { memory } = example();
    new DataView(memory.bytes.buffer).setUint16(0xb140, 65535 / 5, true);
    expect(pixC(decodeCalibration(memory.model, memory.bytes), 0)).toBeCloseTo(0.8 * 1.087e8 + 0.2 * 2e8, 0);
  });

  it('leaves raw frames raw, but gives their ambient', () => {
    const { pixels, ambient } = convert({ stage: 'raw', unit: 'digits' });
    expect([pixels[0], ambient]).toEqual([34435, expect.closeTo(26.8, 1)]);
  });

  it('divides by gain and emissivity, and an override replaces the stored epsilon', () => {
    const digits = (options) => convert({ stage: 'compensated', unit: 'digits', ...options }).pixels[0];
    expect(digits({ header: { globalGain: 12500 } })).toBeCloseTo(182.82 / 1.25, 1);
    expect(digits({ header: { epsilon: 80 } })).toBeCloseTo(182.82 / 0.8, 1);
    expect(digits({ header: { epsilon: 80 }, emissivity: 0.5 })).toBeCloseTo(182.82 / 0.5, 1);
  });

  it('includes the first and the last row of the table', () => {
    const { memory, frame } = example({ pixCMin: 1e8 });
    // Without corrections, and with a sensitivity of 1, the digits are the pixel less its offset.
    memory.bytes.fill(0, 0x20e0);
    frame.pixels.set([127, 128, 224, 225].map((digits) => 34240 + digits));
    const info = { width: 120, height: 84, stage: 'raw', memory, table, provenance: {} };
    const engine = new Engine({ info, stage: 'temperature', unit: 'dK' });
    engine.observe(frame);
    const expected = [NaN, expect.closeTo(3802.6, 1), expect.closeTo(4179.5, 1), NaN];
    expect([...engine.convert(frame, 0).pixels.subarray(0, 4)]).toEqual(expected);
  });

  it('is not applied to finished temperatures that come with a calibration', () => {
    const { memory, frame } = example();
    const info = { width: 120, height: 84, stage: 'temperature', unit: 'dK', memory, table };
    const engine = new Engine({ info, stage: 'temperature', unit: 'dK' });
    engine.observe(frame);
    expect(engine.convert({ ...frame, ambient: 2950 }, 0)).toMatchObject({ ambient: 2950, pixels: { 0: 34435 } });
  });

  it('gives no value outside the table, or for a saturated ADC', () => {
    expect(convert({ raw: 34435 + 50 }).pixels[0]).toBeNaN();
    expect(convert({ raw: 34435 - 65 }).pixels[0]).toBeNaN();
    expect(convert({ header: { ptatOffset: 2000 } }).pixels[0]).toBeNaN();
    for (const raw of [0, 0xffff]) expect(convert({ raw, stage: 'compensated', unit: 'digits' }).pixels[0]).toBeNaN();
  });
});

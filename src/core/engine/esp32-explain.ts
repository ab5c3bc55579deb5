// The sketches' integers as steps, by the names of the float ones. I to IV are the columns of the sketches' print-out.
import type { Calibration } from '../calibration/calibration.js';
import { mirrorIndex, offsetIndex, pointAt, type Point } from '../models/geometry.js';
import type { Size } from '../models/model.js';
import { tableRow } from '../tables/table.js';
import { step, storedInputs, type Step } from './arithmetic.js';
import { applyMask, vddCompIndex, wholeVddSlope, type Esp32Mask } from './esp32-formulas.js';
import type { Esp32LookUp } from './esp32-look-up.js';

/** What a frame's pixels share. */
export type FrameIntegers = Record<'ptat' | 'vdd' | 'ambient' | 'deviation' | 'epsilon' | 'pcScale', number>;
export type PixelIntegers = Record<
  'raw' | 'thermal' | 'elOffset' | 'electrical' | 'supply' | 'pixC' | 'digits',
  number
>;

export function compensationSteps(c: Calibration, point: Point, frame: FrameIntegers, own: PixelIntegers): Step[] {
  const { model } = c;
  const pixel = point.y * model.width + point.x;
  const slot = vddCompIndex(model, point);
  const stored = storedInputs(c, pixel, slot);
  const line = { PTAT: frame.ptat, ...stored.line };
  const electrical = { elOffset: own.elOffset, offsetIndex: offsetIndex(model, point) };
  const supply = { VDD: frame.vdd, VddTh1: c.vddTh1, PtatTh1: c.ptatTh1, slope: wholeVddSlope(c) };
  const weights = { ...stored.supply, vddCompIndex: slot };
  const gains = { ...stored.sensitivity, epsilon: frame.epsilon, GlobalGain: c.globalGain };
  const pixCEnd = model.esp32Sketch?.integerPixC ? ', in integers' : ' + 0.5, in float64, truncated';
  return [
    step(
      'raw',
      'V. From here on, integer divisions truncate towards 0',
      { V: own.raw, readOutIndex: mirrorIndex(model, pixel) },
      own.raw,
    ),
    step('ambient', 'PTAT × gradient + offset, in float32, truncated', line, frame.ambient, 'dK'),
    step('thermal offset', 'I = V − (ThGrad × PTAT) / 2^gradScale − ThOffset', stored.thermal, own.thermal),
    step('electrical offset', 'II = I − elOffset', electrical, own.electrical),
    step('Vdd deviation', 'VDD − VddTh1 − slope × (PTAT − PtatTh1)', supply, frame.deviation),
    step(
      'Vdd compensation',
      'III = II − (((VddCompGrad × PTAT) / 2^VddScGrad + VddCompOff) × deviation) / 2^VddScOff',
      weights,
      own.supply,
    ),
    step(
      'PixC',
      `((PixCmax − PixCmin) / 65535 × Pij + PixCmin) / 100 × epsilon / 10000 × GlobalGain${pixCEnd}`,
      gains,
      own.pixC,
      '',
    ),
    step('sensitivity', 'IV = III × PCSCALEVAL / PixC', { PCSCALEVAL: frame.pcScale }, own.digits),
  ];
}

export function lookUpStep(lookUp: Esp32LookUp, digits: number): Step {
  const { table, compiled, column, tableOffset, rowValues } = lookUp;
  const position = digits + tableOffset;
  const [row, dK] = [lookUp.rowAt(position), lookUp.valueAt(position)];
  if (column === undefined || Number.isNaN(dK)) return step('look-up', 'the point is outside the table', {}, NaN, 'dK');
  const cells = [row, row + 1].flatMap((y) =>
    [column, column + 1].map((x) => [`T[${y}][${x}]`, tableRow(table, y)[x]] as const),
  );
  const { ADEXPBITS, ADEQUIDISTANCE, TAEQUIDISTANCE } = compiled;
  const inputs = {
    ...{ TABLEOFFSET: tableOffset, ADEXPBITS, row, column, ...Object.fromEntries(cells), TAEQUIDISTANCE },
    ...{ lower: rowValues[row], upper: rowValues[row + 1], 'YADValues[row]': lookUp.rowStart(row), ADEQUIDISTANCE },
  };
  return step(
    'look-up',
    '(upper − lower) × (IV + TABLEOFFSET − YADValues[row]) / ADEQUIDISTANCE + lower',
    inputs,
    dK,
    'dK',
  );
}

export function globalOffStep({ globalOff }: Calibration, dK: number): Step {
  return step('GlobalOff', 'T + GlobalOff, as 16 bits', { GlobalOff: globalOff }, dK, 'dK');
}

/** Masks `image`, and gives a step for each mask that falls on `pixel`. */
export function maskSteps(
  masks: Esp32Mask[],
  size: Size,
  image: Float64Array,
  pixel: number,
  unit: Step['unit'],
): Step[] {
  return masks.flatMap((mask) => {
    const donors = mask.donors.map((donor) => {
      const { x, y } = pointAt(size, donor);
      return [`(${x},${y})`, image[donor] ?? NaN] as const;
    });
    applyMask(mask, image);
    if (mask.pixel !== pixel) return [];
    const inputs = { mask: mask.mask, ...Object.fromEntries(donors) };
    return [
      step('dead-pixel mask', 'truncated mean of the neighbours that the mask selects', inputs, image[pixel], unit),
    ];
  });
}

import { ambientOf } from '../calibration/calibration.js';
import { donorsOf } from '../calibration/dead-pixels.js';
import { mirrorIndex, offsetIndex, type Point } from '../models/geometry.js';
import { mean } from '../statistics.js';
import { digitsAt, lookUp } from '../tables/look-up.js';
import { DEFAULT_PC_SCALE } from '../tables/table.js';
import { step, storedInputs, type Constants, type Step } from './arithmetic.js';
import { radiatorsOf } from './background.js';
import { isSaturated, pixC, thermalDrift, vddDeviation } from './formulas.js';
import type { Readings } from './smoother.js';

interface Scene extends Constants {
  raw: Uint16Array;
  readings: Readings;
}

function compensationSteps({ calibration: c, table, emissivity, raw, readings }: Scene, { x, y }: Point): Step[] {
  const pixel = y * c.model.width + x;
  const slot = offsetIndex(c.model, { x, y });
  const ptat = mean(readings.ptat);
  const vdd = mean(readings.vdd);
  const signal = isSaturated(raw[pixel]) ? NaN : raw[pixel];
  const thermal = signal - c.thGrad[pixel] * thermalDrift(c, ptat) - c.thOffset[pixel];
  const electrical = thermal - readings.offsets[slot];
  const deviation = vddDeviation(c, ptat, vdd);
  const supplyWeight = ((c.vddCompGrad[slot] * ptat) / 2 ** c.vddScGrad + c.vddCompOff[slot]) / 2 ** c.vddScOff;
  const supply = electrical - supplyWeight * deviation;
  const sensitivity = pixC(c, pixel, emissivity);
  const pcScale = table?.pcScale ?? DEFAULT_PC_SCALE;
  const stored = storedInputs(c, pixel, slot);
  const steps: Step[] = [
    step('raw', 'V, unless the ADC is saturated', { V: raw[pixel], readOutIndex: mirrorIndex(c.model, pixel) }, signal),
    step('ambient', 'PTAT × gradient + offset', { PTAT: ptat, ...stored.line }, ambientOf(c, ptat), 'dK'),
    step(
      'thermal offset',
      `V − ThGrad × ${c.model.driftsWithAmbient ? 'ambient' : 'PTAT'} / 2^gradScale − ThOffset`,
      stored.thermal,
      thermal,
    ),
    step('electrical offset', 'V − elOffset', { elOffset: readings.offsets[slot], offsetIndex: slot }, electrical),
    step(
      'Vdd deviation',
      'VDD − VddTh1 − (VddTh2 − VddTh1) / (PtatTh2 − PtatTh1) × (PTAT − PtatTh1)',
      { VDD: vdd, VddTh1: c.vddTh1, VddTh2: c.vddTh2, PtatTh1: c.ptatTh1, PtatTh2: c.ptatTh2 },
      deviation,
    ),
    step(
      'Vdd compensation',
      'V − (VddCompGrad × PTAT / 2^VddScGrad + VddCompOff) / 2^VddScOff × deviation',
      stored.supply,
      supply,
    ),
    step(
      'PixC',
      '(Pij × (PixCmax − PixCmin) / 65535 + PixCmin) × emissivity × GlobalGain / 10000',
      { ...stored.sensitivity, emissivity: emissivity ?? c.epsilon / 100, GlobalGain: c.globalGain },
      sensitivity,
      '',
    ),
    step('sensitivity', 'V × PCSCALEVAL / PixC', { PCSCALEVAL: pcScale }, (supply * pcScale) / sensitivity),
  ];
  return steps.filter(({ name }) => c.model.fields.vddTh1 ?? !name.startsWith('Vdd'));
}

const RADIATOR_STEPS = {
  window: { name: 'window emission', weight: '(1 − transmission) / (transmission × emissivity)' },
  reflected: { name: 'reflection', weight: '(1 − emissivity) / emissivity' },
};

/** From the digits that the sensor sees to the object's own. */
function surroundingsSteps(scene: Scene, seen: number, ambient: number): Step[] {
  const { calibration, table, windowTransmission, emissivity = calibration.epsilon / 100 } = scene;
  const steps: Step[] = [];
  let result = seen;
  if (windowTransmission !== undefined) {
    result /= windowTransmission;
    const inputs = { transmission: windowTransmission };
    steps.push(step('window transmission', 'V / transmission', inputs, result));
  }
  if (!table) return steps;
  for (const { name, celsius, tableDk, weight } of radiatorsOf(scene)) {
    const digits = digitsAt(table, tableDk, ambient);
    result -= weight * digits;
    steps.push(
      step(
        RADIATOR_STEPS[name].name,
        `V − ${RADIATOR_STEPS[name].weight} × S, where S is the table's digits for T − GlobalOff`,
        { emissivity, 'T in °C': celsius, 'T − GlobalOff in dK': tableDk, S: digits },
        result,
      ),
    );
  }
  return steps;
}

function ownSteps(scene: Scene, point: Point): Step[] {
  const { table, calibration, readings } = scene;
  const ambient = ambientOf(calibration, mean(readings.ptat));
  const steps = compensationSteps(scene, point);
  steps.push(...surroundingsSteps(scene, resultOf(steps), ambient));
  if (!table) return steps;
  const { dK, corners } = lookUp(table, resultOf(steps), ambient);
  const cells = corners?.digits.flatMap((digits, row) =>
    corners.ambients.map((ambient, column) => [`T[${digits}, ${ambient}]`, corners.cells[row][column]] as const),
  );
  return [
    ...steps,
    step(
      'look-up',
      cells ? 'bilinear, between the cells T[digits, ambient]' : 'the point is outside the table',
      Object.fromEntries(cells ?? []),
      dK,
      'dK',
    ),
    step('GlobalOff', 'T + GlobalOff', { GlobalOff: calibration.globalOff }, dK + calibration.globalOff, 'dK'),
  ];
}

function resultOf(steps: Step[]): number {
  return steps[steps.length - 1].result;
}

/** Every step for one pixel, written as the datasheet writes it. */
export function explainPixel(scene: Scene, point: Point): Step[] {
  const steps = ownSteps(scene, point);
  const dead = scene.calibration.deadPixels.findLast(({ x, y }) => x === point.x && y === point.y);
  if (!dead) return steps;
  const donors = donorsOf(dead).map((donor) => [`(${donor.x},${donor.y})`, resultOf(ownSteps(scene, donor))] as const);
  const formula = 'mean of the neighbours that the mask selects';
  const inputs = { mask: dead.mask, ...Object.fromEntries(donors) };
  const result = mean(donors.map(([, value]) => value));
  return [...steps, step('dead-pixel mask', formula, inputs, result, steps[steps.length - 1].unit)];
}

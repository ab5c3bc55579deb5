import { ambientOf } from '../calibration/calibration.js';
import { donorsOf } from '../calibration/dead-pixels.js';
import { mirrorIndex, offsetRow, type Point } from '../models/geometry.js';
import { mean } from '../statistics.js';
import { digitsAt, lookUp } from '../tables/look-up.js';
import { DEFAULT_PC_SCALE } from '../tables/table.js';
import type { Constants, Step } from './arithmetic.js';
import { radiatorsOf } from './background.js';
import { isSaturated, pixC, thermalDrift, vddDeviation } from './formulas.js';
import type { Readings } from './smoother.js';

interface Scene extends Constants {
  raw: Uint16Array;
  readings: Readings;
}

function compensationSteps({ calibration: c, table, emissivity, raw, readings }: Scene, { x, y }: Point): Step[] {
  const pixel = y * c.model.width + x;
  const slot = offsetRow(c.model, y) * c.model.width + x;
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
  const steps: Step[] = [
    {
      name: 'raw',
      formula: 'V, unless the ADC is saturated',
      inputs: { V: raw[pixel], readOutIndex: mirrorIndex(c.model, pixel) },
      result: signal,
      unit: 'digits',
    },
    {
      name: 'ambient',
      formula: 'PTAT × gradient + offset',
      inputs: { PTAT: ptat, gradient: c.ptatGradient, offset: c.ptatOffset },
      result: ambientOf(c, ptat),
      unit: 'dK',
    },
    {
      name: 'thermal offset',
      formula: `V − ThGrad × ${c.model.driftsWithAmbient ? 'ambient' : 'PTAT'} / 2^gradScale − ThOffset`,
      inputs: { ThGrad: c.thGrad[pixel], gradScale: c.gradScale, ThOffset: c.thOffset[pixel] },
      result: thermal,
      unit: 'digits',
    },
    {
      name: 'electrical offset',
      formula: 'V − elOffset',
      inputs: { elOffset: readings.offsets[slot], offsetIndex: slot },
      result: electrical,
      unit: 'digits',
    },
    {
      name: 'Vdd deviation',
      formula: 'VDD − VddTh1 − (VddTh2 − VddTh1) / (PtatTh2 − PtatTh1) × (PTAT − PtatTh1)',
      inputs: { VDD: vdd, VddTh1: c.vddTh1, VddTh2: c.vddTh2, PtatTh1: c.ptatTh1, PtatTh2: c.ptatTh2 },
      result: deviation,
      unit: 'digits',
    },
    {
      name: 'Vdd compensation',
      formula: 'V − (VddCompGrad × PTAT / 2^VddScGrad + VddCompOff) / 2^VddScOff × deviation',
      inputs: {
        VddCompGrad: c.vddCompGrad[slot],
        VddCompOff: c.vddCompOff[slot],
        VddScGrad: c.vddScGrad,
        VddScOff: c.vddScOff,
      },
      result: supply,
      unit: 'digits',
    },
    {
      name: 'PixC',
      formula: '(Pij × (PixCmax − PixCmin) / 65535 + PixCmin) × emissivity × GlobalGain / 10000',
      inputs: {
        Pij: c.pij[pixel],
        PixCmin: c.pixCMin,
        PixCmax: c.pixCMax,
        emissivity: emissivity ?? c.epsilon / 100,
        GlobalGain: c.globalGain,
      },
      result: sensitivity,
      unit: '',
    },
    {
      name: 'sensitivity',
      formula: 'V × PCSCALEVAL / PixC',
      inputs: { PCSCALEVAL: pcScale },
      result: (supply * pcScale) / sensitivity,
      unit: 'digits',
    },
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
    steps.push({ name: 'window transmission', formula: 'V / transmission', inputs, result, unit: 'digits' });
  }
  if (!table) return steps;
  for (const { name, celsius, tableDk, weight } of radiatorsOf(scene)) {
    const digits = digitsAt(table, tableDk, ambient);
    result -= weight * digits;
    steps.push({
      name: RADIATOR_STEPS[name].name,
      formula: `V − ${RADIATOR_STEPS[name].weight} × S, where S is the table's digits for T − GlobalOff`,
      inputs: { emissivity, 'T in °C': celsius, 'T − GlobalOff in dK': tableDk, S: digits },
      result,
      unit: 'digits',
    });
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
    {
      name: 'look-up',
      formula: cells ? 'bilinear, between the cells T[digits, ambient]' : 'the point is outside the table',
      inputs: Object.fromEntries(cells ?? []),
      result: dK,
      unit: 'dK',
    },
    {
      name: 'GlobalOff',
      formula: 'T + GlobalOff',
      inputs: { GlobalOff: calibration.globalOff },
      result: dK + calibration.globalOff,
      unit: 'dK',
    },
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
  const masking: Step = {
    name: 'dead-pixel mask',
    formula: 'mean of the neighbours that the mask selects',
    inputs: { mask: dead.mask, ...Object.fromEntries(donors) },
    result: mean(donors.map(([, value]) => value)),
    unit: steps[steps.length - 1].unit,
  };
  return [...steps, masking];
}

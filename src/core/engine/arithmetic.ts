// The seam between the engine and a way to compute.
import type { Calibration } from '../calibration/calibration.js';
import type { Point } from '../models/geometry.js';
import type { SceneConditions } from '../provenance.js';
import type { Table } from '../tables/table.js';
import type { Readings } from './smoother.js';

export interface Step {
  name: string;
  formula: string;
  inputs: Record<string, number>;
  /** NaN is "no value". */
  result: number;
  unit: 'digits' | 'dK' | '';
}

/** What the calculation needs besides a frame. */
export interface Constants extends SceneConditions {
  calibration: Calibration;
  /** Without it the steps end at the compensated digits. */
  table?: Table;
}

/** One way from raw words to dK or, without a table, to the digits that would be looked up. */
export interface Arithmetic {
  /** In dK. */
  ambient(readings: Readings): number;
  /** Whether anything can be looked up at that ambient. */
  covers(ambient: number): boolean;
  /** Fills the pixels that it was made with. */
  run(raw: Uint16Array, readings: Readings): void;
  explain(raw: Uint16Array, readings: Readings, point: Point): Step[];
}

export function step(
  name: string,
  formula: string,
  inputs: Step['inputs'],
  result: number,
  unit: Step['unit'] = 'digits',
): Step {
  return { name, formula, inputs, result, unit };
}

/** The stored values that go into a pixel's steps, by their names in the datasheet. `slot` is its VddComp index. */
export function storedInputs(
  c: Calibration,
  pixel: number,
  slot: number,
): Record<'line' | 'thermal' | 'supply' | 'sensitivity', Step['inputs']> {
  return {
    line: { gradient: c.ptatGradient, offset: c.ptatOffset },
    thermal: { ThGrad: c.thGrad[pixel], gradScale: c.gradScale, ThOffset: c.thOffset[pixel] },
    supply: {
      VddCompGrad: c.vddCompGrad[slot],
      VddCompOff: c.vddCompOff[slot],
      VddScGrad: c.vddScGrad,
      VddScOff: c.vddScOff,
    },
    sensitivity: { Pij: c.pij[pixel], PixCmin: c.pixCMin, PixCmax: c.pixCMax },
  };
}

import type { Size } from '../models/model.js';
import type { Unit } from './units.js';

/** One finished image. */
export interface Frame extends Size {
  /** From 0. */
  index: number;
  /** Seconds, or null where the source has no times. */
  time: number | null;
  /** In `unit`; in °C where that is digits. */
  ambient: number | null;
  unit: Unit;
  /** Row by row from the top left. NaN is "no value". */
  pixels: Float64Array;
}

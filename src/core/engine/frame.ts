import type { Size } from '../models/model.js';
import { conversion, type Unit } from './units.js';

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

/** Whole dK, or digits, at the start of `words`. 0 is "no value", and stands for what 16 bits cannot hold too. */
export function fillWords({ pixels, unit }: Frame, words: Uint16Array): void {
  const { scale, shift } = conversion(unit, 'dK');
  for (let i = 0; i < pixels.length; i++) {
    const value = Math.round(pixels[i] * scale + shift);
    words[i] = value > 0 && value <= 0xffff ? value : 0;
  }
}

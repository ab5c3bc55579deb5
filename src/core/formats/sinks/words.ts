import type { Frame } from '../../engine/frame.js';
import { conversion } from '../../engine/units.js';

/** Whole dK, or digits, at the start of `words`. 0 is "no value", and stands for what 16 bits cannot hold too. */
export function fillWords({ pixels, unit }: Frame, words: Uint16Array): void {
  const { scale, shift } = conversion(unit, 'dK');
  for (let i = 0; i < pixels.length; i++) {
    const value = Math.round(pixels[i] * scale + shift);
    words[i] = value > 0 && value <= 0xffff ? value : 0;
  }
}

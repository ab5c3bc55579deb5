// The names of the arithmetics, and how results are marked with them.
import type { Caveats } from './caveats.js';
import type { SourceInfo } from './source.js';
import { surroundingsOf, type Surroundings } from './surroundings.js';

export const ARITHMETICS = ['float', 'esp32'] as const;
export type ArithmeticName = (typeof ARITHMETICS)[number];

export interface Marks extends Caveats {
  /** Missing for float. */
  arithmetic?: ArithmeticName;
}

/** What JSON says about how its values came about. */
export function marksOf(caveats: Caveats): Marks {
  return caveats.esp32Arithmetic ? { ...caveats, arithmetic: 'esp32' } : caveats;
}

/** The marks, with all else that changed the values. */
export function notesOf(info: SourceInfo): Marks & Surroundings & { emissivity?: number } {
  return { emissivity: info.emissivity, ...surroundingsOf(info), ...marksOf(info.caveats) };
}

/** For raw words, which no arithmetic has touched, and for a judgement, in which the arithmetic is no fault. */
export function withoutArithmeticMark(info: SourceInfo): SourceInfo {
  return { ...info, caveats: { ...info.caveats, esp32Arithmetic: false } };
}

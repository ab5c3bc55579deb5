import { rgb } from 'd3-color';
import * as scales from 'd3-scale-chromatic';
import type { Range } from '../../core/statistics.js';
import type { PaletteName } from './palette-names.js';

/** 0xRRGGBB */
export type Colour = number;

const INTERPOLATORS: Record<PaletteName, (t: number) => string> = {
  inferno: scales.interpolateInferno,
  magma: scales.interpolateMagma,
  viridis: scales.interpolateViridis,
  turbo: scales.interpolateTurbo,
  grey: (t) => rgb(255 * t, 255 * t, 255 * t).toString(),
  diverging: (t) => scales.interpolateRdBu(1 - t),
};

export const LEVELS = 256;

export function paletteColours(name: PaletteName): Colour[] {
  const colours = Array.from({ length: LEVELS }, (_, i) => rgb(INTERPOLATORS[name](i / (LEVELS - 1))));
  return colours.map((colour) => parseInt(colour.formatHex().slice(1), 16));
}

/** A colour that the palette does not have. */
export function noValueColour(name: PaletteName): Colour {
  return name === 'grey' || name === 'diverging' ? 0x00b050 : 0x9a9a9a;
}

/** The palette entry for a value; one beyond the range takes the colour of its end. */
export function levelOf(value: number, { min, max }: Range): number {
  return Math.max(0, Math.min(LEVELS - 1, Math.round(((value - min) / (max - min)) * (LEVELS - 1))));
}

/** A scale needs some length, even for an image that is flat or empty. */
export function usableRange({ min, max }: Range): Range {
  if (min > max) return { min: 0, max: 1 };
  return max - min < 1e-6 ? { min: min - 0.5, max: max + 0.5 } : { min, max };
}

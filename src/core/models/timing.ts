import { blockPixels, leadWordCount } from './geometry.js';
import type { ArrayModel } from './model.js';
import type { Trims } from './trims.js';

export const DEFAULT_ARRAY_HZ = 10_000_000;

export function clockMHz({ clockMHz: [slowest, fastest] }: ArrayModel, clk: number): number {
  return slowest + ((fastest - slowest) * clk) / 63;
}

export function conversionMs(model: ArrayModel, trims: Pick<Trims, 'mbit' | 'clk'>): number {
  return (model.cycles.factor * (2 ** trims.mbit + model.cycles.extra)) / clockMHz(model, trims.clk) / 1000;
}

/** Frames a second with no time lost between converting and reading. Sampling the offsets costs a little of that. */
export function possibleFrameRate(model: ArrayModel, trims: Trims, spiHz: number): number {
  const wireMs = (2 * 16 * (leadWordCount(model) + blockPixels(model)) * 1000) / spiHz;
  return 1000 / (model.blocksPerHalf * (conversionMs(model, trims) + wireMs));
}

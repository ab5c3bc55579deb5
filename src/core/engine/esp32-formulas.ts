// The steps of Heimann's ESP32 sketches besides the look-up. Doubles hold their int64 products exactly.
import type { Calibration } from '../calibration/calibration.js';
import { offsetIndex, pixelCount, rowsPerBlock, type Point } from '../models/geometry.js';
import type { ArrayModel } from '../models/model.js';
import { mean } from '../statistics.js';

/** A mean of means can fall just short of the whole number that it stands for. */
const MEAN_SLACK = 1e-7;

/** As C divides. Adding 0 turns −0 into 0. */
export function divide(dividend: number, divisor: number): number {
  return Math.trunc(dividend / divisor) + 0;
}

export function truncatedMean(words: Float64Array): number {
  return Math.trunc(mean(words) + MEAN_SLACK);
}

/** In dK. Each operation is in float32. */
export function wholeAmbient({ ptatGradient, ptatOffset }: Calibration, ptat: number): number {
  return Math.trunc(Math.fround(Math.fround(ptat * ptatGradient) + ptatOffset));
}

/** `epsilon` is in percent. */
export function wholePixC(
  { model, pij, pixCMin, pixCMax, globalGain }: Calibration,
  pixel: number,
  epsilon: number,
): number {
  if (!model.esp32Sketch?.integerPixC) {
    const unscaled = ((pixCMax - pixCMin) / 65535) * pij[pixel] + pixCMin;
    return Math.trunc((((unscaled / 100) * epsilon) / 10_000) * globalGain + 0.5);
  }
  const [min, max] = [Math.trunc(pixCMin), Math.trunc(pixCMax)];
  return divide(divide(divide(max - min, 65535) * pij[pixel] + min, 100) * epsilon, 10_000) * globalGain;
}

export function wholeVddSlope({ vddTh1, vddTh2, ptatTh1, ptatTh2 }: Calibration): number {
  return divide(vddTh2 - vddTh1, ptatTh2 - ptatTh1);
}

/** Which VddComp values, in image order, the sketch takes for a pixel. */
export function vddCompIndex(model: ArrayModel, point: Point): number {
  if (!model.esp32Sketch?.addsVddCompIndexes) return offsetIndex(model, point);
  return point.y + point.x + (point.y < model.height / 2 ? 0 : rowsPerBlock(model));
}

/** As indexes into the image. */
export interface Esp32Mask {
  pixel: number;
  mask: number;
  /** All that the mask selects, dead or not. One beside the image is the other end of the next row, as in memory. */
  donors: number[];
}

/** In list order. The sketch forgets to mirror the first address of the bottom half. */
export function esp32Masks({ model, deadPixels }: Calibration): Esp32Mask[] {
  return deadPixels.map(({ address, x, y, mask, neighbours }) => {
    const listed = y * model.width + x;
    const pixel = address === pixelCount(model) / 2 ? address : listed;
    const selected = neighbours.filter(({ selected }) => selected);
    return { pixel, mask, donors: selected.map((donor) => donor.y * model.width + donor.x + pixel - listed) };
  });
}

/** In place, so that a later mask sees the result of an earlier one. */
export function applyMask({ pixel, donors }: Esp32Mask, image: Float64Array): void {
  let sum = 0;
  for (const donor of donors) sum += donor >= 0 && donor < image.length ? image[donor] : NaN;
  image[pixel] = divide(sum, donors.length);
}

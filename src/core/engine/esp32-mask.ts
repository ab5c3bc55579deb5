import type { Calibration } from '../calibration/calibration.js';
import { pixelCount } from '../models/geometry.js';
import { divide } from './esp32-formulas.js';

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

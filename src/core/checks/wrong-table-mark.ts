// Heimann's ESP32 sketch draws a mark into each frame when its look-up table is not the sensor's.
import type { Size } from '../models/model.js';

/** The top-left 8 x 8 pixels, a byte a row, with the highest bit leftmost. */
const MARK_ROWS = [0x00, 0xf1, 0x41, 0x55, 0x55, 0x5d, 0x41, 0x5f];
const MARK_WIDTH = 8;
/** The same in raw frames. */
const MARK_VALUE = 2732;

function pixelsWithBit({ width, height }: Size, bit: 0 | 1): number[] {
  if (width < MARK_WIDTH || height < MARK_ROWS.length) return [];
  const columns = Array.from({ length: MARK_WIDTH }, (_, x) => x);
  return MARK_ROWS.flatMap((bits, y) =>
    columns.filter((x) => ((bits >> (MARK_WIDTH - 1 - x)) & 1) === bit).map((x) => y * width + x),
  );
}

/** The image indices of the 28 pixels that the mark overwrites. None in an image too small for it. */
export function markedPixels(size: Size): number[] {
  return pixelsWithBit(size, 1);
}

/** Melting ice has the mark's value too, so the pixels between its strokes must not all have it. */
export function hasWrongTableMark(size: Size, dK: ArrayLike<number>): boolean {
  const hasValue = (index: number): boolean => dK[index] === MARK_VALUE;
  // This runs on every frame, so one pixel of the mark is looked at first.
  return hasValue(size.width) && markedPixels(size).every(hasValue) && !pixelsWithBit(size, 0).every(hasValue);
}

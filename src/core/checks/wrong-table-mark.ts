// Heimann's ESP32 sketch draws a mark into each frame when its look-up table is not the sensor's.
import { donorsOf, readDeadPixels } from '../calibration/dead-pixels.js';
import { htpaError, type HtpaError } from '../errors.js';
import type { Point } from '../models/geometry.js';
import type { Memory, Size } from '../models/model.js';

export const WRONG_TABLE_TEXT =
  "The kit's firmware was built with the wrong look-up table, and marks 28 pixels at the top left to say so.";

export function wrongTableError(): HtpaError {
  return htpaError(
    'wrong-table',
    `${WRONG_TABLE_TEXT} All its temperatures are wrong.`,
    "Build it with this sensor's table. Raw frames are right outside the mark: they need its memory, or --calibration FILE.",
  );
}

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

/** The image indices of the 28 pixels that the mark overwrites, and of dead pixels that are masked from those. */
export function markedPixels(image: Size & { memory?: Memory }): number[] {
  const marked = pixelsWithBit(image, 1);
  const indexOf = ({ x, y }: Point): number => y * image.width + x;
  const masked = (image.memory ? readDeadPixels(image.memory) : []).filter((dead) =>
    donorsOf(dead).some((donor) => marked.includes(indexOf(donor))),
  );
  return [...new Set([...marked, ...masked.map(indexOf)])];
}

/** Melting ice has the mark's value too, so the pixels between its strokes must not all have it. */
function showsMark(size: Size, isInk: (index: number) => boolean): boolean {
  // This runs on every frame, so one pixel of the mark is looked at first.
  return isInk(size.width) && pixelsWithBit(size, 1).every(isInk) && !pixelsWithBit(size, 0).every(isInk);
}

export function hasWrongTableMark(size: Size, dK: ArrayLike<number>): boolean {
  return showsMark(size, (index) => dK[index] === MARK_VALUE);
}

/** In temperatures that were computed from marked raw words, the mark is left as pixels without a value. */
export function lacksMarkedPixels(size: Size, values: ArrayLike<number>): boolean {
  return showsMark(size, (index) => Number.isNaN(values[index]));
}

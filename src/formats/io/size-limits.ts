import { htpaError, type HtpaError } from '../../core/errors.js';

const MIB = 1024 * 1024;

/** In bytes, each well above real use. Recordings stream, so only their parts are limited. */
export const SIZE_LIMITS = {
  'a memory dump': 16 * MIB,
  'a table file': 16 * MIB,
  'a settings or limits file': 1 * MIB,
  'a line of text': 4 * MIB,
  'a record of a capture': 32 * MIB,
  'a reformatted JSON file': 16 * MIB,
  'an image': 4 * MIB,
  'a page': 64 * MIB,
} as const;

export type Limited = keyof typeof SIZE_LIMITS;

const MOST_FRAME_PIXELS = 512 * 512;
export const MOST_ROW_CELLS = 65_536;
/** Blank lines, titles and banners, in a row. */
export const MOST_IDLE_LINES = 10_000;
export const MOST_C_LINES = 500_000;
export const MOST_TABLE_ROWS = 20_000;
export const MOST_TABLE_COLUMNS = 100;
export const MOST_TABLES = 200;

export function tooLargeError(name: string, limit: string): HtpaError {
  return htpaError('too-large', `${name} is too large: the limit is ${limit}.`, 'Check that this is the right file.');
}

export function overSizeError(name: string, what: Limited): HtpaError {
  return tooLargeError(name, `${SIZE_LIMITS[what] / MIB} MiB for ${what}`);
}

export function assertFrameSize(name: string, width: number, height: number): void {
  if (width * height > MOST_FRAME_PIXELS) throw tooLargeError(name, `${MOST_FRAME_PIXELS} pixels in a frame`);
}

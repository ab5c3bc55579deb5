import type { ArrayModel, Size } from './model.js';

export interface Point {
  x: number;
  y: number;
}

export interface Rectangle extends Point, Size {}

export function pixelCount({ width, height }: Size): number {
  return width * height;
}

export function pointAt({ width }: Size, index: number): Point {
  return { x: index % width, y: Math.floor(index / width) };
}

export function centreOf({ width, height }: Size): Point {
  return { x: width >> 1, y: height >> 1 };
}

export function contains({ width, height }: Size, { x, y }: Point): boolean {
  return x >= 0 && y >= 0 && x < width && y < height;
}

export function halvesOf({ undivided }: ArrayModel): number {
  return undivided ? 1 : 2;
}

export function rowsPerBlock(model: ArrayModel): number {
  return model.height / halvesOf(model) / model.blocksPerHalf;
}

export function blockPixels(model: ArrayModel): number {
  return rowsPerBlock(model) * model.width;
}

/** Electrical offsets and VddComp values cover one block of each half. */
export function offsetSize(model: ArrayModel): Size {
  return { width: model.width, height: halvesOf(model) * rowsPerBlock(model) };
}

/** The row of offsets, in image order, that image row `y` uses. */
export function offsetRow(model: ArrayModel, y: number): number {
  const rows = rowsPerBlock(model);
  return (y % rows) + (y < model.height / halvesOf(model) ? 0 : rows);
}

/** Which offset, in image order, a pixel uses. Pixels with the same one share an amplifier. */
export function offsetIndex(model: ArrayModel, { x, y }: Point): number {
  return offsetRow(model, y) * model.width + x;
}

/** Read-out order runs the bottom half upwards. The mapping is its own inverse. */
export function mirrorIndex(size: Size & { undivided?: boolean }, index: number): number {
  const { x, y } = pointAt(size, index);
  const half = size.height / 2;
  return y < half || size.undivided ? index : (size.height - 1 - (y - half)) * size.width + x;
}

export function leadWordCount(model: ArrayModel): number {
  return { 'ptat-or-vdd': 1, 'ptat-or-vdd-atc': 2, 'atc-ptat-vdd': 3 }[model.leadWords];
}

/** PTAT and VDD share a word, and so come in alternate frames. */
export function takesTurns({ leadWords }: ArrayModel): boolean {
  return leadWords !== 'atc-ptat-vdd';
}

export function atcWordCount({ leadWords }: ArrayModel): number {
  return leadWords === 'ptat-or-vdd' ? 0 : 2;
}

/** Clockwise from north. */
export const COMPASS: readonly Point[] = [
  { x: 0, y: -1 },
  { x: 1, y: -1 },
  { x: 1, y: 0 },
  { x: 1, y: 1 },
  { x: 0, y: 1 },
  { x: -1, y: 1 },
  { x: -1, y: 0 },
  { x: -1, y: -1 },
];

/** Where the 32x31 module's stream has a pixel or an offset: each row alternates between its left and right halves. */
export function datasetOf(index: number): number {
  const column = index % 32;
  return index - column + 2 * (column % 16) + (column >> 4);
}

// Which columns of a bare grid hold pixels, and how its rows make frames.
import { htpaError } from '../../core/errors.js';
import { ARRAY_MODELS, MODELS, sizeText } from '../../core/models/catalog.js';
import { pixelCount } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { UNSUPPORTED_MODELS } from '../../core/models/unsupported.js';
import { within } from '../../core/statistics.js';
import { withoutTrailingBlanks, type Row } from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { assertFrameSize } from '../io/size-limits.js';
import { frameLengths, WIDEST_LIKELY_GRID } from './arraysoft.js';
import { frameColumn, numberedColumns, valueColumns, type Span } from './column-names.js';
import { isCounting, type GridRow } from './grid-rows.js';
import type { ReadOptions } from './read-options.js';

const SAMPLED_ROWS = 8;
const MOST_EXTRA_COLUMNS = 3;
/** How far to look for the end of a file whose width is that of several models. */
const MOST_COUNTED_ROWS = 4096;
/** Finished values need no support for their sensor. */
export const MODEL_SIZES: readonly Size[] = [...MODELS, ...UNSUPPORTED_MODELS];

function isKnownLength(length: number, known: Size[]): boolean {
  return known.some((size) => size.width === length || pixelCount(size) === length);
}

/** Undefined where the names mark no column as a label, or are only a title of as many words. */
function namedColumns(names: string[], known: Size[]): Span | undefined {
  const readings = [numberedColumns(names) ?? [], valueColumns(names), { first: 0, length: names.length }].flat();
  const span = readings.find(({ length }) => isKnownLength(length, known)) ?? readings[0];
  return span.length < names.length ? span : undefined;
}

/** Without row labels, a margin or a delimiter at the end of each line. */
function unnamedColumns(sample: Row[], known: Size[]): Span {
  const isFrame = (length: number): boolean => known.some((size) => pixelCount(size) === length);
  const full = sample[0].cells.length;
  if (isKnownLength(full, known)) return { first: 0, length: full };
  const leftmost = sample.map(({ cells }) => cells[0]);
  const isIndex = isCounting(leftmost) && (leftmost.length > 2 || isFrame(full - 1));
  const first = isIndex || leftmost.every((cell) => cell === '') ? 1 : 0;
  if (isKnownLength(full - first, known)) return { first, length: full - first };
  return { first, length: Math.max(...sample.map(({ cells }) => withoutTrailingBlanks(cells).length)) - first };
}

/** The last title, if it has a cell for each column. */
function columnNames(titles: Row[], sample: Row[]): string[] | undefined {
  const names = titles.map(({ cells }) => withoutTrailingBlanks(cells)).findLast((cells) => cells.length > 0);
  const filled = Math.max(...sample.map(({ cells }) => withoutTrailingBlanks(cells).length));
  return names?.length === filled && valueColumns(names).length > 1 ? names : undefined;
}

/** The rows up to the first banner or the end, but no more than `most`. */
function leadingRows(name: string, rows: Lookahead<GridRow>, width: number, most = Infinity): number {
  let height = 1;
  for (let row = rows.peek(1); row && !row.banner && height < most; row = rows.peek(height)) {
    height++;
    if (most === Infinity) assertFrameSize(name, width, height);
  }
  return height;
}

/** Frames are stacked where the width is a known one and there are rows for two, or where banners part them. */
function frameHeight(name: string, rows: Lookahead<GridRow>, width: number, options: ReadOptions): number {
  const heightsOf = (sizes: readonly (Size | undefined)[]): number[] =>
    [...new Set(sizes.flatMap((size) => (size?.width === width ? size.height : [])))].sort((a, b) => a - b);
  const expected = heightsOf([options.size ?? options.model]);
  let heights = expected.length > 0 ? expected : heightsOf(MODEL_SIZES);
  if (heights.length === 0) return leadingRows(name, rows, width);
  const most = heights.length > 1 ? MOST_COUNTED_ROWS : 2 * heights[0];
  const counted = leadingRows(name, rows, width, most);
  if (counted < most) {
    const fitting = heights.filter((height) => counted % height === 0);
    // Unless it is all there is, a run that fits no model is a frame with rows missing.
    if (fitting.length === 0) return rows.peek(counted) || counted >= 2 * heights[0] ? heights[0] : counted;
    heights = fitting;
  }
  if (heights.length > 1) {
    const sizes = heights.map((height) => sizeText({ width, height }));
    options.warn(
      'assumed-shape',
      `The frames of ${name} could be ${sizes.join(' or ')}. They are taken as ${sizes[0]}; --model overrides that.`,
    );
  }
  return heights[0];
}

/** A column that counts frames goes up with every line only where a line is a frame. */
function countsEachLine(names: string[], sample: Row[]): boolean {
  const column = frameColumn(names);
  return column >= 0 && new Set(sample.map(({ cells }) => cells[column])).size === sample.length;
}

/** Without names, nothing tells whether the extra values come before the pixels or after. */
function warnIfNearlyFrames(name: string, length: number, { warn }: ReadOptions): void {
  const near = MODEL_SIZES.find((size) => within(length - pixelCount(size), [1, MOST_EXTRA_COLUMNS]));
  if (!near) return;
  warn(
    'odd-shape',
    `${name} is read as one image, ${length} wide. If each line is a ${sizeText(near)} frame, name the columns, as in "Time,0,1,2…".`,
  );
}

/** Read as an image, such lines would show offsets and PTAT words as temperatures. */
function assertNotArraySoftWords(name: string, length: number): void {
  const model = ARRAY_MODELS.find((each) => Math.abs(length - frameLengths(each)[0]) <= MOST_EXTRA_COLUMNS);
  if (!model || length <= WIDEST_LIKELY_GRID) return;
  throw htpaError(
    'unknown-layout',
    `The lines of ${name} are about as long as the ArraySoft frames of a ${model.name}, but are not its ${frameLengths(model)[0]} words.`,
    'Leave one row of names, whole numbers without separators, and no other columns than an index or a time.',
  );
}

export function gridShape(
  name: string,
  titles: Row[],
  rows: Lookahead<GridRow>,
  options: ReadOptions,
): { columns: Span; cellsInRow: number; size: Size } {
  const known = [...(options.size ? [options.size] : []), ...MODEL_SIZES];
  const sample = rows.head(SAMPLED_ROWS);
  const names = columnNames(titles, sample);
  const columns = (names && namedColumns(names, known)) ?? unnamedColumns(sample, known);
  const { length } = columns;
  const cellsInRow = Math.max(columns.first + length, names?.length ?? 0);
  const lineIsFrame = names !== undefined && countsEachLine(names, sample);
  const flat = known.find((size) => pixelCount(size) === length);
  // A row of an 80x64 image that was turned is as long as an 8x8 frame.
  const isTurnedImage = known.some(
    ({ width, height }) => height === length && rows.peek(width - 1) && (rows.peek(width)?.banner ?? !rows.peek(width)),
  );
  const isImageRow = known.some(({ width }) => width === length);
  if (flat && (lineIsFrame || !(isTurnedImage || (isImageRow && flat.height > 1))))
    return { columns, cellsInRow, size: { width: flat.width, height: flat.height } };
  assertNotArraySoftWords(name, length);
  if (lineIsFrame && !isImageRow) {
    throw htpaError(
      'unknown-layout',
      `${name} has a frame a line, but ${length} values are not the pixels of any known model.`,
      'Remove the columns that are not pixels, or write a line for each row of the image.',
    );
  }
  warnIfNearlyFrames(name, length, options);
  return { columns, cellsInRow, size: { width: length, height: frameHeight(name, rows, length, options) } };
}

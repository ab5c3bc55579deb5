import type { Recording, ValueFrame } from '../../engine/source.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { isEmptyRow, isMissing, parseNumber, withoutTrailingBlanks, type Row } from '../../io/delimited.js';
import { Lookahead } from '../../io/lookahead.js';
import { assertFrameSize } from '../../io/size-limits.js';
import { lineError } from '../../io/text.js';
import { MODELS } from '../../models/catalog.js';
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { assertRowEnds, cellValue } from './csv-reader.js';
import { noFramesError, valueInfo, type ReadOptions } from './read-options.js';

const MOST_TITLE_ROWS = 100;
const SAMPLED_ROWS = 8;

function isMostlyNumbers({ cells }: Row): boolean {
  const numbers = cells.filter((cell) => parseNumber(cell) !== undefined || /^(nan|null)$/i.test(cell)).length;
  return (
    numbers >= 2 && numbers > 2 * cells.filter((cell) => !isMissing(cell) && parseNumber(cell) === undefined).length
  );
}

/** 0, 1, 2 … or 1, 2, 3 …, as pandas and spreadsheets label columns and rows. */
function isCounting(cells: string[]): boolean {
  return cells.length > 2 && /^[01]$/.test(cells[0]) && cells.every((cell, i) => cell === String(i + Number(cells[0])));
}

/** Leaves out titles and column labels before the grid, and blank rows and footers. */
function* gridRows(all: Lookahead<Row>): Generator<Row> {
  for (let titles = 0, row = all.peek(); row; row = all.peek()) {
    const cells = withoutTrailingBlanks(row.cells);
    if (isMostlyNumbers(row) && !isCounting(cells) && !isCounting(cells.slice(1))) break;
    if (++titles > MOST_TITLE_ROWS) return;
    all.take();
  }
  for (const row of all) {
    const isFooter =
      all.peek() === undefined &&
      row.cells.every((cell) => parseNumber(cell) === undefined) &&
      !row.cells.every(isMissing);
    if (!isEmptyRow(row) && !isFooter) yield row;
  }
}

/** The columns that hold pixels: without row labels, a margin or a delimiter at the end of each line. */
function pixelColumns(sample: Row[], known: Size[]): { first: number; length: number } {
  const isKnown = (length: number): boolean =>
    known.some((size) => size.width === length || pixelCount(size) === length);
  const full = sample[0].cells.length;
  if (isKnown(full)) return { first: 0, length: full };
  const leftmost = sample.map(({ cells }) => cells[0]);
  const first = isCounting(leftmost) || leftmost.every((cell) => cell === '') ? 1 : 0;
  if (isKnown(full - first)) return { first, length: full - first };
  return { first, length: Math.max(...sample.map(({ cells }) => withoutTrailingBlanks(cells).length)) - first };
}

/** Frames are stacked where the width is a known one and there are rows for two; else all rows are one frame. */
function frameHeight(name: string, rows: Lookahead<Row>, width: number, known: Size[]): number {
  const expected = known.find((size) => size.width === width)?.height;
  if (expected !== undefined && rows.peek(2 * expected - 1)) return expected;
  let height = 1;
  while (rows.peek(height)) assertFrameSize(name, width, ++height);
  return height;
}

/** Reads a bare grid of numbers, as firmware prints it: a line an image row, or a line a frame. */
export function readGrid(reader: ByteReader, all: Lookahead<Row>, options: ReadOptions): Recording {
  const { name } = reader;
  const rows = new Lookahead(gridRows(all));
  if (!rows.peek()) throw noFramesError(name);
  const known = [...(options.size ? [options.size] : []), ...MODELS];
  const { first, length } = pixelColumns(rows.head(SAMPLED_ROWS), known);
  const flat = known.find((size) => pixelCount(size) === length);
  const size = flat ?? { width: length, height: frameHeight(name, rows, length, known) };
  const info = valueInfo(name, size, options.unit);
  const usual = MODELS.find(({ width }) => width === size.width);
  if (usual && usual.height !== size.height) {
    options.warn(
      'odd-shape',
      `${name} has ${size.height} rows, where an image ${size.width} wide usually has ${usual.height}. Empty rows do not count.`,
    );
  }
  const values = new Float64Array(pixelCount(size));
  function* frames(): Generator<ValueFrame> {
    let [filled, line] = [0, 0];
    for (const row of rows) {
      assertRowEnds(name, row, first + length);
      for (let i = 0; i < length; i++) values[filled++] = cellValue(name, row, first + i);
      line = row.number;
      if (filled < values.length) continue;
      yield { values, time: null, ambient: null, droppedBefore: 0 };
      filled = 0;
    }
    if (filled > 0)
      throw lineError(
        name,
        line,
        `the file ends after ${filled / length} of the frame's ${size.height} rows`,
        'Remove the last, partial frame.',
      );
  }
  return { info, frames, close: () => reader.close() };
}

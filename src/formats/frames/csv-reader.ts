import type { ValueFrame } from '../../core/engine/source.js';
import { ambientUnit, convertUnit, parseUnit, type Unit } from '../../core/engine/units.js';
import { quote } from '../../core/text.js';
import { isEmptyRow, isMissing, parseNumber, withoutTrailingBlanks, type Row } from '../io/delimited.js';
import { Lookahead } from '../io/lookahead.js';
import { assertFrameSize } from '../io/size-limits.js';
import { lineError } from '../io/text.js';
import { plainName } from './column-names.js';
import { noFramesError, valueInfo, type Contents, type ReadOptions } from './read-options.js';

const MOST_TITLE_ROWS = 30;
const CURE = 'Mend that line, or write the file again.';

export function cellValue(name: string, row: Row, column: number): number {
  const cell = row.cells.at(column);
  if (cell === undefined) throw lineError(name, row.number, `the row ends after ${row.cells.length} cells`, CURE);
  const value = parseNumber(cell) ?? (isMissing(cell) ? NaN : undefined);
  if (value === undefined) throw lineError(name, row.number, `${quote(cell)} is not a number`, CURE);
  return value;
}

export function assertRowEnds(name: string, row: Row, cells: number): void {
  if (row.cells.length <= cells || withoutTrailingBlanks(row.cells).length <= cells) return;
  const cure = `${CURE} Decimal commas need semicolons between the cells.`;
  throw lineError(name, row.number, `${row.cells.length} cells where the rows have ${cells}`, cure);
}

function isHeader(row: Row): boolean {
  if (!row.cells.some((cell) => /^\W*frame\W*$/i.test(cell))) return false;
  const names = row.cells.map(plainName);
  return names.includes('row') && names.includes('c0');
}

export function hasOwnHeader(rows: Lookahead<Row>): boolean {
  return rows.head(MOST_TITLE_ROWS).some(isHeader);
}

function* dataRows(rows: Lookahead<Row>): Generator<Row> {
  for (const row of rows) if (!isEmptyRow(row) && !isHeader(row)) yield row;
}

/** Reads the CSV that htpa writes. Columns are found by name. */
export function readOwnCsv(name: string, all: Lookahead<Row>, options: ReadOptions): Contents {
  let header = all.take();
  while (header && !isHeader(header)) header = all.take();
  const columns = new Map(header?.cells.map((cell, i) => [plainName(cell), i]));
  const pixelColumns: number[] = [];
  for (let at = columns.get('c0'); at !== undefined; at = columns.get(`c${pixelColumns.length}`)) pixelColumns.push(at);
  const width = pixelColumns.length;
  const rows = new Lookahead(dataRows(all));
  const numberIn = (row: Row, column: string): number => {
    const at = columns.get(column);
    return at === undefined ? NaN : cellValue(name, row, at);
  };
  const unitOf = (row: Row): Unit | undefined => {
    const cell = row.cells[columns.get('unit') ?? -1] as string | undefined;
    if (cell && !parseUnit(cell))
      throw lineError(name, row.number, `${quote(cell)} is not a unit`, 'Use C, K, F, dK or digits.');
    return cell ? parseUnit(cell) : options.unit;
  };

  const first = rows.peek();
  if (!first) throw noFramesError(name);
  let height = 1;
  for (let row = rows.peek(1); row && numberIn(row, 'row') > 0; row = rows.peek(height))
    assertFrameSize(name, width, ++height);
  const info = valueInfo(name, { width, height }, unitOf(first));
  const values = new Float64Array(width * height);

  function* frames(): Generator<ValueFrame> {
    for (let top = rows.peek(); top; top = rows.peek()) {
      let line = top.number;
      for (let y = 0; y < height; y++) {
        const row = rows.take();
        if (!row) throw lineError(name, line, `the file ends after ${y} of the frame's ${height} rows`, CURE);
        line = row.number;
        assertRowEnds(name, row, header?.cells.length ?? 0);
        if (numberIn(row, 'row') !== y)
          throw lineError(name, line, `row ${numberIn(row, 'row')} stands where row ${y} is due`, CURE);
        if (unitOf(row) !== unitOf(first as Row)) throw lineError(name, line, 'the unit changes', CURE);
        for (let x = 0; x < width; x++) values[y * width + x] = cellValue(name, row, pixelColumns[x]);
      }
      const [time, ambient] = [numberIn(top, 'times'), numberIn(top, 'ambient')];
      yield {
        values,
        time: Number.isNaN(time) ? null : time,
        ambient: Number.isNaN(ambient) || !info.unit ? null : convertUnit(ambient, ambientUnit(info.unit), 'dK'),
        droppedBefore: 0,
      };
    }
  }
  return { info, frames };
}

// Tells the rows of a bare grid from the titles, banners and labels around them.
import {
  isEmptyRow,
  isMissing,
  MOST_TITLE_LINES,
  parseNumber,
  withoutTrailingBlanks,
  type Row,
} from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { MOST_IDLE_LINES, tooLargeError } from '../io/size-limits.js';
import { numberedColumns } from './column-names.js';

export interface GridRow extends Row {
  /** The banner between this row and the one before. */
  banner?: Row;
}

function isText(cell: string): boolean {
  return !isMissing(cell) && parseNumber(cell) === undefined;
}

function isMostlyNumbers({ cells }: Row): boolean {
  const numbers = cells.filter((cell) => parseNumber(cell) !== undefined || /^(nan|null)$/i.test(cell)).length;
  return numbers >= 2 && numbers > 2 * cells.filter(isText).length;
}

/** 0, 1, 2 … or 1, 2, 3 …, as pandas and spreadsheets label columns and rows. */
export function isCounting(cells: string[]): boolean {
  return /^[01]$/.test(cells[0]) && cells.every((cell, i) => cell === String(i + Number(cells[0])));
}

function isTitle(row: Row): boolean {
  const cells = withoutTrailingBlanks(row.cells);
  if (!isMostlyNumbers(row) || (cells.length > 3 && isCounting(cells.slice(1)))) return true;
  const numbered = numberedColumns(cells);
  if (!numbered) return false;
  return cells.toSpliced(numbered.first, numbered.length).every((cell) => parseNumber(cell) === undefined);
}

/** Takes the rows before the grid. Undefined if there are too many for it to be one. */
export function takeTitles(all: Lookahead<Row>): Row[] | undefined {
  const titles: Row[] = [];
  for (let row = all.peek(); row && isTitle(row); row = all.peek()) {
    if (titles.push(row) > MOST_TITLE_LINES) return undefined;
    all.take();
  }
  return titles;
}

/** A row of pixels with spoilt cells must not pass for a banner, so its length counts too. */
function isBanner(row: Row, width: number, titles: Row[]): boolean {
  const { cells } = row;
  if (titles.some((title) => title.cells.length === cells.length && title.cells.every((cell, i) => cell === cells[i])))
    return true;
  if (!cells.some(isText) || isMostlyNumbers(row)) return false;
  const filled = cells.filter((cell) => cell !== '');
  return 2 * filled.length <= width || (filled.length !== width && filled.every(isText));
}

function isFooter({ cells }: Row): boolean {
  return cells.every((cell) => parseNumber(cell) === undefined) && !cells.every(isMissing);
}

/** Leaves out blank rows, banners and a footer. */
export function* gridRows(name: string, all: Lookahead<Row>, titles: Row[]): Generator<GridRow> {
  const width = withoutTrailingBlanks(all.peek()?.cells ?? []).length;
  let banner: Row | undefined;
  let idle = 0;
  for (const row of all) {
    if (isEmptyRow(row)) idle++;
    else if (isBanner(row, width, titles) || (all.peek() === undefined && isFooter(row))) {
      banner ??= row;
      idle++;
    } else {
      yield { ...row, banner };
      [banner, idle] = [undefined, 0];
    }
    if (idle > MOST_IDLE_LINES) throw tooLargeError(name, `${MOST_IDLE_LINES} lines in a row without numbers`);
  }
}

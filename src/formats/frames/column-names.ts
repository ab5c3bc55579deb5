// What a row of column names says about the columns below it.
import { parseNumber } from '../io/delimited.js';

export interface Span {
  first: number;
  length: number;
}

const FRAME_LABEL = /^(?:frames?(?:no|nr|id|num|number|index|count)?|t|(?:date)?time(?:stamp)?(?:m?s|sec)?|ms|millis)$/;
const ROW_LABEL = /^(?:row|y|line)$/;
const OTHER_LABEL = /^(?:|index|idx|id|no|nr|date|unnamed\d+)$/;

export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function holdsValues(name: string): boolean {
  return ![FRAME_LABEL, ROW_LABEL, OTHER_LABEL].some((label) => label.test(plainName(name)));
}

/** The columns between those that count or time the lines. */
export function valueColumns(names: string[]): Span {
  const first = Math.max(names.findIndex(holdsValues), 0);
  return { first, length: names.findLastIndex(holdsValues) + 1 - first };
}

/** Columns named 0, 1, 2 … or p1, p2, p3 …, if most are. */
export function numberedColumns(cells: string[]): Span | undefined {
  // After a label, 0.0 is a name that a spreadsheet formatted. Without one it is a value.
  const names = /^[a-z]/i.test(cells[0] ?? '') ? cells.map((cell) => String(parseNumber(cell) ?? cell)) : cells;
  // A run that is over half of the row passes through its middle.
  const middle = names.length >> 1;
  const [, before, digits, after] = /^(\D*)(\d+)(\D*)$/.exec(names[middle] ?? '') ?? [];
  if (!digits) return undefined;
  const numberAt = (i: number): number => Number(digits) + i - middle;
  const continues = (i: number): boolean =>
    names[i]?.replace(/(?<!\d)0+(?=\d)/, '') === `${before}${numberAt(i)}${after}`;
  let [first, end] = [middle, middle + 1];
  while (continues(first - 1)) first--;
  while (continues(end)) end++;
  const length = end - first;
  return length > 2 && 2 * length > names.length && numberAt(first) <= 1 ? { first, length } : undefined;
}

/** The column that counts or times frames, unless another counts the rows of an image. Else -1. */
export function frameColumn(names: string[]): number {
  const plainNames = names.map(plainName);
  return plainNames.some((name) => ROW_LABEL.test(name)) ? -1 : plainNames.findIndex((name) => FRAME_LABEL.test(name));
}

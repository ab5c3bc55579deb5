import { parse } from 'csv-parse/sync';
import { Lookahead } from './lookahead.js';
import { MOST_ROW_CELLS, tooLargeError } from './size-limits.js';
import type { Line } from './text.js';

export interface Row extends Pick<Line, 'number'> {
  cells: string[];
}

const SNIFFED_LINES = 40;
export const MOST_TITLE_LINES = 100;

function bareText(text: string): string {
  return text.slice(0, 2000).replace(/"[^"]*"/g, '0');
}

function isNumeric(text: string): boolean {
  return /\d/.test(text) && !/[a-z]{3}/i.test(text.replace(/digits|nan|null/gi, ''));
}

/** A comma comes last: beside another delimiter it is a decimal mark. */
function sniffDelimiter(lines: Line[]): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines.at(0)?.text ?? '')?.[1];
  if (declared) return declared;
  const bare = lines.map(({ text }) => bareText(text));
  const numeric = bare.filter(isNumeric);
  const sample = numeric.length > 0 ? numeric : bare;
  const isCommon = (mark: string): boolean => 2 * sample.filter((text) => text.includes(mark)).length > sample.length;
  return [';', '\t', '|', ','].find(isCommon) ?? ' ';
}

function splitCells(name: string, text: string, delimiter: string): string[] {
  const cells =
    delimiter === ' ' ? text.trim().split(/ +/, MOST_ROW_CELLS + 1) : text.split(delimiter, MOST_ROW_CELLS + 1);
  if (cells.length > MOST_ROW_CELLS) throw tooLargeError(name, `${MOST_ROW_CELLS} cells in a row`);
  if (delimiter === ' ' || !text.includes('"')) return cells;
  try {
    return parse(text, { delimiter, relax_quotes: true, trim: true })[0] ?? [];
  } catch {
    // An unclosed quote, as in a title. If it is in a number, that cell is reported by its line.
    return cells;
  }
}

/** A row may start with a spreadsheet's #N/A, #DIV/0! or ####, and must not vanish then. */
function isComment(cells: string[]): boolean {
  const [first = ''] = cells;
  return first.startsWith('#') && !(cells.length > 1 && /^#(?:[^\s]+[!?]|N\/?[AV]|##+)$/i.test(first));
}

/** The rows of a CSV in any of the usual dialects, without comments. */
export function readRows(name: string, lines: Lookahead<Line>): Lookahead<Row> {
  const isLong = (lines.peek()?.text.length ?? 0) > MOST_ROW_CELLS;
  const head = lines.head(isLong ? 1 : SNIFFED_LINES);
  const isAllTitles = !isLong && !head.some(({ text }) => isNumeric(bareText(text)));
  const delimiter = sniffDelimiter(isAllTitles ? lines.head(MOST_TITLE_LINES + 1) : head);
  function* rows(): Generator<Row> {
    for (const { text, number } of lines) {
      const cells = splitCells(name, text, delimiter).map((cell) => cell.trim());
      if (!isComment(cells)) yield { number, cells };
    }
  }
  return new Lookahead(rows());
}

export function isEmptyRow({ cells }: Row): boolean {
  return cells.every((cell) => cell === '');
}

export function withoutTrailingBlanks(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
}

export function isMissing(cell: string): boolean {
  return cell === '' || /^(-?nan|null|none|#?n\/a|na|-)$/i.test(cell);
}

const PLAIN_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * A number as people and spreadsheets write it, or undefined. A lone point or comma is a decimal mark, unless the
 * value is known to be `whole`: then 2.582 and 2,582 are thousands.
 */
export function parseNumber(cell: string, whole = false): number | undefined {
  if (cell.length > 64) return undefined;
  let text = cell;
  if (whole ? !/^-?\d+$/.test(text) : !PLAIN_NUMBER.test(text)) {
    text = text
      .normalize('NFKC')
      .replace(/^="(.*)"$|^'/, '$1')
      .replace(/^[−–]/, '-')
      .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2')
      .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, '');
    const grouped = /^[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*((?!\1)[.,]\d+)?$/.exec(text);
    if (grouped && (whole || grouped[2] || text.split(grouped[1]).length > 2)) text = text.replaceAll(grouped[1], '');
    text = text.replace(',', '.');
    if (!PLAIN_NUMBER.test(text)) return undefined;
  }
  const value = Number(text);
  return Number.isFinite(value) ? value : undefined;
}

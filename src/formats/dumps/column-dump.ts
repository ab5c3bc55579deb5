// A dump that pandas or a spreadsheet saved as one column, perhaps under a name and beside an index.
import { parseNumber } from '../io/delimited.js';
import type { Lookahead } from '../io/lookahead.js';
import { lineError, type Line } from '../io/text.js';

const SAMPLED_LINES = 64;
/** So many lines at the end of the sample, which is past any titles, must look alike. */
const TELLING_LINES = 16;
/** Divides the size of every memory, and of the part of it that holds data. */
const DUMP_SIZE_STEP = 64;
const CURE = 'Save the column again, with a byte in every row.';

function filledCells({ text }: Line): string[] {
  const cells = text.split(/[;\t]/.test(text) ? /[;\t]/ : ',');
  return cells.map((cell) => cell.replaceAll('"', '').trim()).filter(Boolean);
}

function indexOf(line: Line): number {
  const [index = '', ...rest] = filledCells(line);
  if (rest.length !== 1) return NaN;
  return /^0x[0-9a-f]+$/i.test(index) ? Number(index) : (parseNumber(index, true) ?? NaN);
}

function* besideIndex(name: string, lines: Lookahead<Line>, firstLine: number, firstIndex: number): Generator<Line> {
  let due = firstIndex;
  for (const line of lines) {
    if (line.number < firstLine) continue;
    const cells = filledCells(line);
    const isLast = lines.peek() === undefined;
    if (cells.length === 0 || (isLast && !/^\d/.test(cells[0]))) continue;
    if (indexOf(line) !== due) throw lineError(name, line.number, `the index ${due} and one byte are due here`, CURE);
    due++;
    yield { ...line, text: cells[1] };
  }
}

function* alone(lines: Lookahead<Line>): Generator<Line> {
  for (const line of lines) {
    const cells = filledCells(line);
    yield cells.length === 1 ? { ...line, text: cells[0] } : line;
  }
}

/** The lines with only their bytes left. Undefined if they are not a column. */
export function columnLines(name: string, lines: Lookahead<Line>): Iterable<Line> | undefined {
  const sample = lines.head(SAMPLED_LINES);
  if (sample.length < SAMPLED_LINES) return undefined;
  const indexes = sample.map(indexOf);
  let start = sample.length - 1;
  while (indexes[start - 1] === indexes[start] - 1) start--;
  // An index that starts above 1 has lost rows, which its first line then reports.
  if (sample.length - start >= TELLING_LINES)
    return besideIndex(name, lines, sample[start].number, Math.min(indexes[start], 1));
  const isOneByte = (line: Line): boolean => /^(?:0x)?[0-9a-f]{1,3}(?:\.0+)?$/i.test(filledCells(line).join(' '));
  return sample.slice(-TELLING_LINES).every(isOneByte) ? alone(lines) : undefined;
}

/** pandas names a column "0", which only the count of the rows tells from a byte. */
export function withoutColumnName(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0 && bytes.length % DUMP_SIZE_STEP === 1 ? bytes.subarray(1) : bytes;
}

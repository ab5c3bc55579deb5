// How the lines of an ArraySoft .TXT are cut into words, also after pandas or a spreadsheet added labels.
import type { Lookahead } from '../io/lookahead.js';
import type { Line } from '../io/text.js';
import { numberedColumns, valueColumns } from './column-names.js';

/** The shortest frame is the pixels of an 8x8d; a line of fewer words before it is a heading. */
const FEWEST_WORDS = 64;
const MOST_HEADINGS = 10;

export interface WordLine {
  tokens: string[];
  time?: string;
}

export type Splitter = (line: Line) => WordLine;

interface Preamble {
  /** The lines before the first frame. */
  length: number;
  /** Those lines, without the names of columns. */
  headings: string[];
  split: Splitter;
}

function splitPlain({ text }: Line): WordLine {
  const [words, time] = text.split(/t\s?:/i) as [string, string?];
  return { tokens: words.split(/[\s;,"]+/).filter(Boolean), time };
}

function areNames(tokens: string[]): boolean {
  const words = tokens.filter((token) => Number.isNaN(Number(token)));
  return 3 * words.length > tokens.length || numberedColumns(tokens) !== undefined;
}

function splitUnder(names: string): Splitter {
  const delimiter = [';', '\t', ','].find((mark) => names.includes(mark)) ?? / +/;
  const cellsOf = (text: string): string[] => text.replaceAll('"', '').split(delimiter);
  const { first, length } = valueColumns(cellsOf(names));
  const columns = cellsOf(names).length;
  return (line) => {
    const cells = cellsOf(line.text);
    if (cells.length !== columns) return splitPlain(line);
    return { tokens: cells.slice(first, first + length).filter((cell) => cell.trim() !== '') };
  };
}

/** For lines that start with their own number, under no name. */
export function withoutIndex(split: Splitter): Splitter {
  return (line) => {
    const { tokens, time } = split(line);
    return { tokens: tokens.slice(1), time };
  };
}

/** Takes no line. */
export function preambleOf(lines: Lookahead<Line>): Preamble {
  const preamble: Preamble = { length: 0, headings: [], split: splitPlain };
  for (let line = lines.peek(); line && preamble.length < MOST_HEADINGS; line = lines.peek(++preamble.length)) {
    const tokens = line.text.split(/[\s;,"]+/).filter(Boolean);
    if (tokens.length < FEWEST_WORDS || /ARRAYTYPE/i.test(line.text)) preamble.headings.push(line.text.trim());
    else if (areNames(tokens)) preamble.split = splitUnder(line.text);
    else break;
  }
  return preamble;
}

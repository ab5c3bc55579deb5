import type { Finding } from '../../core/findings.js';
import { findingAt } from '../../core/tables/table.js';
import { quote } from '../../core/text.js';
import { MOST_TABLE_COLUMNS, MOST_TABLE_ROWS } from '../io/size-limits.js';
import { constantOf } from './c-expression.js';
import { lineBreaksIn, type Code, type Declaration } from './c-outline.js';
import type { Definitions } from './c-preprocessor.js';

const DECIMAL = /^(?:0|[1-9]\d*)$/;

export interface CArray {
  declaration: Declaration;
  /** The innermost brace groups, with the line of each value. */
  rows: { values: number[]; lines: number[] }[];
  faults: Finding[];
}

/** Goes by the innermost braces, since Heimann's files may lack an outer one. */
class Initialiser {
  done = false;
  private row?: CArray['rows'][number];
  private depth = 0;
  private deepest = 0;
  private lastToken = '';
  private lastLine: number;
  private readonly name: string;

  constructor(private readonly array: CArray) {
    this.lastLine = array.declaration.line;
    this.name = array.declaration.array;
  }

  read({ text, line: firstLine }: Code, macros: Definitions, doubtful: boolean): void {
    let line = firstLine;
    for (const [match] of text.matchAll(/[{};,]|[^{};,]+/g)) {
      const token = match.trim();
      const tokenLine = line + lineBreaksIn(match.slice(0, match.indexOf(token)));
      if (token && doubtful) this.fail(tokenLine, `The #if around this part of ${this.name} cannot be worked out.`);
      else if (token) this.onToken(token, tokenLine, macros);
      if (this.done) return;
      line += lineBreaksIn(match);
    }
  }

  /** Something else begins, or the file ends, and no semicolon has come. */
  breakOff(cause: string): void {
    const isClosed = this.depth < 0 || (this.depth === 0 && (this.deepest > 1 || this.name !== 'TempTable'));
    if (this.lastToken !== '}' || !isClosed) return this.fail(this.lastLine, `${cause} inside ${this.name}.`);
    const message = `The ";" after ${this.name} is missing.`;
    this.array.faults.push(findingAt({ line: this.lastLine }, 'warning', 'missing-semicolon', message));
    this.done = true;
  }

  private onToken(token: string, line: number, macros: Definitions): void {
    if (token === ';') this.done = true;
    else if (token === '{' || token === '}') {
      this.depth += token === '{' ? 1 : -1;
      this.deepest = Math.max(this.deepest, this.depth);
      this.row = undefined;
    } else if (token !== ',') {
      if (this.lastToken === '}' && this.depth <= 0) this.breakOff('Other code begins');
      else this.onValue(token.replaceAll('\r', ''), line, macros);
    }
    [this.lastToken, this.lastLine] = [token, line];
  }

  private onValue(text: string, line: number, macros: Definitions): void {
    const value = DECIMAL.test(text) ? Number(text) : constantOf(text, macros);
    if (value !== undefined) return this.add(value, line);
    const words = text.split(/\s+/, MOST_TABLE_ROWS + 1);
    if (!words.every((word) => DECIMAL.test(word)))
      return this.fail(line, `${quote(text)} in ${this.name} is not a number.`);
    if (this.array.faults.length === 0)
      this.array.faults.push(findingAt({ line }, 'warning', 'missing-comma', `A "," is missing in ${quote(text)}.`));
    for (const word of words) if (!this.done) this.add(Number(word), line);
  }

  private add(value: number, line: number): void {
    if (!this.row) this.array.rows.push((this.row = { values: [], lines: [] }));
    this.row.values.push(value);
    this.row.lines.push(line);
    const most = this.name === 'YADValues' ? MOST_TABLE_ROWS : MOST_TABLE_COLUMNS;
    if (this.row.values.length > most) this.fail(line, `The limit is ${most} values in a row of ${this.name}.`);
    else if (this.array.rows.length > MOST_TABLE_ROWS) this.fail(line, `The limit is ${MOST_TABLE_ROWS} rows.`);
  }

  private fail(line: number, message: string): void {
    this.array.faults.push(findingAt({ line }, 'error', 'syntax', message));
    this.done = true;
  }
}

/** Collects the arrays in selected code. Of the TempTable arrays, only `table` gets its values. */
export class ArrayReader {
  private readonly arrays: CArray[] = [];
  private open?: Initialiser;

  constructor(private readonly table: Declaration) {}

  read(piece: Code | Declaration, macros: Definitions, doubtful: boolean): void {
    if (this.open?.done) this.open = undefined;
    if (piece.kind === 'code') return this.open?.read(piece, macros, doubtful);
    this.open?.breakOff(`${piece.array} begins`);
    const array: CArray = { declaration: piece, rows: [], faults: [] };
    this.arrays.push(array);
    this.open = piece.array !== 'TempTable' || piece === this.table ? new Initialiser(array) : undefined;
  }

  finish(): CArray[] {
    if (this.open && !this.open.done) this.open.breakOff('The file ends');
    return this.arrays;
  }
}

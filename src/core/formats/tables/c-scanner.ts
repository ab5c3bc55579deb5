import { MOST_C_LINES, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, MOST_TABLES, tooLargeError } from '../../io/size-limits.js';
import { lineError } from '../../io/text.js';
import { quote } from '../../text.js';

/** `guards` are the names of the enclosing #ifdef lines, outermost first. */
export interface Define {
  name: string;
  value?: number;
  guards: string[];
}

export interface CArray {
  name: 'TempTable' | 'XTATemps' | 'YADValues';
  guards: string[];
  /** The innermost brace groups, with their line numbers. */
  rows: { line: number; values: number[] }[];
}

export interface CSource {
  defines: Define[];
  arrays: CArray[];
}

const CURE = 'Mend that line, or get the file again.';
const DEEPEST_NESTING = 100;
/** What comes before a name in a declaration, and not in code that uses the array. */
const TYPE_WORD = /^(?!return$|else$)[A-Za-z_]\w*$/;
const NEVER = '#if 0';

/** Blanks out comments and strings, and keeps the line breaks. */
function withoutComments(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"/g, (match) => match.replace(/[^\n]+/g, ' '));
}

function parseLiteral(text: string): number | undefined {
  const [, sign, digits] = /^\(*([+-]?)(0x[0-9a-f]+|\d+(?:\.\d*)?(?:e\+?\d+)?)[ulf]*\)*$/i.exec(text) ?? [];
  return digits === undefined ? undefined : Number(digits) * (sign === '-' ? -1 : 1);
}

/** An include guard or an unknown condition guards nothing. `A || B` counts for each name. */
function guardsOf(directive: string, condition: string): string[] {
  if (directive === 'ifndef' || directive === 'else' || condition.includes('!')) return [];
  if (condition.trim() === '0') return [NEVER];
  if (directive !== 'ifdef' && !condition.includes('defined')) return [];
  return (condition.match(/[A-Za-z_]\w*/g) ?? []).filter((word) => word !== 'defined');
}

/** Finds the defines and table arrays of a C file. It is no compiler: every #ifdef branch is read. */
export class CScanner {
  private readonly source: CSource = { defines: [], arrays: [] };
  private readonly conditions: string[][] = [];
  private guards: string[] = [];
  private previousToken = '';
  private open?: { array: CArray; row?: CArray['rows'][number]; started: boolean };

  constructor(private readonly name: string) {}

  scan(text: string): CSource {
    const code = withoutComments(text);
    let line = 0;
    for (const [, content] of code.matchAll(/([^\n]*)\n?/g)) {
      if (++line > MOST_C_LINES) throw tooLargeError(this.name, `${MOST_C_LINES} lines in a C file`);
      const directive = /^#\s*(\w+)(.*)$/.exec(content.trim());
      if (directive) this.onDirective(directive[1], directive[2].trim(), line);
      else if (!this.guards.includes(NEVER)) this.onCode(content, line);
    }
    if (this.open?.started) throw lineError(this.name, line - 1, `the file ends inside ${this.open.array.name}`, CURE);
    return this.source;
  }

  private onDirective(directive: string, rest: string, line: number): void {
    if (['else', 'elif', 'endif'].includes(directive)) this.conditions.pop();
    if (['if', 'ifdef', 'ifndef', 'else', 'elif'].includes(directive))
      this.conditions.push(guardsOf(directive, rest).slice(0, 20));
    if (this.conditions.length > DEEPEST_NESTING) throw lineError(this.name, line, '#if is nested too deeply', CURE);
    this.guards = this.conditions.flat();
    const define = directive === 'define' && /^(\w+)(.*)$/.exec(rest);
    if (!define || this.guards.includes(NEVER)) return;
    const value = parseLiteral(define[2].replace(/[\s;]/g, ''));
    if (this.source.defines.push({ name: define[1], value, guards: this.guards }) > 20_000) {
      throw tooLargeError(this.name, '20000 defines in a C file');
    }
  }

  private onCode(text: string, line: number): void {
    for (const [token] of text.matchAll(/[{};=]|[^\s,{};=]+/g)) {
      if (this.open?.started) this.onInitialiser(this.open, token, line);
      else if (token === '=' && this.open) this.start(this.open);
      else if (token === ';' || token === '{') this.open = undefined;
      else {
        const name = /^(TempTable|XTATemps|YADValues)(?:\[|$)/.exec(token)?.[1] as CArray['name'] | undefined;
        if (name && TYPE_WORD.test(this.previousToken))
          this.open = { array: { name, guards: this.guards, rows: [] }, started: false };
      }
      this.previousToken = token;
    }
  }

  private start(open: NonNullable<CScanner['open']>): void {
    open.started = true;
    if (this.source.arrays.push(open.array) > 3 * MOST_TABLES)
      throw tooLargeError(this.name, `${MOST_TABLES} tables in a file`);
  }

  /** Goes by the innermost braces and the semicolon, since Heimann's files may lack an outer brace. */
  private onInitialiser(open: NonNullable<CScanner['open']>, token: string, line: number): void {
    const { array, row } = open;
    if (token === ';') this.open = undefined;
    else if (token === '{' || token === '}') open.row = undefined;
    else {
      const value = parseLiteral(token);
      if (value === undefined)
        throw lineError(this.name, line, `${quote(token)} in ${array.name} is not a number`, CURE);
      open.row = row ?? { line, values: [] };
      if (!row && array.rows.push(open.row) > MOST_TABLE_ROWS)
        throw tooLargeError(this.name, `${MOST_TABLE_ROWS} rows in a table`);
      const most = array.name === 'YADValues' ? MOST_TABLE_ROWS : MOST_TABLE_COLUMNS;
      if (open.row.values.push(value) > most)
        throw tooLargeError(this.name, `${most} values in a row of ${array.name}`);
    }
  }
}

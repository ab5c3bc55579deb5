// Cuts a C file into directives, table declarations and other code, without deciding any condition.
import { MOST_C_LINES, MOST_TABLES, tooLargeError } from '../io/size-limits.js';
import { lineError } from '../io/text.js';

const DEEPEST_NESTING = 100;
const MOST_DIRECTIVES = 50_000;
/** Stands for a line break that does not end a logical line: after a backslash, or inside a comment. */
const SOFT_BREAK = '\r';
const DECLARATION = /\b(TempTable|XTATemps|YADValues)\b[^;={}]{0,200}=(?!=)(?=(\s{0,200}\{)?)/g;
/** What comes before a name in a declaration, and not in code that uses the array. */
const TYPE_WORD = /\b(?!return\b|else\b)[A-Za-z_]\w*\s+$/;

/** One arm of an #if group. */
export interface Branch {
  /** As it would follow `#if`. */
  condition: string;
  /** The arm before it in the same group. */
  earlier?: Branch;
  /** The arm that holds the group. */
  outer?: Branch;
  depth: number;
}

interface Located {
  line: number;
  /** The arm that holds the piece. For a directive that opens an arm, that arm. */
  branch?: Branch;
}

export interface Directive extends Located {
  kind: 'directive';
  keyword: string;
  rest: string;
}

/** The head of an array, up to its `=`. */
export interface Declaration extends Located {
  kind: 'declaration';
  array: string;
}

export interface Code extends Located {
  kind: 'code';
  text: string;
}

export interface Outline {
  path: string;
  pieces: (Directive | Declaration | Code)[];
  tables: Declaration[];
  /** The line at which the #if and #endif lines turn out not to pair up. */
  unpairedLine?: number;
}

export function lineBreaksIn(text: string): number {
  return text.replace(/[^\r\n]+/g, '').length;
}

function logicalLines(path: string, text: string): string[] {
  const unified = text.replace(/\r\n?/g, '\n');
  if (lineBreaksIn(unified) > MOST_C_LINES) throw tooLargeError(path, `${MOST_C_LINES} lines in a C file`);
  return unified
    .replace(/\\[ \t]*\n/g, SOFT_BREAK)
    .replace(/\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|'\\?"'|"(?:\\.|[^"\\\n]){0,500}"/g, (match) => {
      const breaks = SOFT_BREAK.repeat(lineBreaksIn(match));
      // A string may be the name of an included file, but must not pass for a declaration.
      return match.startsWith('"') && !/[=\r]/.test(match) ? match : ` ${breaks} `;
    })
    .split('\n');
}

/** Undefined for a directive that opens no arm. */
function conditionOf(keyword: string, rest: string): string | undefined {
  const name = /^\w*/.exec(rest)?.[0];
  if (keyword === 'if' || keyword === 'elif') return rest;
  if (keyword === 'ifdef' || keyword === 'elifdef') return `defined ${name}`;
  if (keyword === 'ifndef' || keyword === 'elifndef') return `!defined ${name}`;
  return keyword === 'else' ? '1' : undefined;
}

function addCode({ pieces, tables }: Outline, text: string, firstLine: number, branch: Branch | undefined): void {
  let [line, done] = [firstLine, 0];
  for (const { 0: head, 1: array, 2: brace, index } of text.matchAll(DECLARATION)) {
    if (!brace && !TYPE_WORD.test(text.slice(Math.max(0, index - 80), index))) continue;
    const before = text.slice(done, index);
    pieces.push({ kind: 'code', text: before, line, branch });
    line += lineBreaksIn(before);
    const declaration: Declaration = { kind: 'declaration', array, line, branch };
    pieces.push(declaration);
    if (array === 'TempTable') tables.push(declaration);
    line += lineBreaksIn(head);
    done = index + head.length;
  }
  if (text.trim()) pieces.push({ kind: 'code', text: text.slice(done), line, branch });
}

export function outlineOf(path: string, text: string): Outline {
  const outline: Outline = { path, pieces: [], tables: [] };
  let branch: Branch | undefined;
  let code: string[] = [];
  let [nextLine, codeLine, directives] = [1, 1, 0];
  for (const content of logicalLines(path, text)) {
    const line = nextLine;
    nextLine += 1 + lineBreaksIn(content);
    const [, lead, keyword, tail] = /^(\s*)#\s*(\w*)([^]*)/.exec(content) ?? [];
    if (tail === undefined) {
      code.push(content);
      continue;
    }
    if (++directives > MOST_DIRECTIVES) throw tooLargeError(path, `${MOST_DIRECTIVES} directives in a C file`);
    addCode(outline, code.join('\n'), codeLine, branch);
    [code, codeLine] = [[], nextLine];
    const rest = tail.replaceAll(SOFT_BREAK, '').trim();
    const condition = conditionOf(keyword, rest);
    if (condition !== undefined && keyword.startsWith('if')) {
      branch = { condition, outer: branch, depth: (branch?.depth ?? 0) + 1 };
      if (branch.depth > DEEPEST_NESTING)
        throw lineError(path, line, '#if is nested too deeply', 'Mend that line, or get the file again.');
    } else if (condition !== undefined || keyword === 'endif') {
      if (!branch) outline.unpairedLine ??= line;
      else branch = condition === undefined ? branch.outer : { ...branch, condition, earlier: branch };
    }
    outline.pieces.push({ kind: 'directive', keyword, rest, line: line + lineBreaksIn(lead), branch });
  }
  addCode(outline, code.join('\n'), codeLine, branch);
  if (branch) outline.unpairedLine ??= Math.max(1, nextLine - 2);
  if (outline.pieces.filter(({ kind }) => kind === 'declaration').length > 3 * MOST_TABLES)
    throw tooLargeError(path, `${MOST_TABLES} tables in a file`);
  return outline;
}

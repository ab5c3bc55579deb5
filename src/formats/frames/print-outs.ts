// Tells apart what the keys of the serial menu of Heimann's sketches print.
import { htpaError, type HtpaError } from '../../core/errors.js';
import { ARRAY_MODELS } from '../../core/models/catalog.js';
import type { Size } from '../../core/models/model.js';
import { UNSUPPORTED_MODELS } from '../../core/models/unsupported.js';
import { median, within } from '../../core/statistics.js';
import { DUMP_HEADING, isSerialDumpRow } from '../dumps/serial-dump.js';
import { Lookahead } from '../io/lookahead.js';
import { linesOfHead, type Line } from '../io/text.js';
import { LIKELY_DK } from './bare-units.js';

/** A log shows what it is within so many bytes. */
export const LOG_HEAD_SIZE = 64 * 1024;
export const SKETCH_SIZES: readonly Size[] = [...ARRAY_MODELS, ...UNSUPPORTED_MODELS];
const WIDEST = Math.max(...SKETCH_SIZES.map(({ width }) => width));
const TALLEST = Math.max(...SKETCH_SIZES.map(({ height }) => height));

const FRAME_HEADING = /(?:---\s*pixel data\s*---|^[\s"]*pixel temperature \(dK\))[\s,;"]*$/;
const STEPS_HEADING = /^\W*No\W+i\W+j\W+Vij\b/;
const HEADER_HEADING = /^\W*data\W+register\W+type\W+value\W*$/;
const MENU_HEADING = /\/_\/eimann|^\W*MENU\W*$/;
const STEP_COLUMNS = 10;

/** The print-outs that have a name for the user. */
const NAMES = {
  frame: "a frame (key a, or a DUE's c)",
  'bus-bytes': 'the bus bytes in hex (key b)',
  steps: "the calculation steps (key c, or a DUE's d)",
  dump: "a memory dump (key d, or a DUE's a)",
  header: 'the header values (key e)',
  menu: 'the menu (key m)',
} as const;

/** `unheaded` is temperatures under no known heading. `edited` is a grid that no sketch prints, under a frame's heading. */
export type PrintOutKind = keyof typeof NAMES | 'unheaded' | 'edited';

export interface NumberRow {
  line: Line;
  cells: string[];
}

export interface PrintOut {
  kind: PrintOutKind;
  line: Line;
  /** Of a grid: no more than any frame has, however many `rowCount` says there were. */
  rows: NumberRow[];
  rowCount: number;
  /** What follows the rows. Undefined at the end of the log. */
  next?: Line;
}

function cellsOf({ text }: Line): string[] {
  return text.split(/[\t;]/.test(text) ? /[\s;"]+/ : /[\s,"]+/).filter(Boolean);
}

function areNumbers(cells: string[]): boolean {
  return cells.length > 0 && cells.every((cell) => /^-?\d+(?:[.,]\d+)?$/.test(cell));
}

/** One alone could be a garbled digit. */
function haveFractions(cells: string[]): boolean {
  return cells.filter((cell) => /[.,]/.test(cell)).length > 1;
}

function areBusBytes(cells: string[]): boolean {
  return cells.every((cell) => /^[0-9A-F]{1,2}$/i.test(cell)) && (cells.length > WIDEST || /\D/.test(cells.join('')));
}

/** Shows the steps even without their heading: a row ends with one temperature, in dK and in °C. */
function areSteps(cells: string[]): boolean {
  if (cells.length !== STEP_COLUMNS || !areNumbers(cells)) return false;
  const [dK, celsius] = cells.slice(-2).map((cell) => Number(cell.replace(',', '.')));
  return dK >= LIKELY_DK[0] && Math.abs(dK / 10 - 273.2 - celsius) < 0.11;
}

function isSketchWidth(cells: string[]): boolean {
  return SKETCH_SIZES.some(({ width }) => width === cells.length);
}

function kindOfLine(line: Line): PrintOutKind | undefined {
  const { text } = line;
  if (FRAME_HEADING.test(text)) return 'frame';
  if (DUMP_HEADING.test(text) || isSerialDumpRow(line)) return 'dump';
  if (HEADER_HEADING.test(text)) return 'header';
  if (MENU_HEADING.test(text)) return 'menu';
  const cells = cellsOf(line);
  if (STEPS_HEADING.test(text) || areSteps(cells)) return 'steps';
  if (!isSketchWidth(cells) || !areNumbers(cells)) return undefined;
  return haveFractions(cells) || within(median(cells.map(Number)), LIKELY_DK) ? 'unheaded' : undefined;
}

/** An ESP32's frame has no end mark, so it ends where its numbers do. */
function takeRows(lines: Lookahead<Line>): Pick<PrintOut, 'rows' | 'rowCount' | 'next'> {
  const rows: NumberRow[] = [];
  let rowCount = 0;
  for (let line = lines.peek(); line; line = lines.peek()) {
    const cells = cellsOf(line);
    if (cells.length > 0) {
      if (!areNumbers(cells)) break;
      if (++rowCount <= TALLEST) rows.push({ line, cells: cells.slice(0, 2 * WIDEST) });
    }
    lines.take();
  }
  return { rows, rowCount, next: lines.peek() };
}

function kindUnderHeading({ rows, next }: Pick<PrintOut, 'rows' | 'next'>): PrintOutKind {
  const first = rows.at(0)?.cells ?? (next ? cellsOf(next) : []);
  if (areBusBytes(first)) return 'bus-bytes';
  const isEven = rows.length > 1 && rows.every(({ cells }) => cells.length === first.length);
  return (rows.length > 0 && haveFractions(first)) || (isEven && !isSketchWidth(first)) ? 'edited' : 'frame';
}

/** Frames and other grids come whole. The other kinds come once for each line that shows them. */
export function* printOuts(lines: Lookahead<Line>): Generator<PrintOut, void> {
  for (const line of lines) {
    const kind = kindOfLine(line);
    if (kind === undefined) continue;
    const grid = kind === 'frame' || kind === 'unheaded' ? takeRows(lines) : { rows: [], rowCount: 0 };
    yield { kind: kind === 'frame' ? kindUnderHeading(grid) : kind, line, ...grid };
  }
}

export function printOutKinds(head: Uint8Array): Set<PrintOutKind> {
  const found = printOuts(new Lookahead(linesOfHead(head.subarray(0, LOG_HEAD_SIZE)).values()));
  return new Set(Array.from(found, ({ kind }) => kind));
}

/** False for the grids of other firmware, even if it kept a sketch's menu or heading. */
export function isSerialLog(kinds: Set<PrintOutKind>): boolean {
  const isOtherGrid = kinds.has('unheaded') || kinds.has('edited');
  return [...kinds].some((kind) => kind in NAMES && !(kind === 'menu' && isOtherGrid));
}

/** Says what a log holds instead of what is wanted. */
export function lacksError(name: string, wanted: 'frame' | 'dump', kinds: Set<PrintOutKind>): HtpaError {
  const others = Object.entries(NAMES).flatMap(([kind, text]) =>
    kind !== wanted && kinds.has(kind as PrintOutKind) ? text : [],
  );
  const only = others.length > 0 ? `, only ${new Intl.ListFormat('en-GB').format(others)}` : '';
  const [code, what, cure] =
    wanted === 'frame'
      ? (['no-frames', 'whole frame', 'For a frame, send key a to an ESP32 or key c to a DUE.'] as const)
      : (['not-a-dump', 'memory dump', 'For the memory, send key d to an ESP32.'] as const);
  return htpaError(code, `${name} is a serial log with no ${what}${only}.`, cure);
}

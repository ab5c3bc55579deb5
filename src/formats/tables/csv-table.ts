import { htpaError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { contradictionsOf } from '../../core/tables/compiled.js';
import {
  COMPILED_DEFINES,
  DEFAULT_PC_SCALE,
  findingAt,
  tableRow,
  type CompiledValues,
  type Table,
} from '../../core/tables/table.js';
import { quote } from '../../core/text.js';
import type { ByteReader } from '../io/byte-reader.js';
import { isEmptyRow, isMissing, parseNumber, readRows, withoutTrailingBlanks, type Row } from '../io/delimited.js';
import { newerVersionError } from '../io/file-errors.js';
import { Lookahead } from '../io/lookahead.js';
import { MOST_IDLE_LINES, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, tooLargeError } from '../io/size-limits.js';
import { lineError, readLines } from '../io/text.js';
import { countQuirks, type Declared } from './declared.js';

const FORMAT_VERSION = 1;
/** Keeps YADValues in one cell: in several, the line would be taken for the header. */
const LIST_SEPARATOR = '/';
const CURE = 'Mend that line, or export the table again.';

interface Header {
  ambients: number[];
  /** The column of the digits. */
  corner: number;
  labelled: boolean;
  line: number;
}

/** The `key,value` lines before the header. */
type Keys = Map<string, { text: string; line: number }>;

/** A corner label and then two or more ambients. */
function parseHeader(name: string, { cells, number }: Row): Header | undefined {
  const values = withoutTrailingBlanks(cells).map((cell) => parseNumber(cell, true));
  const first = values.findIndex((value) => value !== undefined);
  const ambients = values.slice(first).filter((value) => value !== undefined);
  if (first < 1 || ambients.length < 2) return undefined;
  const gap = values.indexOf(undefined, first);
  if (gap >= 0 && ambients.length > 3) throw lineError(name, number, `${quote(cells[gap])} is not an ambient`, CURE);
  if (gap >= 0) return undefined;
  const label = cells.findIndex(Boolean);
  return { ambients, corner: Math.min(first - 1, label), labelled: label < first, line: number };
}

function readPreamble(name: string, rows: Lookahead<Row>): (Header & { keys: Keys }) | undefined {
  const keys: Keys = new Map();
  for (const row of rows) {
    if (row.number > MOST_IDLE_LINES) break;
    const header = parseHeader(name, row);
    if (header) return { keys, ...header };
    const [key = '', text = ''] = row.cells.filter(Boolean);
    if (!isMissing(text)) keys.set(key.toLowerCase().replace(/[^a-z]/g, ''), { text, line: row.number });
  }
  return undefined;
}

function declaredIn(keys: Keys, key: string): Declared | undefined {
  const { text = '', line = 0 } = keys.get(key.toLowerCase()) ?? {};
  const value = parseNumber(text, true);
  return value === undefined ? undefined : { value, place: { line } };
}

/** What `formatCsvTable` kept of a C file. */
function compiledIn(keys: Keys): Partial<CompiledValues> {
  return {
    ...Object.fromEntries(COMPILED_DEFINES.map((key) => [key, declaredIn(keys, `htpa${key}`)?.value])),
    YADValues: keys.get('htpayadvalues')?.text.split(LIST_SEPARATOR).map(Number),
  };
}

function scaleQuirks(keys: Keys): Finding[] {
  const scale = keys.get('pcscaleval');
  if (!scale || declaredIn(keys, 'PCSCALEVAL')) return [];
  const message = `PCSCALEVAL is ${quote(scale.text)}, which is not a number.`;
  return [findingAt({ line: scale.line }, 'error', 'unreadable-define', message)];
}

function offsetQuirks(declared: Declared | undefined, digits: number[]): Finding[] {
  if (!declared || Math.abs(declared.value) === Math.abs(digits[0])) return [];
  const message = `TABLEOFFSET is ${declared.value}, but the rows start at ${digits[0]} digits. The rows win.`;
  return [findingAt(declared.place, 'warning', 'declared-offset', message)];
}

/** Undefined if the text has no table header. */
export function parseCsvTable(reader: ByteReader): Table | undefined {
  const { name } = reader;
  const rows = readRows(name, new Lookahead(readLines(reader)));
  const preamble = readPreamble(name, rows);
  if (!preamble) return undefined;
  const { keys, ambients, corner, labelled, line } = preamble;
  const declared = (key: string): Declared | undefined => declaredIn(keys, key);
  const version = declared('htpaformat')?.value ?? FORMAT_VERSION;
  if (version > FORMAT_VERSION) throw newerVersionError(name, 'an imported table', version, FORMAT_VERSION);
  if (ambients.length > MOST_TABLE_COLUMNS) throw tooLargeError(name, `${MOST_TABLE_COLUMNS} columns in a table`);

  const digits: number[] = [];
  const cells: number[] = [];
  const cellLines: number[] = [];
  let stray: Row | undefined;
  for (const row of rows) {
    if (isEmptyRow(row)) continue;
    const [label = '', ...values] = row.cells.slice(corner);
    const rowDigits = parseNumber(label, true);
    if (rowDigits === undefined) {
      // A header repeated on a new page is harmless, and so is a footer.
      if (!ambients.every((ambient, i) => parseNumber(values[i] ?? '', true) === ambient)) stray ??= row;
      continue;
    }
    if (stray)
      throw lineError(name, stray.number, `${quote(stray.cells[corner] ?? '')} is not a number of digits`, CURE);
    // Without a corner label, cells left of the digits mean that the header has lost an ambient.
    const shifted = !labelled && row.cells.slice(0, corner).some(Boolean);
    if (shifted || values.length < ambients.length || withoutTrailingBlanks(values).length > ambients.length) {
      const count = shifted ? row.cells.length - 1 : values.length;
      throw lineError(
        name,
        row.number,
        `the row has ${count} cells for the header's ${ambients.length} ambients`,
        CURE,
      );
    }
    if (digits.push(rowDigits) > MOST_TABLE_ROWS) throw tooLargeError(name, `${MOST_TABLE_ROWS} rows in a table`);
    for (const cell of values.slice(0, ambients.length)) {
      const value = isMissing(cell) ? 0 : parseNumber(cell, true);
      if (value === undefined) throw lineError(name, row.number, `${quote(cell)} is not a number`, CURE);
      cells.push(value);
      cellLines.push(row.number);
    }
  }
  if (digits.length === 0)
    throw htpaError('bad-table', `${name} has a table header but no rows.`, 'Export the table again.');
  const [number, scale] = [declared('tablenumber') ?? declared('tn'), declared('PCSCALEVAL')];
  return {
    number: number?.value,
    origin: name,
    digits,
    ambients,
    cells: Float64Array.from(cells),
    pcScale: scale?.value ?? DEFAULT_PC_SCALE,
    contradictions: contradictionsOf({ digits, ambients }, compiledIn(keys)),
    quirks: [
      ...scaleQuirks(keys),
      ...countQuirks(declared, digits.length, ambients.length),
      ...offsetQuirks(declared('TABLEOFFSET'), digits),
    ],
    places: {
      start: { line },
      number: number?.place,
      pcScale: scale?.place,
      ambientLines: ambients.map(() => line),
      cellLines,
    },
  };
}

/** The form in which tables are kept, in the library and in captures. */
export function formatCsvTable(table: Table): string {
  const { number, digits, ambients, pcScale, contradictions = {} } = table;
  const lines = [
    `Tablenumber,${number ?? ''}`,
    `TABLEOFFSET,${digits[0]}`,
    `PCSCALEVAL,${pcScale}`,
    `NROFTAELEMENTS,${ambients.length}`,
    `NROFADELEMENTS,${digits.length}`,
    `htpa-format,${FORMAT_VERSION}`,
    ...Object.entries(contradictions).map(([key, value]) => `htpa-${key},${[value].flat().join(LIST_SEPARATOR)}`),
    '',
    `Ud,${ambients.join(',')}`,
    ...digits.map((value, row) => `${value},${tableRow(table, row).join(',')}`),
  ];
  return `${lines.join('\n')}\n`;
}

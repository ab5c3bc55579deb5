import { fileError } from '../../errors.js';
import { finding, type Finding } from '../../findings.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { isEmptyRow, isMissing, parseNumber, readRows, withoutTrailingBlanks, type Row } from '../../io/delimited.js';
import { newerVersionError } from '../../io/file-errors.js';
import { Lookahead } from '../../io/lookahead.js';
import { MOST_IDLE_LINES, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, tooLargeError } from '../../io/size-limits.js';
import { lineError, readLines } from '../../io/text.js';
import { countQuirks, DEFAULT_PC_SCALE, tableRow, type Table } from '../../tables/table.js';
import { quote } from '../../text.js';

const FORMAT_VERSION = 1;
const CURE = 'Mend that line, or export the table again.';

interface Header {
  ambients: number[];
  /** The column of the digits. */
  corner: number;
  labelled: boolean;
}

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
  return { ambients, corner: Math.min(first - 1, label), labelled: label < first };
}

function readPreamble(name: string, rows: Lookahead<Row>): (Header & { keys: Map<string, number> }) | undefined {
  const keys = new Map<string, number>();
  for (const row of rows) {
    if (row.number > MOST_IDLE_LINES) break;
    const header = parseHeader(name, row);
    if (header) return { keys, ...header };
    const [key = '', text = ''] = row.cells.filter(Boolean);
    const value = parseNumber(text, true);
    if (value !== undefined) keys.set(key.toLowerCase().replace(/[^a-z]/g, ''), value);
  }
  return undefined;
}

function offsetQuirks(declared: number | undefined, digits: number[]): Finding[] {
  if (declared === undefined || Math.abs(declared) === Math.abs(digits[0])) return [];
  return [
    finding(
      'warning',
      'declared-offset',
      `TABLEOFFSET is ${declared}, but the rows start at ${digits[0]} digits. The rows win.`,
    ),
  ];
}

/** Undefined if the text has no table header. */
export function parseCsvTable(reader: ByteReader): Table | undefined {
  const { name } = reader;
  const rows = readRows(name, new Lookahead(readLines(reader)));
  const preamble = readPreamble(name, rows);
  if (!preamble) return undefined;
  const { keys, ambients, corner, labelled } = preamble;
  const version = keys.get('htpaformat') ?? FORMAT_VERSION;
  if (version > FORMAT_VERSION) throw newerVersionError(name, 'an imported table', version, FORMAT_VERSION);
  if (ambients.length > MOST_TABLE_COLUMNS) throw tooLargeError(name, `${MOST_TABLE_COLUMNS} columns in a table`);

  const digits: number[] = [];
  const cells: number[] = [];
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
      throw lineError(
        name,
        row.number,
        `the row has ${shifted ? row.cells.length - 1 : values.length} cells for the header's ${ambients.length} ambients`,
        CURE,
      );
    }
    if (digits.push(rowDigits) > MOST_TABLE_ROWS) throw tooLargeError(name, `${MOST_TABLE_ROWS} rows in a table`);
    for (const cell of values.slice(0, ambients.length)) {
      const value = isMissing(cell) ? 0 : parseNumber(cell, true);
      if (value === undefined) throw lineError(name, row.number, `${quote(cell)} is not a number`, CURE);
      cells.push(value);
    }
  }
  if (digits.length === 0)
    throw fileError('bad-table', `${name} has a table header but no rows.`, 'Export the table again.');
  return {
    number: keys.get('tablenumber') ?? keys.get('tn'),
    origin: name,
    digits,
    ambients,
    cells: Float64Array.from(cells),
    pcScale: keys.get('pcscaleval') ?? DEFAULT_PC_SCALE,
    quirks: [
      ...countQuirks(keys.get('nrofadelements'), keys.get('nroftaelements'), digits.length, ambients.length),
      ...offsetQuirks(keys.get('tableoffset'), digits),
    ],
  };
}

/** The form in which tables are kept, in the library and in captures. */
export function formatCsvTable(table: Table): string {
  const { number, digits, ambients, pcScale } = table;
  const lines = [
    `Tablenumber,${number ?? ''}`,
    `TABLEOFFSET,${digits[0]}`,
    `PCSCALEVAL,${pcScale}`,
    `NROFTAELEMENTS,${ambients.length}`,
    `NROFADELEMENTS,${digits.length}`,
    `htpa-format,${FORMAT_VERSION}`,
    '',
    `Ud,${ambients.join(',')}`,
    ...digits.map((value, row) => `${value},${tableRow(table, row).join(',')}`),
  ];
  return `${lines.join('\n')}\n`;
}

import { bytesOf, sha256 } from '../bytes.js';
import type { Code } from '../codes.js';
import { finding, type Finding, type Severity } from '../findings.js';

export const DEFAULT_PC_SCALE = 1e8;

/** A look-up table: rows are compensated digits, columns ambient dK, cells object dK. */
export interface Table {
  number?: number;
  /** The sensor name that guards it in a C file. */
  name?: string;
  /** The C header has `#define`d that name. */
  chosen?: boolean;
  /** Where it came from, for messages. */
  origin: string;
  digits: number[];
  ambients: number[];
  /** Row by row. 0 is "no value". */
  cells: Float64Array;
  pcScale: number;
  /** What its C file declares against the data. Only firmware goes by it. */
  contradictions?: Partial<CompiledValues>;
  /** What the reader noticed that the data no longer shows. */
  quirks: Finding[];
  places?: TablePlaces;
}

export function tableRow({ cells, ambients }: Table, row: number): Float64Array {
  return cells.subarray(row * ambients.length, (row + 1) * ambients.length);
}

/** Equal for tables that give equal float temperatures, whatever file they came from. */
export function tableHash({ digits, ambients, cells, pcScale }: Table): string {
  const axes = Float64Array.from([pcScale, ambients.length, ...ambients, ...digits], (value) => value + 0);
  return sha256(Buffer.concat([bytesOf(axes), bytesOf(cells)]));
}

export function tableTitle({ number, name }: Table): string {
  const title = number === undefined ? 'an unnumbered table' : `table ${number}`;
  return name === undefined ? title : `${title} (${name})`;
}

/** The largest step that every row lies on a multiple of. */
export function commonDigitStep({ digits }: Table): number {
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  return digits.reduce((step, value) => gcd(value - digits[0], step), 0);
}

export const COMPILED_DEFINES = ['ADEXPBITS', 'ADEQUIDISTANCE', 'TAEQUIDISTANCE', 'NROFTAELEMENTS'] as const;

export interface CompiledValues extends Record<(typeof COMPILED_DEFINES)[number], number> {
  YADValues: number[];
}

export interface Place {
  line: number;
  /** Only if it is another file than the table's. */
  file?: string;
}

/** Where the parts of a table stand in its file, so that a finding can say so. */
interface TablePlaces {
  start: Place;
  number?: Place;
  offset?: Place;
  pcScale?: Place;
  ambientLines: ArrayLike<number>;
  cellLines: ArrayLike<number>;
}

/** A table that came from no file has no places. */
export function findingAt(place: Place | undefined, severity: Severity, code: Code, message: string): Finding {
  if (!place) return finding(severity, code, message);
  const where = `Line ${place.line}${place.file === undefined ? '' : ` of ${place.file}`}`;
  return { ...finding(severity, code, `${where}: ${message}`), ...place };
}

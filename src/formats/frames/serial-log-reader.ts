// The frames in a saved log of the serial menu of Heimann's sketches.
import { hasWrongTableMark } from '../../core/checks/wrong-table-mark.js';
import type { Code } from '../../core/codes.js';
import type { ValueFrame } from '../../core/engine/source.js';
import type { Unit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { ARRAY_MODELS, sameSize, sizeText } from '../../core/models/catalog.js';
import type { Size } from '../../core/models/model.js';
import { median, within } from '../../core/statistics.js';
import { count, quote } from '../../core/text.js';
import type { ByteReader } from '../io/byte-reader.js';
import { Lookahead } from '../io/lookahead.js';
import { readLines } from '../io/text.js';
import { LIKELY_DK } from './bare-units.js';
import { lacksError, printOuts, SKETCH_SIZES, type PrintOut, type PrintOutKind } from './print-outs.js';
import { valueInfo, type Contents, type ReadOptions } from './read-options.js';

/** Colder than any table goes, as a temperature is that lost a digit. */
const LEAST_DK = 1000;

interface LoggedFrame extends ValueFrame {
  size: Size;
  /** Of its heading. */
  line: number;
}

/** The size that the rows come closest to, among those of their width. */
function likelySize({ rows, rowCount }: PrintOut, expected: Size | undefined): Size | undefined {
  const widths = rows.map(({ cells }) => cells.length).sort((a, b) => a - b);
  const sizes = SKETCH_SIZES.filter(({ width }) => width === widths[widths.length >> 1]);
  const distance = ({ height }: Size): number => Math.abs(height - rowCount);
  return (
    sizes.find((size) => expected && sameSize(size, expected)) ?? sizes.sort((a, b) => distance(a) - distance(b))[0]
  );
}

/** With neither its tab nor a line break, only its length shows that the last value is all there. */
function endsInsideValue({ rows }: PrintOut): boolean {
  const { line, cells } = rows[rows.length - 1];
  const [before, last] = cells.slice(-2);
  return !line.ended && /\d$/.test(line.text) && last.length < before.length;
}

function findDamage(printOut: PrintOut, size: Size | undefined): string | undefined {
  const { rows, rowCount, next } = printOut;
  if (!size) return rowCount === 0 ? 'it has no rows' : `${count(rows[0].cells.length, 'value')} are no model's row`;
  for (const { line, cells } of rows) {
    if (cells.length !== size.width) return `line ${line.number} has ${cells.length} of a row's ${size.width} values`;
    const bad = cells.find((cell) => !/^-?\d+$/.test(cell) || Number(cell) > 0xffff);
    if (bad) return `${quote(bad)} in line ${line.number} is not a 16-bit value`;
  }
  if (rowCount !== size.height) {
    const end = next ? ` before line ${next.number}` : '';
    return `it has ${count(rowCount, 'row')}${end}, where a ${sizeText(size)} frame has ${size.height}`;
  }
  return endsInsideValue(printOut) ? 'its last value is cut short' : undefined;
}

/** Only the end is missing, as when the log was saved during the print-out. */
function isCutOff({ rows, rowCount, next }: PrintOut, size: Size | undefined): boolean {
  if (next) return false;
  if (!size) return rowCount <= 1;
  const isFull = rows.map(({ cells }) => cells.length === size.width);
  return rowCount <= size.height && isFull.slice(0, -1).every(Boolean);
}

function* wholeFrames(reader: ByteReader, options: ReadOptions, kinds: Set<PrintOutKind>): Generator<LoggedFrame> {
  const { name } = reader;
  const { warn, skipDamaged } = options;
  let logSize: Size | undefined;
  let [whole, droppedBefore] = [0, 0];
  for (const printOut of printOuts(new Lookahead(readLines(reader)))) {
    const { kind, rows } = printOut;
    const line = printOut.line.number;
    kinds.add(kind);
    if (kind === 'unheaded')
      warn('unheaded-rows', `${name}, line ${line}: rows of numbers with no frame's heading are left out.`);
    if (kind !== 'frame' && kind !== 'edited') continue;
    const size = logSize ?? likelySize(printOut, options.model ?? options.size);
    const damage = findDamage(printOut, size);
    if (size && !damage) {
      const values = Float64Array.from(rows.flatMap(({ cells }) => cells.map(Number)));
      yield { values, time: null, ambient: null, droppedBefore, size, line };
      [logSize, whole, droppedBefore] = [size, whole + 1, 0];
      continue;
    }
    const problem = `${name}, line ${line}: the frame is not whole: ${damage}.`;
    if (whole > 0 && isCutOff(printOut, size))
      warn('cut-recording', `${problem} The log ends there, after ${count(whole, 'whole frame')}.`);
    else if (skipDamaged) warn('damaged-recording', `${problem} It is left out.`);
    else {
      const cure = 'Print it again, or remove it. "htpa convert --skip-damaged" keeps the whole frames.';
      throw htpaError('damaged-recording', problem, cure);
    }
    droppedBefore++;
  }
}

/** The heading says dK. Only values that cannot be dK, as from an edited sketch, leave the unit open. */
function unitOf(name: string, { values }: LoggedFrame, { unit, warn }: ReadOptions): Unit | undefined {
  if (!within(median(values), LIKELY_DK)) return unit;
  if (unit && unit !== 'dK')
    warn('unit-known', `The frames of ${name} are in dK, so --input-unit ${unit} is not applied to them.`);
  return 'dK';
}

/** Each doubt is told once, at the first frame that raises it. */
function doubtReporter(name: string, unit: Unit | undefined, warn: Warn): (frame: LoggedFrame) => void {
  const told = new Set<Code>();
  return ({ size, values, line }) => {
    const tell = (code: Code, problem: string): void => {
      if (!told.has(code)) warn(code, `${name}, line ${line}: the frame ${problem}.`);
      told.add(code);
    };
    if (hasWrongTableMark(size, values)) {
      tell(
        'wrong-table-mark',
        "has the ESP32's wrong-table mark in its top-left corner. The sketch was built with another sensor's look-up table, so all its temperatures are wrong. Build it with the table that the sensor's memory names",
      );
    }
    const low = unit === 'dK' ? values.find((value) => value < LEAST_DK) : undefined;
    if (low !== undefined)
      tell('implausible-value', `has ${low} dK, which lost a digit or lay outside the sketch's table`);
    if (!ARRAY_MODELS.some((model) => sameSize(model, size)))
      tell('assumed-shape', `is taken as ${sizeText(size)}, the size of no supported model. It may have lost rows`);
  };
}

export function readSerialLog(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  const kinds = new Set<PrintOutKind>();
  const logged = new Lookahead(wholeFrames(reader, options, kinds));
  const first = logged.peek();
  if (!first) throw lacksError(name, 'frame', kinds);
  const info = valueInfo(name, first.size, unitOf(name, first, options));
  const reportDoubts = doubtReporter(name, info.unit, options.warn);
  // Wrong-table garbage may be refused for its unit before any frame is asked for.
  reportDoubts(first);
  function* frames(): Generator<ValueFrame> {
    for (const frame of logged) {
      reportDoubts(frame);
      yield { values: frame.values, time: null, ambient: null, droppedBefore: frame.droppedBefore };
    }
  }
  return { info, frames };
}

import type { Code } from '../codes.js';
import { htpaError, type HtpaError } from '../errors.js';
import { errorsIn, summarise, type Finding } from '../findings.js';
import { within } from '../statistics.js';
import { commonDigitStep, findingAt, tableRow, tableTitle, type Place, type Table } from '../tables/table.js';
import { count } from '../text.js';
import { findMistypedCells, MOST_BACKWARD_STEP_DK } from './mistyped-cells.js';

/** Older tables miss the ambient at 0 digits by up to 9 K. */
const MOST_ZERO_ROW_MISS_DK = 120;
const AMBIENTS_DK = [1500, 5000] as const;
const MOST_CELL_DK = 200_000;
/** The engine resamples the rows to an even step. */
const MOST_STEPS = 1 << 20;

function placeOfCell({ places }: Table, cell: number): Place | undefined {
  return places && cell < places.cellLines.length ? { line: places.cellLines[cell] } : places?.start;
}

function placeOfAmbient({ places }: Table, column: number): Place | undefined {
  return places && column < places.ambientLines.length ? { line: places.ambientLines[column] } : places?.start;
}

function placeOfRow(table: Table, row: number): Place | undefined {
  return placeOfCell(table, row * table.ambients.length);
}

function checkAxis(name: string, axis: number[], placeOf: (index: number) => Place | undefined): Finding[] {
  const fault = (index: number, problem: string): Finding[] => [
    findingAt(placeOf(index), 'error', 'axis', `The ${name} axis ${problem}.`),
  ];
  if (axis.length < 2) return fault(0, `has ${count(axis.length, 'value')}; it needs two`);
  const back = axis.findIndex((value, i) => i > 0 && value <= axis[i - 1]);
  if (back > 0) return fault(back, `does not rise from ${axis[back - 1]} to ${axis[back]}`);
  const step = axis[1] - axis[0];
  const uneven = axis.findIndex((value, i) => i > 0 && value - axis[i - 1] !== step);
  if (uneven < 0) return [];
  const message = `The ${name} axis is uneven: it goes from ${axis[uneven - 1]} to ${axis[uneven]}, where its step is ${step}.`;
  return [findingAt(placeOf(uneven), 'warning', 'uneven-axis', message)];
}

function checkRanges(table: Table): Finding[] {
  const { ambients, digits, cells, pcScale, places } = table;
  const fault = (place: Place | undefined, code: Code, message: string): Finding[] => [
    findingAt(place, 'error', code, message),
  ];
  const strange = ambients.findIndex((ambient) => !within(ambient, AMBIENTS_DK));
  if (strange >= 0)
    return fault(placeOfAmbient(table, strange), 'axis', `The ambient ${ambients[strange]} is no temperature in dK.`);
  const broken = digits.findIndex((value) => !Number.isSafeInteger(value));
  if (broken >= 0 || (digits[digits.length - 1] - digits[0]) / commonDigitStep(table) > MOST_STEPS) {
    const message = 'The digit axis is not made of whole numbers in reasonable steps.';
    return fault(placeOfRow(table, Math.max(broken, 0)), 'axis', message);
  }
  if (!(pcScale > 0 && Number.isFinite(pcScale)))
    return fault(places?.pcScale, 'pc-scale', `PCSCALEVAL is ${pcScale}; it is usually 100000000.`);
  return cells.some((value) => value > 0) ? [] : fault(places?.start, 'cell', 'No cell has a value.');
}

function isTemperature(cell: number): boolean {
  return cell >= 0 && cell <= MOST_CELL_DK;
}

function checkCells(table: Table): Finding[] {
  const { mistyped, mended } = findMistypedCells(table);
  const fault = (cell: number, code: Code, remark: string): Finding => {
    const message = `The cell ${coordinatesOf(table, cell)} is ${table.cells[cell]}, ${remark}.`;
    return findingAt(placeOfCell(table, cell), 'error', code, message);
  };
  const slips = mistyped.map(({ cell, suggested, breaksOrder }) => {
    const code = breaksOrder && isTemperature(table.cells[cell]) ? 'not-monotonic' : 'cell';
    return fault(cell, code, `where its neighbours suggest ${suggested}`);
  });
  const strange = mended.cells.findIndex((cell) => !isTemperature(cell));
  if (strange >= 0) return [...slips, fault(strange, 'cell', 'which is no temperature in dK')];
  return [...slips, ...checkZeroRow(mended), ...checkMonotonic(mended)];
}

function coordinatesOf({ digits, ambients }: Table, cell: number): string {
  return `at ${digits[Math.floor(cell / ambients.length)]} digits, ambient ${ambients[cell % ambients.length]} dK`;
}

function checkMonotonic(table: Table): Finding[] {
  const { cells, ambients } = table;
  const steps = { count: 0, worst: 0, cell: 0 };
  const holes: number[] = [];
  for (let column = 0; column < ambients.length; column++) {
    let previous = -1;
    for (let cell = column; cell < cells.length; cell += ambients.length) {
      if (cells[cell] === 0) continue;
      if (previous >= 0 && cell - previous > ambients.length) holes.push(previous + ambients.length);
      const drop = previous < 0 ? 0 : cells[previous] - cells[cell];
      if (drop > 0) steps.count++;
      if (drop > steps.worst) Object.assign(steps, { worst: drop, cell });
      previous = cell;
    }
  }
  const findings: Finding[] = [];
  if (steps.count > 0) {
    const message = `The temperature falls as the digits rise in ${count(steps.count, 'place')}; the largest backward step is ${steps.worst / 10} K, ${coordinatesOf(table, steps.cell)}.`;
    const severity = steps.worst > MOST_BACKWARD_STEP_DK ? 'error' : 'warning';
    findings.push(findingAt(placeOfCell(table, steps.cell), severity, 'not-monotonic', message));
  }
  if (holes.length > 0) {
    const message = `Values are missing in ${count(holes.length, 'place')} inside the table, such as ${coordinatesOf(table, holes[0])}. Pixels there get no value.`;
    findings.push(findingAt(placeOfCell(table, holes[0]), 'warning', 'hole', message));
  }
  return findings;
}

/** The most by which a row differs from the ambients, in dK. */
export function missOfAmbients(table: Table, row: number): number {
  const misses = Array.from(tableRow(table, row), (cell, column) => Math.abs(cell - table.ambients[column])).filter(
    (miss, column) => miss !== table.ambients[column],
  );
  return 2 * misses.length > table.ambients.length ? Math.max(...misses) : Infinity;
}

/** No signal means that the object is as warm as the sensor. */
function checkZeroRow(table: Table): Finding[] {
  const { digits } = table;
  const zero = digits.indexOf(0);
  const miss = zero < 0 ? Infinity : missOfAmbients(table, zero);
  if (miss === 0) return [];
  const offsetPlace = table.places?.offset ?? placeOfRow(table, 0);
  const exact = digits.findIndex((_, row) => missOfAmbients(table, row) === 0);
  if (exact >= 0) {
    const message = `TABLEOFFSET is wrong, and so is every temperature: the row that equals the ambients is at ${digits[exact]} digits, not at 0. The offset is ${-digits[0]} and should be ${digits[exact] - digits[0]}.`;
    return [findingAt(offsetPlace, 'error', 'table-offset', message)];
  }
  if (zero < 0 && digits[0] < 0 && digits[digits.length - 1] > 0 && digits[0] % commonDigitStep(table) !== 0) {
    const message = `TABLEOFFSET is wrong: with ${-digits[0]} no row lies at 0 digits.`;
    return [findingAt(offsetPlace, 'error', 'table-offset', message)];
  }
  if (miss === Infinity)
    return [findingAt(offsetPlace, 'warning', 'zero-row', 'There are no values at 0 digits to check the offset by.')];
  const message = `The row at 0 digits should equal the ambients, and misses them by up to ${miss / 10} K.`;
  return [findingAt(placeOfRow(table, zero), miss > MOST_ZERO_ROW_MISS_DK ? 'error' : 'warning', 'zero-row', message)];
}

/** Only what makes temperatures wrong is an error. */
export function checkTable(table: Table): Finding[] {
  // Only a part of such a table has been read.
  if (table.quirks.some(({ code }) => code === 'syntax')) return table.quirks;
  const findings = [
    ...checkAxis('digit', table.digits, (row) => placeOfRow(table, row)),
    ...checkAxis('ambient', table.ambients, (column) => placeOfAmbient(table, column)),
  ];
  // Each check relies on what those before it have found sound.
  for (const check of [checkRanges, checkCells]) if (errorsIn(findings).length === 0) findings.push(...check(table));
  return [...table.quirks, ...findings];
}

export function checkTableMatch(table: Table, wanted: number): Finding[] {
  if (table.number === wanted) return [];
  const message = `The sensor needs table ${wanted}, but ${table.origin} is ${tableTitle(table)}.`;
  return [findingAt(table.places?.number ?? table.places?.start, 'error', 'table-mismatch', message)];
}

/** Undefined for a table that may be used. */
export function unsoundError(table: Table): HtpaError | undefined {
  const errors = errorsIn(checkTable(table));
  if (errors.length === 0) return undefined;
  return htpaError(
    'bad-table',
    `Refusing ${tableTitle(table)} in ${table.origin}, which would give wrong temperatures. ${summarise(errors)}`,
    'Mend the table or get it again. "htpa lut check FILE" lists its faults.',
  );
}

// Makes a table of the arrays and defines that the preprocessor selected.
import { missOfAmbients } from '../../core/checks/table.js';
import { withoutRepeats, type Finding } from '../../core/findings.js';
import { median } from '../../core/statistics.js';
import { contradictionsOf } from '../../core/tables/compiled.js';
import { DEFAULT_PC_SCALE, findingAt, type Place, type Table } from '../../core/tables/table.js';
import { quote } from '../../core/text.js';
import type { CArray } from './c-arrays.js';
import { constantOf } from './c-expression.js';
import { branchesTo } from './c-guards.js';
import type { Declaration, Directive, Outline } from './c-outline.js';
import type { Definition, Definitions, Preprocessor } from './c-preprocessor.js';
import { countQuirks, type Declared } from './declared.js';

/** These decide temperatures. The others only repeat what the data shows. */
const NEEDED = ['TABLENUMBER', 'TABLEOFFSET', 'PCSCALEVAL', 'ADEXPBITS'];

function placeOf({ source }: Definition, main: Outline): Place | undefined {
  return source && { line: source.directive.line, ...(source.file === main ? {} : { file: source.file.path }) };
}

/** An include guard does not count. */
function guardCount({ branch }: Directive): number {
  return branchesTo(branch).filter(({ condition }) => !condition.startsWith('!')).length;
}

/** A sensor's own block may override a general value, and the table's file a header. Anything else is a slip. */
function isOverride({ source: later }: Definition, { source: earlier }: Definition, main: Outline): boolean {
  if (!later || !earlier || (later.file === main && earlier.file !== main)) return true;
  return guardCount(later.directive) > guardCount(earlier.directive);
}

/** The value of a define, if it has one. What is wrong with it goes to `quirks`. */
function readDefine(key: string, macros: Definitions, main: Outline, quirks: Finding[]): Declared | undefined {
  const definition = macros.get(key);
  if (!definition) return undefined;
  const place = placeOf(definition, main);
  const isNeeded = NEEDED.includes(key);
  const value = constantOf(key, macros);
  if (value === undefined) {
    const message = definition.doubtful
      ? `${key} depends on an #if that cannot be worked out.`
      : `${key} cannot be worked out from ${quote(definition.body ?? 'a macro with arguments')}.`;
    quirks.push(findingAt(place, isNeeded ? 'error' : 'warning', 'unreadable-define', `${message} Give it a number.`));
    return undefined;
  }
  for (let earlier = definition.replaced; isNeeded && earlier; earlier = earlier.replaced) {
    if (earlier.body === definition.body) continue;
    const other = constantOf(earlier.body ?? '', macros);
    if (other === undefined || other === value) continue;
    const severity = isOverride(definition, earlier, main) ? 'warning' : 'error';
    const message = `${key} is defined as both ${other} and ${value} for this table. A compiler takes ${value}.`;
    quirks.push(findingAt(place, severity, 'conflicting-defines', message));
    if (severity === 'error') break;
  }
  return { value, place };
}

interface Axis {
  values: number[];
  lines: number[];
  faults: Finding[];
}

type Cells = Pick<Table, 'ambients' | 'cells'> & { cellLines: Uint32Array };

/** What each step of the building works with. */
interface Context {
  /** The table's declaration. */
  start: Place;
  define: (key: string) => Declared | undefined;
  quirks: Finding[];
}

/** The axis in the table's own block, or else the nearest one. */
function axisFor(name: string, tableIndex: number, arrays: CArray[]): Axis {
  const table = arrays[tableIndex].declaration;
  const distance = (array: CArray): number =>
    Math.abs(arrays.indexOf(array) - tableIndex) + (array.declaration.branch === table.branch ? 0 : arrays.length);
  const candidates = arrays.filter(({ declaration }) => declaration.array === name);
  const { rows = [], faults = [] } = candidates.sort((a, b) => distance(a) - distance(b)).at(0) ?? {};
  return { values: rows.flatMap(({ values }) => values), lines: rows.flatMap(({ lines }) => lines), faults };
}

function readCells({ rows }: CArray, axis: Axis, { start, quirks }: Context): Cells {
  const width = Math.round(median(rows.map(({ values }) => values.length))) || 0;
  const ragged = rows.find(({ values }) => values.length !== width);
  if (ragged) {
    const message = `The row has ${ragged.values.length} cells, the others ${width}.`;
    quirks.push(findingAt({ line: ragged.lines[0] }, 'error', 'ragged-row', message));
  }
  if (axis.values.length === 0)
    quirks.push(findingAt(start, 'error', 'axis', 'There is no XTATemps array with the ambients.'));
  else if (axis.values.length !== width) {
    const message = `XTATemps has ${axis.values.length} ambients for ${width} columns. The surplus is ignored.`;
    quirks.push(findingAt({ line: axis.lines[0] }, 'warning', 'declared-count', message));
  }
  const ambients = axis.values.slice(0, width);
  const cells = new Float64Array(rows.length * ambients.length);
  const cellLines = new Uint32Array(cells.length);
  rows.forEach(({ values, lines }, row) => {
    const first = row * ambients.length;
    cells.set(values.slice(0, ambients.length), first);
    cellLines.fill(lines[0], first, first + ambients.length).set(lines.slice(0, ambients.length), first);
  });
  return { ambients, cells, cellLines };
}

function digitStep({ values, lines }: Axis, rows: number, ambientRow: number, context: Context): number {
  const { start, define, quirks } = context;
  const warn = (place: Place | undefined, message: string): number =>
    quirks.push(findingAt(place, 'warning', 'declared-axis', message));
  const [bits, declared, offset] = [define('ADEXPBITS'), define('ADEQUIDISTANCE'), define('TABLEOFFSET')];
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const axisStep = steps.length > 0 ? Math.round(median(steps)) : undefined;
  const candidates = [bits && 2 ** bits.value, axisStep, declared?.value].filter((each) => each !== undefined);
  // Where they disagree, the data decides: the right step puts the row of ambients at 0 digits.
  const step = candidates.slice(0, 2).find((each) => each * ambientRow === offset?.value) ?? candidates.at(0);
  if (step === undefined) {
    quirks.push(
      findingAt(start, 'error', 'no-defines', 'Neither ADEXPBITS nor YADValues gives the digits of the rows.'),
    );
    return 1;
  }
  if (bits && 2 ** bits.value !== step)
    warn(bits.place, `ADEXPBITS is ${bits.value}, but the rows are ${step} digits apart.`);
  if (declared && declared.value !== step)
    warn(declared.place, `ADEQUIDISTANCE is ${declared.value}, but the rows are ${step} digits apart.`);
  if (values.length > 0 && values.length !== rows)
    warn({ line: lines[0] }, `YADValues has ${values.length} entries for ${rows} rows. The rows win.`);
  const drift = values.findIndex((value, i) => value !== i * step);
  if (drift >= 0)
    warn({ line: lines[drift] }, `YADValues has ${values[drift]} where ${drift * step} is due. The even step wins.`);
  return step;
}

function digitsOf(table: Table, array: CArray, axis: Axis, context: Context): number[] {
  const ambientRow = array.rows.findIndex((_, row) => missOfAmbients(table, row) === 0);
  const step = digitStep(axis, array.rows.length, ambientRow, context);
  const offset = context.define('TABLEOFFSET')?.value;
  if (offset === undefined) {
    const outcome =
      ambientRow < 0
        ? 'the digits of its rows are unknown'
        : `${ambientRow * step} is taken from the row that equals the ambients`;
    const message = `No TABLEOFFSET is known for this table, here or in a header beside the file, so ${outcome}.`;
    context.quirks.push(findingAt(context.start, ambientRow < 0 ? 'error' : 'warning', 'no-defines', message));
  }
  return array.rows.map((_, row) => row * step - (offset ?? Math.max(ambientRow, 0) * step));
}

function ambientStepQuirks({ ambients }: Table, declared: Declared | undefined): Finding[] {
  if (!declared || ambients.length < 2 || declared.value === ambients[1] - ambients[0]) return [];
  const message = `TAEQUIDISTANCE is ${declared.value}, which XTATemps contradicts. The data wins.`;
  return [findingAt(declared.place, 'warning', 'declared-axis', message)];
}

function contradictionsIn(
  table: Table,
  ambientAxis: Axis,
  digitAxis: Axis,
  { define }: Context,
): Table['contradictions'] {
  const columns = define('NROFTAELEMENTS')?.value;
  return contradictionsOf(table, {
    ADEXPBITS: define('ADEXPBITS')?.value,
    ADEQUIDISTANCE: define('ADEQUIDISTANCE')?.value,
    TAEQUIDISTANCE: define('TAEQUIDISTANCE')?.value,
    // Surplus columns do no harm while XTATemps has their ambients.
    NROFTAELEMENTS: columns !== undefined && columns > ambientAxis.values.length ? columns : undefined,
    YADValues: digitAxis.values.length > 0 ? digitAxis.values.slice(0, table.digits.length) : undefined,
  });
}

function unseenScaleQuirks({ macros, missingIncludes, scaleVariableIn }: Preprocessor, start: Place): Finding[] {
  if (scaleVariableIn !== undefined && !macros.has('PCSCALEVAL')) {
    const message = `PCSCALEVAL is a variable in ${scaleVariableIn}, which htpa does not evaluate. Make it a #define.`;
    return [findingAt(start, 'error', 'unreadable-define', message)];
  }
  if (macros.has('PCSCALEVAL') || missingIncludes.length === 0) return [];
  const [{ line, header }] = missingIncludes;
  const message = `${quote(header)} is not beside this file and may define PCSCALEVAL. ${DEFAULT_PC_SCALE} is assumed.`;
  return [findingAt({ line }, 'warning', 'missing-include', message)];
}

export function buildTable(
  main: Outline,
  declaration: Declaration,
  arrays: CArray[],
  preprocessor: Preprocessor,
): Table {
  const index = arrays.findIndex((each) => each.declaration === declaration);
  const array = arrays[index];
  const [ambientAxis, digitAxis] = [axisFor('XTATemps', index, arrays), axisFor('YADValues', index, arrays)];
  const faults = [...array.faults, ...ambientAxis.faults, ...digitAxis.faults];
  const quirks = [...faults];
  const define: Context['define'] = (key) => readDefine(key, preprocessor.macros, main, quirks);
  const context: Context = { start: { line: declaration.line }, define, quirks };
  const { ambients, cells, cellLines } = readCells(array, ambientAxis, context);
  const scale = define('PCSCALEVAL');
  const table: Table = {
    number: define('TABLENUMBER')?.value,
    origin: main.path,
    digits: [],
    ambients,
    cells,
    pcScale: scale?.value ?? DEFAULT_PC_SCALE,
    quirks,
    places: {
      start: context.start,
      number: define('TABLENUMBER')?.place,
      offset: define('TABLEOFFSET')?.place,
      pcScale: scale?.place,
      ambientLines: ambientAxis.lines,
      cellLines,
    },
  };
  table.digits = digitsOf(table, array, digitAxis, context);
  table.contradictions = contradictionsIn(table, ambientAxis, digitAxis, context);
  quirks.push(
    ...ambientStepQuirks(table, define('TAEQUIDISTANCE')),
    ...countQuirks(define, array.rows.length, ambients.length),
    ...unseenScaleQuirks(preprocessor, context.start),
  );
  // What else seems wrong with a half-read array only follows from its syntax error.
  return { ...table, quirks: faults.some(({ code }) => code === 'syntax') ? faults : withoutRepeats(quirks) };
}

import { missOfAmbients } from '../../checks/table.js';
import { finding, withoutRepeats, type Finding } from '../../findings.js';
import { median } from '../../statistics.js';
import { countQuirks, DEFAULT_PC_SCALE, type Table } from '../../tables/table.js';
import type { CArray, CSource, Define } from './c-scanner.js';

/** Wraps all the tables of a file, and names none of them. */
const OUTER_GUARD = 'ReadToFromTable';

type DefineLookUp = (key: string) => number | undefined;

/** What the defines of a file and of the headers beside it say. */
interface Defines {
  own: Define[];
  neighbours: Define[];
  /** Names that a compiler would find defined. */
  active: Set<string>;
  /** Names that guard a table or a table's number. */
  sensors: Set<string>;
}

function nameOf({ guards }: CArray): string | undefined {
  return guards.findLast((guard) => guard !== OUTER_GUARD);
}

/** A define in the table's own #ifdef block wins over a general one, and the table's own file over its neighbours. */
function definesFor(array: CArray, { own, neighbours, active, sensors }: Defines, quirks: Finding[]): DefineLookUp {
  const name = nameOf(array);
  const isGeneral = (guard: string): boolean =>
    array.guards.includes(guard) || (active.has(guard) && !sensors.has(guard));
  const scopes: ((define: Define) => boolean)[] =
    name === undefined
      ? [({ guards }) => guards.length > 0 && guards.every((guard) => active.has(guard))]
      : [({ guards }) => guards.at(-1) === name, ({ guards }) => guards.includes(name)];
  scopes.push(({ guards }) => guards.every(isGeneral));
  const tiers = scopes.flatMap((applies) => [own.filter(applies), neighbours.filter(applies)]);
  return (key) => {
    for (const tier of tiers) {
      const values = [
        ...new Set(tier.flatMap(({ name, value }) => (name === key && value !== undefined ? [value] : []))),
      ];
      const matters = ['TABLENUMBER', 'TABLEOFFSET', 'PCSCALEVAL', 'ADEXPBITS'].includes(key);
      if (values.length > 1 && matters) {
        quirks.push(
          finding('error', 'conflicting-defines', `${key} is defined as both ${values.join(' and ')} for this table.`),
        );
      }
      if (values.length > 0) return values[0];
    }
    return undefined;
  };
}

/** The axis with the same guards that is nearest in the file, or else one that all tables share. */
function axisFor(table: CArray, name: CArray['name'], arrays: CArray[]): number[] {
  const distance = (array: CArray): number => Math.abs(arrays.indexOf(array) - arrays.indexOf(table));
  const [nearest] = arrays
    .filter((array) => array.name === name && array.guards.every((guard) => table.guards.includes(guard)))
    .sort((a, b) => b.guards.length - a.guards.length || distance(a) - distance(b));
  return nearest?.rows.flatMap(({ values }) => values) ?? [];
}

function readCells(array: CArray, declaredAmbients: number[], quirks: Finding[]): Pick<Table, 'ambients' | 'cells'> {
  const width = Math.round(median(array.rows.map(({ values }) => values.length))) || 0;
  const ragged = array.rows.find(({ values }) => values.length !== width);
  if (ragged) {
    quirks.push(
      finding(
        'error',
        'ragged-row',
        `The row in line ${ragged.line} has ${ragged.values.length} cells, the others ${width}.`,
      ),
    );
  }
  if (declaredAmbients.length === 0)
    quirks.push(finding('error', 'axis', 'There is no XTATemps array with the ambients.'));
  else if (declaredAmbients.length !== width) {
    const message = `XTATemps has ${declaredAmbients.length} ambients for ${width} columns. The surplus is ignored.`;
    quirks.push(finding('warning', 'declared-count', message));
  }
  const ambients = declaredAmbients.slice(0, width);
  const cells = new Float64Array(array.rows.length * ambients.length);
  array.rows.forEach(({ values }, row) => cells.set(values.slice(0, ambients.length), row * ambients.length));
  return { ambients, cells };
}

function digitStep(define: DefineLookUp, axis: number[], rows: number, ambientRow: number, quirks: Finding[]): number {
  const warn = (message: string): number => quirks.push(finding('warning', 'declared-axis', message));
  const [bits, declared, offset] = [define('ADEXPBITS'), define('ADEQUIDISTANCE'), define('TABLEOFFSET')];
  const axisStep = axis.length > 1 ? Math.round(median(axis.slice(1).map((value, i) => value - axis[i]))) : undefined;
  const candidates = [bits === undefined ? undefined : 2 ** bits, axisStep, declared].filter(
    (each) => each !== undefined,
  );
  // Where they disagree, the data decides: the right step puts the row of ambients at 0 digits.
  const step = candidates.slice(0, 2).find((each) => each * ambientRow === offset) ?? candidates.at(0);
  if (step === undefined) {
    quirks.push(finding('error', 'no-defines', 'Neither ADEXPBITS nor YADValues gives the digits of the rows.'));
    return 1;
  }
  if (bits !== undefined && 2 ** bits !== step) warn(`ADEXPBITS is ${bits}, but the rows are ${step} digits apart.`);
  if (declared !== undefined && declared !== step)
    warn(`ADEQUIDISTANCE is ${declared}, but the rows are ${step} digits apart.`);
  if (axis.length > 0 && axis.length !== rows)
    warn(`YADValues has ${axis.length} entries for ${rows} rows. The rows win.`);
  const drift = axis.findIndex((value, i) => value !== i * step);
  if (drift >= 0) warn(`YADValues has ${axis[drift]} where ${drift * step} is due. The even step wins.`);
  return step;
}

function buildTable(origin: string, array: CArray, source: CSource, defines: Defines): Table {
  const quirks: Finding[] = [];
  const define = definesFor(array, defines, quirks);
  const name = nameOf(array);
  const isChoice = (each: Define): boolean =>
    each.name === name && !each.guards.some((guard) => defines.sensors.has(guard) && !defines.active.has(guard));
  const table: Table = {
    number: define('TABLENUMBER'),
    name,
    chosen: defines.own.some(isChoice) || defines.neighbours.some(isChoice),
    origin,
    digits: [],
    ...readCells(array, axisFor(array, 'XTATemps', source.arrays), quirks),
    pcScale: define('PCSCALEVAL') ?? DEFAULT_PC_SCALE,
    quirks,
  };
  const rows = array.rows.length;
  const ambientRow = array.rows.findIndex((_, row) => missOfAmbients(table, row) === 0);
  const step = digitStep(define, axisFor(array, 'YADValues', source.arrays), rows, ambientRow, quirks);
  const offset = define('TABLEOFFSET');
  if (offset === undefined) {
    const outcome =
      ambientRow < 0
        ? 'the digits of its rows are unknown'
        : `${ambientRow * step} is taken from the row that equals the ambients`;
    const message = `No TABLEOFFSET is defined for this table, here or in a header beside the file, so ${outcome}.`;
    quirks.push(finding(ambientRow < 0 ? 'error' : 'warning', 'no-defines', message));
  }
  table.digits = array.rows.map((_, row) => row * step - (offset ?? Math.max(ambientRow, 0) * step));

  const ambientStep = define('TAEQUIDISTANCE');
  if (ambientStep !== undefined && table.ambients.length > 1 && ambientStep !== table.ambients[1] - table.ambients[0]) {
    quirks.push(
      finding(
        'warning',
        'declared-axis',
        `TAEQUIDISTANCE is ${ambientStep}, which XTATemps contradicts. The data wins.`,
      ),
    );
  }
  quirks.push(...countQuirks(define('NROFADELEMENTS'), define('NROFTAELEMENTS'), rows, table.ambients.length));
  table.quirks = withoutRepeats(quirks);
  return table;
}

/** The tables of one C file. `headers` are the defines of the files beside it. */
export function tablesOfCSource(origin: string, source: CSource, headers: Define[][]): Table[] {
  const neighbours = headers.flat();
  const all = [...neighbours, ...source.defines];
  const tables = source.arrays.filter(({ name }) => name === 'TempTable');
  const active = new Set([OUTER_GUARD]);
  for (const { name, guards } of all) if (guards.every((guard) => active.has(guard))) active.add(name);
  const numbered = all.flatMap(({ name, guards }) => (name === 'TABLENUMBER' ? guards.slice(-1) : []));
  const sensors = new Set([...numbered, ...tables.flatMap((array) => nameOf(array) ?? [])]);
  return tables.map((array) => buildTable(origin, array, source, { own: source.defines, neighbours, active, sensors }));
}

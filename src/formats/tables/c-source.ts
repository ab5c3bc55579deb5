// Preprocesses a C file once for each of its tables, as if that table's sensor had been chosen.
import { findingAt, tableHash, type Table } from '../../core/tables/table.js';
import { MOST_TABLES, tooLargeError } from '../io/size-limits.js';
import { ArrayReader, type CArray } from './c-arrays.js';
import { conditionHolds } from './c-expression.js';
import { branchesTo, namingGuard, waysInto, type Guard } from './c-guards.js';
import type { Branch, Declaration, Directive, Outline } from './c-outline.js';
import { macroNameOf, Preprocessor, type Assumptions, type Definitions } from './c-preprocessor.js';
import { buildTable } from './c-table.js';

const NO_ASSUMPTIONS: Assumptions = { guards: [], branches: [], dropped: new Set() };

/** One way to a table, or to a define of a table's number. */
interface Block {
  file: Outline;
  branch?: Branch;
  guards: Guard[];
}

interface Pass {
  preprocessor: Preprocessor;
  arrays: CArray[];
}

function definesOf({ pieces }: Outline, macro: string): Directive[] {
  return pieces.filter(
    (piece): piece is Directive =>
      piece.kind === 'directive' && piece.keyword === 'define' && macroNameOf(piece) === macro,
  );
}

function numberBlocksOf(file: Outline): Block[] {
  return definesOf(file, 'TABLENUMBER')
    .slice(0, 5 * MOST_TABLES)
    .flatMap(({ branch }) => waysInto(branch).map((guards) => ({ file, branch, guards })));
}

function needs(guards: Guard[], wanted: Guard): boolean {
  return guards.some(({ macro, defined, value }) => defined && macro === wanted.macro && value === wanted.value);
}

function holds({ macro, defined, value }: Guard, macros: Definitions): boolean {
  if (value !== undefined) return macros.has(macro) && conditionHolds(`${macro} == ${value}`, macros) === true;
  return defined === (macros.has(macro) && macros.get(macro)?.body !== '0');
}

/** Ways into one array that end in the same table count once, and those that find no number yield to those that do. */
function distinct(tables: Table[]): Table[] {
  if (tables.length < 2) return tables;
  const numbered = tables.filter(({ number }) => number !== undefined);
  const chosenLast = (numbered.length > 0 ? numbered : tables).toSorted((a, b) => Number(a.chosen) - Number(b.chosen));
  return [...new Map(chosenLast.map((table) => [`${table.number} ${tableHash(table)}`, table])).values()];
}

class CSource {
  private readonly ways: Map<Declaration, Guard[][]>;
  private readonly numberBlocks: Block[];
  /** The macros as the files stand, with the user's own choice of sensor. */
  private readonly asWritten: Definitions;

  constructor(
    private readonly main: Outline,
    private readonly headers: Outline[],
  ) {
    this.ways = new Map(main.tables.map((table) => [table, waysInto(table.branch)]));
    if ([...this.ways.values()].flat().length > MOST_TABLES)
      throw tooLargeError(main.path, `${MOST_TABLES} tables in a file`);
    this.numberBlocks = [main, ...headers].flatMap(numberBlocksOf);
    const prelude = headers.filter(({ tables }) => tables.length === 0);
    this.asWritten = new Preprocessor(main, headers, NO_ASSUMPTIONS).run(prelude).macros;
  }

  tables(): Table[] {
    return [...this.ways].flatMap(([table, ways]) => distinct(ways.map((guards) => this.tableBehind(guards, table))));
  }

  /** The defines that choose another sensor, which a user would comment out to get this one. */
  private rivalChoices(sensor: Guard | undefined): Set<Directive> {
    if (!sensor) return new Set();
    const ways = [...[...this.ways.values()].flat(), ...this.numberBlocks.map(({ guards }) => guards)];
    const rivals = new Set(ways.flatMap((way) => namingGuard(way)?.macro ?? []));
    for (const way of ways) if (needs(way, sensor)) for (const { macro } of way) rivals.delete(macro);
    const dropped = new Set<Directive>();
    for (const macro of rivals) {
      for (let each = this.asWritten.get(macro); each?.source; each = each.replaced) dropped.add(each.source.directive);
    }
    return dropped;
  }

  private pass(table: Declaration, assumed: Assumptions, prelude: Outline[]): Pass {
    const reader = new ArrayReader(table);
    const preprocessor = new Preprocessor(this.main, this.headers, assumed, reader.read.bind(reader)).run(prelude);
    return { preprocessor, arrays: reader.finish() };
  }

  /** Heimann's table files need not include their header, so the headers beside them fill in what is lacking. */
  private preprocess(table: Declaration, guards: Guard[]): Pass {
    const sensor = namingGuard(guards);
    const assumed = { guards, branches: branchesTo(table.branch), dropped: this.rivalChoices(sensor) };
    const has = ({ preprocessor }: Pass, key: string): boolean => preprocessor.macros.has(key);
    const alone = this.pass(table, assumed, []);
    const isComplete = has(alone, 'TABLEOFFSET') && (this.ways.size === 1 || has(alone, 'PCSCALEVAL'));
    if (isComplete && has(alone, 'TABLENUMBER')) return alone;

    const blocks = sensor ? this.numberBlocks.filter((block) => needs(block.guards, sensor)) : [];
    const ownBlocks = blocks.filter(
      ({ file }) => file === this.main || !has(alone, 'TABLENUMBER') || file.tables.length === 0,
    );
    const isOthers = (header: Outline): boolean =>
      header.tables.length > 0 || (blocks.length > 0 && this.numberBlocks.some(({ file }) => file === header));
    const prelude = this.headers.filter((header) => !isOthers(header) || ownBlocks.some(({ file }) => file === header));
    const helped = prelude.length > 0 ? this.pass(table, assumed, prelude) : alone;
    if (has(helped, 'TABLENUMBER') || ownBlocks.length !== 1) return helped;

    // The sensor's block lies inside another #if, such as its family's, that nobody has switched on.
    const [block] = ownBlocks;
    const both = [...block.guards.filter(({ defined }) => defined), ...guards];
    return this.pass(table, { ...assumed, guards: both }, prelude);
  }

  private tableBehind(guards: Guard[], declaration: Declaration): Table {
    const { preprocessor, arrays } = this.preprocess(declaration, guards);
    const table = buildTable(this.main, declaration, arrays, preprocessor);
    if (this.main.unpairedLine !== undefined) {
      // After a lost #endif a table lies in the block of the one before it, and would inherit its defines.
      const isFirst = arrays.find((array) => array.declaration.array === 'TempTable')?.declaration === declaration;
      const message = 'The #if and #endif lines do not pair up.';
      const place = { line: this.main.unpairedLine };
      table.quirks.push(findingAt(place, isFirst ? 'warning' : 'error', 'unpaired-if', message));
    }
    const sensor = namingGuard(guards);
    if (!sensor) return { ...table, chosen: false };
    const name = sensor.value === undefined ? sensor.macro : `${sensor.macro}=${sensor.value}`;
    const chosen = guards.every((guard) => guard.depth < sensor.depth || holds(guard, this.asWritten));
    return { ...table, name, chosen };
  }
}

/** The tables of one C file. `readHeaders` gives the headers beside it, and is called only if they may matter. */
export function tablesOfCSource(main: Outline, readHeaders: () => Outline[]): Table[] {
  const includes = main.pieces.some((piece) => piece.kind === 'directive' && piece.keyword === 'include');
  if (main.tables.length === 1 && !includes) {
    const alone = new CSource(main, []).tables();
    const isComplete = ({ number, quirks }: Table): boolean =>
      number !== undefined && !quirks.some(({ code }) => code === 'no-defines' || code === 'unreadable-define');
    if (alone.every(isComplete)) return alone;
  }
  return new CSource(main, readHeaders()).tables();
}

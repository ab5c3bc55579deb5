import { htpaError, type HtpaError } from '../errors.js';
import { quote } from '../text.js';
import { tableHash, tableTitle, type Table } from './table.js';

export function missingTableError(number: number, searched: string): HtpaError {
  return htpaError(
    'no-table',
    `No look-up table number ${number} was found in ${searched}.`,
    `Table ${number} comes with the sensor (Table.c, lookuptable.h or a CSV); Heimann's support has it too. Pass it with --table, or keep it with "htpa lut import FILE". Raw captures need none: use --stage raw.`,
  );
}

export function hasName(table: Table, name: string | undefined): boolean {
  return name === undefined || table.name?.toLowerCase() === name.toLowerCase();
}

export function tablesNamed(tables: Table[], name: string | undefined): Table[] {
  if (name === undefined) return tables;
  const named = tables.filter((table) => hasName(table, name));
  if (named.length > 0) return named;
  throw htpaError('no-table', `No table is named ${quote(name)}.`, 'List the names with "htpa lut check FILE".');
}

/** The tables with that number: one, unless different ones are left after the C header's own choice. */
export function candidatesFor(tables: Table[], number: number): Table[] {
  const numbered = tables.filter((table) => table.number === number);
  const candidates = numbered.filter(
    (table) => table.chosen || !numbered.some((other) => other.chosen && other.origin === table.origin),
  );
  return candidates.length > 1 && new Set(candidates.map(tableHash)).size === 1 ? [candidates[0]] : candidates;
}

export function ambiguityError(candidates: Table[]): HtpaError {
  return htpaError(
    'ambiguous-table',
    `Different tables share number ${candidates[0].number}: ${candidates.map((table) => `${tableTitle(table)} in ${table.origin}`).join('; ')}.`,
    'Say which one belongs to your sensor: pass its file with --table, or its name with --table-name.',
  );
}

export function chooseTable(tables: Table[], number: number): Table | undefined {
  const candidates = candidatesFor(tables, number);
  if (candidates.length > 1) throw ambiguityError(candidates);
  return candidates.at(0);
}

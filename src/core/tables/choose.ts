import { unsafeError, usageError, type HtpaError } from '../errors.js';
import { quote } from '../text.js';
import { tableHash, tableTitle, type Table } from './table.js';

export function missingTableError(number: number, searched: string): HtpaError {
  return usageError(
    'no-table',
    `No look-up table number ${number} was found in ${searched}.`,
    `Table ${number} comes with the sensor (Table.c, lookuptable.h or a CSV); Heimann's support has it too. Pass it with --table, or keep it with "htpa lut import FILE". Raw captures need none: use --stage raw.`,
  );
}

export function tablesNamed(tables: Table[], name: string | undefined): Table[] {
  if (name === undefined) return tables;
  const named = tables.filter((table) => table.name?.toLowerCase() === name.toLowerCase());
  if (named.length > 0) return named;
  throw usageError('no-table', `No table is named ${quote(name)}.`, 'List the names with "htpa lut check FILE".');
}

/** The one table with that number. Between different ones only the C header's own choice decides. */
export function chooseTable(tables: Table[], number: number): Table | undefined {
  const numbered = tables.filter((table) => table.number === number);
  const candidates = numbered.filter(
    (table) => table.chosen || !numbered.some((other) => other.chosen && other.origin === table.origin),
  );
  if (candidates.length < 2 || new Set(candidates.map(tableHash)).size === 1) return candidates.at(0);
  throw unsafeError(
    'ambiguous-table',
    `Different tables share number ${number}: ${candidates.map((table) => `${tableTitle(table)} in ${table.origin}`).join('; ')}.`,
    'Say which one belongs to your sensor: pass its file with --table, or its name with --table-name.',
  );
}

import { assertSoundTable, checkTableMatch } from '../../checks/table.js';
import { unsafeError } from '../../errors.js';
import { summarise, type Warn } from '../../findings.js';
import { chooseTable, missingTableError, tablesNamed } from '../../tables/choose.js';
import type { Table } from '../../tables/table.js';
import { isFolder } from '../io/folders.js';
import { libraryFolder } from './library.js';
import { readTableFolder, readTables } from './table-file.js';

export interface TableRequest {
  /** A file or a folder. It comes before the table inside a capture. */
  table?: string;
  /** Picks one table of a C file by its #ifdef name. */
  tableName?: string;
  allowTableMismatch?: boolean;
  /** A saved file or folder. It comes after the table inside a capture, and before the library. */
  savedTable?: string;
}

function searchFolder(folder: string, number: number, name: string | undefined): Table | undefined {
  const { tables, errors } = readTableFolder(folder, number);
  const table = chooseTable(tablesNamed(tables, name), number);
  if (!table && errors.length > 0) throw errors[0].adding(`No other file in ${folder} has table ${number}.`);
  return table;
}

/** A file that was named for this run must be the right one. */
function takeFromFile(path: string, number: number, request: TableRequest): Table {
  const tables = tablesNamed(readTables(path), request.tableName);
  const table = chooseTable(tables, number);
  if (table) return table;
  if (tables.length > 1) throw missingTableError(number, path);
  if (request.allowTableMismatch) return tables[0];
  throw unsafeError(
    'table-mismatch',
    summarise(checkTableMatch(tables[0], number)),
    `Another table gives wrong temperatures. Table ${number} comes with the sensor, or from Heimann's support. To use this one regardless, add --allow-table-mismatch.`,
  );
}

function search(number: number, own: Table | undefined, request: TableRequest): Table {
  const { table: given, savedTable, tableName } = request;
  if (given !== undefined && !isFolder(given)) return takeFromFile(given, number, request);
  const inPlace = (path: string | undefined): Table | undefined => {
    if (path === undefined) return undefined;
    return isFolder(path)
      ? searchFolder(path, number, tableName)
      : chooseTable(tablesNamed(readTables(path), tableName), number);
  };
  const table = inPlace(given) ?? own ?? inPlace(savedTable) ?? searchFolder(libraryFolder(), number, undefined);
  if (table) return table;
  throw missingTableError(number, [given, savedTable, 'the table library'].filter(Boolean).join(' or '));
}

/** The sound table for a sensor with that table number. `own` is the one that came with the frames. */
export function findTable(number: number, own: Table | undefined, request: TableRequest, warn: Warn): Table {
  const table = search(number, own, request);
  assertSoundTable(table);
  for (const { code, message } of checkTableMatch(table, number)) warn(code, message);
  return table;
}

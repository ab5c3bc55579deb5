import { checkTableMatch, unsoundError } from '../core/checks/table.js';
import { htpaError, HtpaError } from '../core/errors.js';
import { summarise } from '../core/findings.js';
import { chooseTable, hasName, missingTableError, tablesNamed } from '../core/tables/choose.js';
import type { Table } from '../core/tables/table.js';
import { isFolder, libraryFolder } from '../formats/io/folders.js';
import type { RunFiles } from '../formats/io/run-files.js';
import { readTableFolder, readTables } from '../formats/tables/table-file.js';
import type { TableOptions } from './options/sets.js';
import type { Run } from './run.js';

function chooseNamed(tables: Table[], number: number, name: string | undefined): Table | undefined {
  const named = tables.filter((each) => hasName(each, name));
  return chooseTable(named, number);
}

function searchFolder(folder: string, number: number, name: string | undefined, files: RunFiles): Table | undefined {
  const { tables, errors } = readTableFolder(folder, files, number);
  const table = chooseNamed(tables, number, name);
  if (!table && errors.length > 0) throw errors[0].adding(`No other file in ${folder} has table ${number}.`);
  return table;
}

/** A file that was named for this run must be the right one. */
function takeFromFile(path: string, number: number, request: TableOptions, files: RunFiles): Table | undefined {
  const tables = tablesNamed(readTables(path, files), request.tableName);
  const table = chooseTable(tables, number);
  if (table || tables.length > 1) return table;
  if (request.allowTableMismatch) return tables[0];
  throw htpaError(
    'table-mismatch',
    summarise(checkTableMatch(tables[0], number)),
    `Another table gives wrong temperatures. Table ${number} comes with the sensor, or from Heimann's support. To use this one regardless, add --allow-table-mismatch.`,
  );
}

function search(number: number, own: Table | undefined, request: TableOptions, files: RunFiles): Table | HtpaError {
  const { table: given, savedTable, tableName } = request;
  if (given !== undefined && !isFolder(given))
    return takeFromFile(given, number, request, files) ?? missingTableError(number, given);
  const inPlace = (path: string | undefined): Table | undefined => {
    if (path === undefined) return undefined;
    if (isFolder(path)) return searchFolder(path, number, tableName, files);
    return chooseNamed(readTables(path, files), number, tableName);
  };
  const table = inPlace(given) ?? own ?? inPlace(savedTable) ?? searchFolder(libraryFolder(), number, undefined, files);
  return table ?? missingTableError(number, [given, savedTable, 'the table library'].filter(Boolean).join(' or '));
}

/**
 * The sound table for a sensor with that table number, or what to say if there is none. `own` is the one that came
 * with the frames. A table that is there but wrong is thrown.
 */
export function findTable(
  number: number,
  own: Table | undefined,
  request: TableOptions,
  { files, warn }: Run,
): Table | HtpaError {
  const table = search(number, own, request, files);
  if (table instanceof HtpaError) return table;
  const error = unsoundError(table);
  if (error) throw error;
  const doubts = table.quirks.filter(({ code }) => code === 'missing-include');
  for (const { code, message } of [...doubts, ...checkTableMatch(table, number)]) warn(code, message);
  return table;
}

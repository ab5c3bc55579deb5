import { copyFileSync, existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { unsafeError } from '../../errors.js';
import { tableHash, type Table } from '../../tables/table.js';
import { attempt } from '../io/file-errors.js';
import { dataFolder, makeFolder, unusedPath } from '../io/folders.js';
import { writeWholeFile } from '../io/output-file.js';
import { formatCsvTable } from './csv-table.js';
import { readTables } from './table-file.js';

export function libraryFolder(): string {
  return join(dataFolder(), 'tables');
}

export interface Imported {
  path: string;
  outcome: 'imported' | 'unchanged' | 'replaced';
}

function holds(path: string, table: Table): boolean {
  try {
    return tableHash(readTables(path)[0]) === tableHash(table);
  } catch {
    // A damaged entry is as different as another table, and can be replaced the same way.
    return false;
  }
}

/** The library has one table a number. One that is replaced moves to the subfolder `replaced`. */
export function importTable(table: Table, replace: boolean): Imported {
  const path = join(makeFolder(libraryFolder()), `tn${table.number}.csv`);
  const taken = existsSync(path);
  if (taken && holds(path, table)) return { path, outcome: 'unchanged' };
  if (taken && !replace) {
    throw unsafeError(
      'table-conflict',
      `The library already has a different table ${table.number}, in ${path}.`,
      'Keep it and pass the other with --table when you need it, or replace it with --replace.',
    );
  }
  if (taken) {
    const kept = unusedPath(join(makeFolder(join(libraryFolder(), 'replaced')), basename(path)));
    attempt('write', kept, () => copyFileSync(path, kept));
  }
  writeWholeFile(path, formatCsvTable(table), { overwrite: true });
  return { path, outcome: taken ? 'replaced' : 'imported' };
}

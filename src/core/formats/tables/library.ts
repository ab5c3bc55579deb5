import { copyFileSync, existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { assertSoundTable, checkTable, checkTableMatch } from '../../checks/table.js';
import { HtpaError, unsafeError, usageError } from '../../errors.js';
import { summarise, type Warn } from '../../findings.js';
import { chooseTable, missingTableError } from '../../tables/choose.js';
import { tableHash, type Table } from '../../tables/table.js';
import { attempt } from '../io/file-errors.js';
import { dataFolder, makeFolder, unusedPath } from '../io/folders.js';
import { writeWholeFile } from '../io/output-file.js';
import { formatCsvTable } from './csv-table.js';
import { readTables } from './table-file.js';

export function libraryFolder(): string {
  return join(dataFolder(), 'tables');
}

interface Imported {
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
function importTable(table: Table, replace: boolean): Imported {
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

export interface ImportResult {
  number: number | null;
  name: string | null;
  outcome: Imported['outcome'] | 'skipped';
  path?: string;
  error?: HtpaError;
}

function withNumber(tables: Table[], number: number | undefined): Table[] {
  if (number === undefined) return tables;
  if (tables.length === 1 && tables[0].number === undefined) return [{ ...tables[0], number }];
  const numbered = tables.filter((table) => table.number === number);
  if (numbered.length > 0) return numbered;
  if (tables.length > 1) throw missingTableError(number, tables[0].origin);
  throw unsafeError(
    'table-mismatch',
    summarise(checkTableMatch(tables[0], number)),
    'A table cannot be given another number.',
  );
}

function assertImportable(table: Table, others: Table[]): void {
  if (table.number === undefined) {
    throw usageError(
      'no-table-number',
      'The table has no number.',
      'If you are sure of its number, give it with --number.',
    );
  }
  const chosen = chooseTable(others, table.number) ?? table;
  if (tableHash(chosen) !== tableHash(table)) {
    throw usageError(
      'not-chosen',
      `The header chooses ${chosen.name} for this number.`,
      'To import this one, name it with --table-name.',
    );
  }
  assertSoundTable(table);
}

/** Imports what it can of the tables of one file, and says why not for the rest. */
export function importTables(
  all: Table[],
  options: { number?: number; replace?: boolean },
  warn: Warn,
): ImportResult[] {
  const tables = withNumber(all, options.number);
  return tables.map((table) => {
    const identity = { number: table.number ?? null, name: table.name ?? null };
    try {
      assertImportable(table, tables);
      if (tables.length === 1) for (const { code, message } of checkTable(table)) warn(code, message);
      return { ...identity, ...importTable(table, options.replace ?? false) };
    } catch (error) {
      if (!(error instanceof HtpaError) || error.code === 'cannot-write') throw error;
      return { ...identity, outcome: 'skipped', error };
    }
  });
}

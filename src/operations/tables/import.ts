import { basename, join } from 'node:path';
import { checkTable, checkTableMatch, unsoundError } from '../../core/checks/table.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { summarise, verdictOf, withoutRepeats, type Finding, type Verdict } from '../../core/findings.js';
import { ambiguityError, candidatesFor, missingTableError, tablesNamed } from '../../core/tables/choose.js';
import { findingAt, tableHash, type Table } from '../../core/tables/table.js';
import { ByteReader } from '../../formats/io/byte-reader.js';
import { exists, isFolder, libraryFolder, makeFolder, unusedPath } from '../../formats/io/folders.js';
import type { RunFiles } from '../../formats/io/run-files.js';
import { formatCsvTable } from '../../formats/tables/csv-table.js';
import { parseTables, readTableFolder, readTables } from '../../formats/tables/table-file.js';
import { whole } from '../../session/options/kinds.js';
import { option, type OptionValues } from '../../session/options/option.js';
import { pick, READING_RUN_OPTIONS } from '../../session/options/sets.js';
import { startJob, type Run } from '../../session/run.js';

export const IMPORT_OPTIONS = {
  number: option(whole(1, 65_534), 'Import only the table with this number, or give it to a table that has none.'),
  ...pick('tableName', 'replace'),
  ...READING_RUN_OPTIONS,
};
export type ImportOptions = OptionValues<typeof IMPORT_OPTIONS>;

export interface ImportResult {
  number: number | null;
  name: string | null;
  /** Where it was read. */
  file: string;
  outcome: 'imported' | 'unchanged' | 'replaced' | 'skipped';
  path?: string;
  error?: HtpaError;
}

function withNumber(tables: Table[], number: number | undefined): Table[] {
  if (number === undefined) return tables;
  if (tables.length === 1 && tables[0].number === undefined) return [{ ...tables[0], number }];
  const numbered = tables.filter((table) => table.number === number);
  if (numbered.length > 0) return numbered;
  if (tables.length > 1) throw missingTableError(number, tables[0].origin);
  throw htpaError(
    'table-mismatch',
    summarise(checkTableMatch(tables[0], number)),
    'A table cannot be given another number.',
  );
}

/** Why a table of a file is not one to keep, if it is not. */
function importError(table: Table, others: Table[]): HtpaError | undefined {
  if (table.number === undefined)
    return htpaError(
      'no-table-number',
      'The table has no number.',
      'If you are sure of its number, give it with --number.',
    );
  const rivals = candidatesFor(others, table.number);
  if (rivals.length > 1) return ambiguityError(rivals);
  if (tableHash(rivals[0]) === tableHash(table)) return unsoundError(table);
  return htpaError(
    'not-chosen',
    `The header chooses ${rivals[0].name} for this number.`,
    'To import this one, name it with --table-name.',
  );
}

/** The order of the files must not decide which of two tables a sensor gets. */
function conflictError(table: Table, others: Table[]): HtpaError | undefined {
  const rival = others.find((other) => other.number === table.number && tableHash(other) !== tableHash(table));
  if (!rival) return undefined;
  const message = `${table.origin} and ${rival.origin} hold different tables with the number ${table.number}.`;
  return htpaError('table-conflict', message, 'Import only the file that came with your sensor.');
}

function holds(bytes: Uint8Array, table: Table): boolean {
  try {
    return tableHash(parseTables(ByteReader.of('the library', bytes))[0]) === tableHash(table);
  } catch {
    // A damaged entry is as different as another table, and can be replaced the same way.
    return false;
  }
}

/** The library has one table a number. */
function importTable(
  table: Table,
  replace: boolean | undefined,
  files: RunFiles,
): Pick<ImportResult, 'outcome' | 'path' | 'error'> {
  const path = join(makeFolder(libraryFolder()), `tn${table.number}.csv`);
  const old = exists(path) ? files.glance(path, (reader) => reader.takeRest('a table file')) : undefined;
  if (old && holds(old, table)) return { path, outcome: 'unchanged' };
  if (old && !replace) {
    const error = htpaError(
      'table-conflict',
      `The library already has a different table ${table.number}, in ${path}.`,
      'Keep it and pass the other with --table when you need it, or replace it with --replace.',
    );
    return { outcome: 'skipped', error };
  }
  if (old) files.write(unusedPath(join(makeFolder(join(libraryFolder(), 'replaced')), basename(path))), old);
  files.write(path, formatCsvTable(table), { overwrite: true });
  return { path, outcome: old ? 'replaced' : 'imported' };
}

function sharedNumberWarnings(tables: Table[]): Finding[] {
  return [...new Set(tables.flatMap(({ number }) => number ?? []))].flatMap((number) => {
    const rivals = candidatesFor(tables, number);
    if (rivals.length < 2) return [];
    const names = rivals.map(({ name }) => name ?? 'one without a name').join(', ');
    const message = `Table ${number} was skipped, since different tables share that number: ${names}. Import your sensor's with --table-name NAME.`;
    return [findingAt(rivals[1].places?.number, 'warning', 'shared-number', message)];
  });
}

/** Where a folder is named, its files that hold no table are passed over. */
function tablesAt(path: string, { files, warn }: Run): Table[] {
  if (!isFolder(path)) return readTables(path, files);
  const { tables, errors, tableless } = readTableFolder(path, files, undefined, () => true);
  for (const { code, message } of errors) warn(code, message);
  for (const file of tableless.filter((each) => /\.csv$/i.test(each)))
    warn('not-a-table', `${file} holds no look-up table, and was skipped.`);
  if (tables.length > 0) return tables;
  throw htpaError('not-a-table', `The folder ${path} holds no look-up table.`, 'Subfolders are not searched.');
}

/** Imports what it can of the tables in these files and folders, and says why not for the rest. */
export function importTables(paths: string | string[], given: ImportOptions): { tables: ImportResult[] } & Verdict {
  const { options, run } = startJob(IMPORT_OPTIONS, given, ...[paths].flat());
  const found = [paths].flat().flatMap((path) => tablesAt(path, run));
  const all = withNumber(tablesNamed(found, options.tableName), options.number);
  // A header's choice among its own tables is no vote against another file's.
  const besides = (table: Table): Table[] => all.filter(({ origin }) => origin === table.origin);
  const byFile = [...new Map(all.map((table) => [table.origin, besides(table)])).values()];
  const objections = new Map(all.map((table) => [table, importError(table, besides(table))]));
  const fit = all.filter((table) => !objections.get(table));
  const tables = all.map((table): ImportResult => {
    const identity = { number: table.number ?? null, name: table.name ?? null, file: table.origin };
    const error = objections.get(table) ?? conflictError(table, fit);
    if (error) return { ...identity, outcome: 'skipped', error };
    return { ...identity, ...importTable(table, options.replace, run.files) };
  });
  const refused = tables.flatMap(({ error }) => error ?? []);
  // Heimann's files hold tables for other sensors, some unusable. Those matter only if nothing else is there.
  const error = refused.length === tables.length ? refused[0] : refused.find(({ code }) => code === 'table-conflict');
  if (error) throw error.showing({ tables });
  const warnings = all.length === 1 ? checkTable(all[0]) : byFile.flatMap(sharedNumberWarnings);
  for (const { code, message } of warnings) run.warn(code, message);
  return { tables, ...verdictOf(withoutRepeats([...run.warnings, ...warnings])) };
}

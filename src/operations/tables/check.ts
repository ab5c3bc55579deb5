// Judging and listing look-up tables.
import { tableNumberOf } from '../../core/calibration/calibration.js';
import { htpaError, HtpaError } from '../../core/errors.js';
import { errorsIn, finding, summarise, verdictOf, type Verdict } from '../../core/findings.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { lookUp } from '../../core/tables/look-up.js';
import { tableHash, type Table } from '../../core/tables/table.js';
import { exists, libraryFolder } from '../../formats/io/folders.js';
import { readTableFolder, readTables } from '../../formats/tables/table-file.js';
import { dumpOf, memoryOf, type MemoryInput } from '../../session/dumps.js';
import { claimPicture } from '../../session/file-names.js';
import { file } from '../../session/options/kinds.js';
import { option, type OptionValues } from '../../session/options/option.js';
import { pick, reworded, RUN_OPTIONS, type RunOptions } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { conclude, startJob, startRun, type Run } from '../../session/run.js';
import { checkTables, onlyTable, type TableChoice } from './file-checks.js';

export interface TableSummary {
  number: number | null;
  name: string | null;
  chosen: boolean;
  file: string;
  rows: number;
  columns: number;
  digits: Range;
  ambientDk: Range;
  objectDk: Range;
  pcScale: number;
  sha256: string;
}

export const TABLE_CHECK_OPTIONS = {
  calibration: option(file, 'A memory dump, whose table number must match.'),
  ...pick('number', 'tableName', 'at'),
  plot: reworded(OPTIONS.plot, 'Draw the curves as a PNG.'),
  ...RUN_OPTIONS,
};
export type TableCheckOptions = OptionValues<typeof TABLE_CHECK_OPTIONS>;

export interface TableReport extends Verdict {
  tables: TableSummary[];
  point?: { digits: number; ambientDk: number; objectDk: number };
  plot?: string;
}

function summaryOfTable(table: Table): TableSummary {
  return {
    number: table.number ?? null,
    name: table.name ?? null,
    chosen: table.chosen ?? false,
    file: table.origin,
    rows: table.digits.length,
    columns: table.ambients.length,
    digits: rangeOf(table.digits),
    ambientDk: rangeOf(table.ambients),
    objectDk: rangeOf(table.cells.filter((cell) => cell !== 0)),
    pcScale: table.pcScale,
    sha256: tableHash(table),
  };
}

/** Gives the error for a sensor that uses no table file. */
function judgeFile(
  path: string,
  options: TableChoice & { calibration?: MemoryInput },
  run: Run,
): ReturnType<typeof checkTables> | HtpaError {
  const memory = options.calibration === undefined ? undefined : memoryOf(dumpOf(options.calibration, run), run);
  const number = memory ? tableNumberOf(memory) : options.number;
  if (memory && number === undefined) {
    const message = `The ${memory.model.name} has its table built in, and uses no table file.`;
    return htpaError('not-for-module', message, 'Leave --calibration out.');
  }
  const judged = checkTables(readTables(path, run.files), { ...options, number });
  // A table that cannot be read is a fault of the file, and not a verdict on the table.
  const broken = errorsIn(judged.findings).filter(({ code }) => code === 'syntax');
  if (broken.length === 0) return judged;
  throw htpaError('bad-line', summarise(broken), 'Mend that line, or get the file again.');
}

/** A number that is no file's name stands for that table of the library. */
function pathOfTable(named: string, { files }: Run): string {
  if (!/^\d+$/.test(named) || exists(named)) return named;
  const { tables, errors } = readTableFolder(libraryFolder(), files, Number(named));
  const table = tables.find(({ number }) => number === Number(named));
  if (table) return table.origin;
  throw (
    errors.at(0) ??
    htpaError(
      'cannot-read',
      `There is no table ${named} in the library, and no file of that name.`,
      '"htpa lut list" shows the library, and "htpa lut import FILE" adds to it.',
    )
  );
}

export async function checkTableFile(named: string, given: TableCheckOptions): Promise<TableReport> {
  const { options, run } = startJob(TABLE_CHECK_OPTIONS, given, named);
  const path = pathOfTable(named, run);
  const { at, plot } = options;
  claimPicture(plot, run);
  const judged = judgeFile(path, options, run);
  if (judged instanceof HtpaError) throw judged;
  const { tables, findings } = judged;
  const point = at && { ...at, objectDk: lookUp(onlyTable(tables), at.digits, at.ambientDk).dK };
  if (plot !== undefined) run.files.write(plot, (await import('./curves-plot.js')).tablePlotPng(onlyTable(tables)));
  return conclude(run, { tables: tables.map(summaryOfTable), point, plot }, findings);
}

/** The verdict of `htpa lut check`. */
export function verifyTable(path: string, calibration?: MemoryInput): Verdict {
  const judged = judgeFile(path, { calibration }, startRun({}));
  return verdictOf(judged instanceof HtpaError ? [finding('error', judged.code, judged.message)] : judged.findings);
}

export function listTables(options: RunOptions): { folder: string; tables: TableSummary[] } & Verdict {
  const run = startRun(options);
  const folder = libraryFolder();
  const { tables, errors } = readTableFolder(folder, run.files);
  for (const { code, message } of errors) run.warn(code, message);
  return conclude(run, {
    folder,
    tables: tables.map(summaryOfTable).sort((a, b) => (a.number ?? 0) - (b.number ?? 0)),
  });
}

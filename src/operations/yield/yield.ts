import { basename, dirname, extname, join } from 'node:path';
import { htpaError, HtpaError } from '../../core/errors.js';
import { yieldToSignals } from '../../core/task.js';
import { count } from '../../core/text.js';
import { findFiles } from '../../formats/io/find-files.js';
import { exists, isFolder } from '../../formats/io/folders.js';
import type { OptionValues } from '../../session/options/option.js';
import { pick, reworded, RUN_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { parseRecord, type StoredRecord } from '../test/record-reader.js';
import { MEMORY_FILE, RECORD_FILE, REPORT_FILE } from '../test/test-record.js';
import { seriesOf } from './capability.js';
import { countYield } from './counts.js';
import { warnOfDoubts } from './doubts.js';
import { proposalFile, proposeLimits } from './proposal.js';
import { RunLog } from './run-log.js';
import type { Yielded, YieldReport } from './summary.js';
import { yieldCsv } from './yield-csv.js';
import { yieldPage } from './yield-page.js';

export const YIELD_OPTIONS = {
  output: reworded(
    OPTIONS.output,
    'A .csv with a row a run, or an .html page with histograms and trends. Repeat for both.',
  ),
  ...pick('simulated', 'propose'),
  ...RUN_OPTIONS,
};
export type YieldOptions = OptionValues<typeof YIELD_OPTIONS>;

interface Gathered {
  real: RunLog;
  simulated: RunLog;
  damaged: string[];
  copies: string[];
}

const WHERE_RECORDS_ARE = 'Name the folder that "htpa test" saves its records in, which is htpa-records by default.';

function formatOf(path: string): 'csv' | 'html' {
  const extension = extname(path).toLowerCase();
  if (extension === '.csv') return 'csv';
  if (extension === '.html' || extension === '.htm') return 'html';
  throw htpaError('bad-value', `A yield cannot be written to ${path}.`, 'Name a .csv or an .html file.');
}

function readOrSkip(path: string, { files, warn }: Run): StoredRecord | undefined {
  // Outside the try: a record that is also an output ends the run. The page beside it is evidence too.
  files.protect(path, join(dirname(path), REPORT_FILE));
  try {
    return files.glance(path, parseRecord);
  } catch (error) {
    if (!(error instanceof HtpaError)) throw error;
    warn('damaged-record', `${error.message} It was skipped.`);
    return undefined;
  }
}

/** Goes by the name that `htpa test` gives its folders. */
function lacksRecord(folder: string): boolean {
  return /-\d{8}T\d{6}Z/.test(basename(folder)) && !exists(join(folder, RECORD_FILE));
}

async function gather(folder: string, run: Run): Promise<Gathered> {
  const gathered: Gathered = { real: new RunLog(), simulated: new RunLog(), damaged: [], copies: [] };
  const fingerprints = new Set<string>();
  const onUnreadable = ({ message }: HtpaError): void => run.warn('unreadable-folder', `${message} It was skipped.`);
  for (const path of findFiles(folder, [RECORD_FILE, REPORT_FILE, MEMORY_FILE], onUnreadable)) {
    await yieldToSignals(run.signal);
    if (basename(path) !== RECORD_FILE) {
      if (lacksRecord(dirname(path)))
        run.warn(
          'missing-record',
          `${dirname(path)} has no ${RECORD_FILE}: its test is still running or was killed, or the file is lost. It was skipped.`,
        );
      continue;
    }
    const record = readOrSkip(path, run);
    if (!record) gathered.damaged.push(path);
    else if (fingerprints.has(record.fingerprint)) gathered.copies.push(path);
    else {
      fingerprints.add(record.fingerprint);
      gathered[record.simulated ? 'simulated' : 'real'].add(path, record);
    }
    run.onProgress?.('Records', fingerprints.size);
  }
  return gathered;
}

function noRecordsError(folder: string, { real, simulated, damaged }: Gathered): HtpaError {
  if (real.size > 0) return htpaError('no-records', `${folder} holds only real runs.`, 'Leave out --simulated.');
  if (simulated.size > 0)
    return htpaError('no-records', `${folder} holds only simulated runs.`, 'See them with --simulated.');
  const kind = damaged.length > 0 ? `usable ${RECORD_FILE}` : RECORD_FILE;
  return htpaError('no-records', `There is no ${kind} in ${folder} or below it.`, WHERE_RECORDS_ARE);
}

function warnOfOmissions({ copies, simulated, real }: YieldReport['leftOut'], { warn }: Run): void {
  if (copies.length > 0)
    warn(
      'copied-records',
      `Left out as copies of others: ${count(copies.length, 'record')}, the first being ${copies[0]}.`,
    );
  if (simulated > 0)
    warn('simulated-left-out', `Left out: ${count(simulated, 'simulated run')}. Report on those with --simulated.`);
  if (real > 0) warn('real-left-out', `Left out: ${count(real, 'real run')}. Report on those without --simulated.`);
}

/** The yield of the test records in a folder and below it. It judges nothing: a poor yield is still `ok`. */
export async function reportYield(folder: string, given: YieldOptions = {}): Promise<Yielded> {
  const { options, run } = startJob(YIELD_OPTIONS, given);
  const outputs = [options.output ?? []].flat().map((path) => ({ path, format: formatOf(path) }));
  if (!isFolder(folder))
    throw htpaError(
      'no-records',
      `${folder} ${exists(folder) ? 'is not a folder' : 'does not exist'}.`,
      WHERE_RECORDS_ARE,
    );
  for (const path of [...outputs.map((output) => output.path), options.propose]) run.files.claim(path);

  const gathered = await gather(folder, run);
  const simulated = options.simulated ?? gathered.real.size === 0;
  const log = simulated ? gathered.simulated : gathered.real;
  if (log.size === 0) throw noRecordsError(folder, gathered);
  const leftOut = {
    damaged: gathered.damaged,
    copies: gathered.copies,
    simulated: simulated ? 0 : gathered.simulated.size,
    real: simulated ? gathered.real.size : 0,
  };
  const runs = log.inTimeOrder();
  warnOfOmissions(leftOut, run);
  warnOfDoubts(log, runs, run.warn);

  const proposal = options.propose === undefined ? undefined : proposeLimits(log, runs);
  const series = seriesOf(log, runs);
  const report = conclude(run, {
    simulated,
    from: new Date(runs[0].time).toISOString(),
    to: new Date(runs[runs.length - 1].time).toISOString(),
    ...countYield(runs),
    measurements: series.map(({ statistics }) => statistics),
    leftOut,
  });
  const files = outputs.map(({ path, format }) =>
    run.files.write(path, format === 'csv' ? yieldCsv(runs, series) : yieldPage(report, series)),
  );
  if (proposal && options.propose) files.push(run.files.write(options.propose, proposalFile(proposal, simulated)));
  return { ...report, files, proposal };
}

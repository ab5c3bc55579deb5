import { finding, verdictOf, withoutRepeats, type Finding, type Verdict, type Warn } from '../core/findings.js';
import { withoutForeignFlags } from '../core/hints.js';
import type { Task } from '../core/task.js';
import { filesIn, historyFolder, libraryFolder } from '../formats/io/folders.js';
import type { PipeWaiting } from '../formats/io/pipes.js';
import { RunFiles } from '../formats/io/run-files.js';
import { readTables } from '../formats/tables/table-file.js';
import { checkOptions } from './options/check.js';

/** What every operation takes. */
export interface RunOptions extends Task {
  /** Told of each warning as it comes. They are all in the result's `findings` too. */
  onWarning?: Warn;
  /** Lets outputs replace files, but never one of the run's inputs. */
  overwrite?: boolean;
  /** Further files that no output may replace. */
  protect?: string[];
  /** The flags of the command that is running, so that no advice names another. */
  flags?: readonly string[];
  /** Wraps each wait for a pipe, during which this thread can run no signal handler. */
  whileBlocked?: PipeWaiting['whileBlocked'];
}

/** One run of one operation. */
export interface Run extends Task {
  warn: Warn;
  warnings: Finding[];
  files: RunFiles;
}

const INPUT_OPTIONS = ['input', 'calibration', 'table', 'savedTable', 'replay', 'against', 'capture', 'limits'];

function holdsTable(path: string): boolean {
  try {
    return readTables(path, new RunFiles()).length > 0;
  } catch {
    return false;
  }
}

export function startRun(options: RunOptions, ...inputs: unknown[]): Run {
  const { signal, onProgress, onWarning, protect = [], flags } = options;
  const given = options as Record<string, unknown>;
  const warnings: Finding[] = [];
  const said = new Set<string>();
  const warn: Warn = (code, text) => {
    const message = withoutForeignFlags(text, flags) || text;
    if (said.has(message)) return;
    said.add(message);
    warnings.push(finding('warning', code, message));
    onWarning?.(code, message);
  };
  checkOptions(options, warn);
  const paths = [...inputs, ...protect, ...INPUT_OPTIONS.map((key) => given[key])];
  const files = new RunFiles(options).protect(...paths.filter((path) => typeof path === 'string'));
  files.protectFolder(historyFolder());
  if (flags) files.assertStandardOutputIsNoInput();
  // Which table of a folder is needed shows too late, and each of them is hard to come by.
  const tableFolders = options.overwrite ? [given.table, given.savedTable, libraryFolder()] : [];
  files.protectIf(tableFolders.filter((path) => typeof path === 'string').flatMap(filesIn), holdsTable);
  return { signal, onProgress, warn, warnings, files };
}

/** A result with its verdict: its own findings, and the warnings of the run. */
export function conclude<Result extends object>(run: Run, result: Result, findings: Finding[] = []): Result & Verdict {
  return { ...result, ...verdictOf(withoutRepeats([...findings, ...run.warnings])) };
}

import { withoutForeignFlags } from '../core/errors.js';
import { finding, verdictOf, withoutRepeats, type Finding, type Verdict, type Warn } from '../core/findings.js';
import { warnOfUnit } from '../core/suspect-units.js';
import type { Task } from '../core/task.js';
import { filesIn, historyFolder, libraryFolder } from '../formats/io/folders.js';
import { RunFiles } from '../formats/io/run-files.js';
import { readTables } from '../formats/tables/table-file.js';
import { checkOptions } from './options/check.js';
import { flagName, type OptionSet, type OptionValues } from './options/option.js';
import { RUN_OPTIONS, type RunOptions, type TableOptions } from './options/sets.js';
import { OPTIONS } from './options/table.js';

/** One run of one operation. */
export interface Run extends Task {
  warn: Warn;
  warnings: Finding[];
  files: RunFiles;
}

const INPUT_OPTIONS = Object.entries(OPTIONS).flatMap(([name, { isInput }]) => (isInput ? [name] : []));

function holdsTable(path: string): boolean {
  try {
    return readTables(path, new RunFiles()).length > 0;
  } catch {
    return false;
  }
}

/** `inputs` are the files that it reads. */
export function startRun(options: RunOptions & TableOptions, ...inputs: unknown[]): Run {
  const { signal, onProgress, onWarning, protect = [], flags } = options;
  const warnings: Finding[] = [];
  const said = new Set<string>();
  const warn: Warn = (code, text) => {
    const message = withoutForeignFlags(text, flags) || text;
    if (said.has(message)) return;
    said.add(message);
    warnings.push(finding('warning', code, message));
    onWarning?.(code, message);
  };
  const paths = [...inputs, ...protect];
  const files = new RunFiles(options).protect(...paths.filter((path) => typeof path === 'string'));
  files.protectFolder(historyFolder());
  if (flags) files.assertStandardOutputIsNoInput();
  // Which table of a folder is needed shows too late, and each of them is hard to come by.
  const tableFolders = options.overwrite ? [options.table, options.savedTable, libraryFolder()] : [];
  files.protectIf(tableFolders.filter((path) => typeof path === 'string').flatMap(filesIn), holdsTable);
  return { signal, onProgress, warn, warnings, files };
}

/** How every job begins: it gets the options that it takes, checked, and its run. */
export function startJob<Set extends OptionSet & typeof RUN_OPTIONS>(
  set: Set,
  given: OptionValues<Set>,
  ...inputs: unknown[]
): { options: OptionValues<Set>; run: Run } {
  const { options, ignored } = checkOptions(set, given);
  // A file that an ignored option names is still the user's input.
  const named = INPUT_OPTIONS.map((name) => (given as Record<string, unknown>)[name]).flat();
  const run = startRun(options, ...inputs, ...named);
  for (const message of ignored) run.warn('unknown-option', message);
  for (const [name, value] of Object.entries(options))
    warnOfUnit(flagName(name, set[name]), set[name].doubt?.(value), run.warn);
  return { options, run };
}

/** A result with its verdict: its own findings, and the warnings of the run. */
export function conclude<Result extends object>(run: Run, result: Result, findings: Finding[] = []): Result & Verdict {
  return { ...result, ...verdictOf(withoutRepeats([...findings, ...run.warnings])) };
}

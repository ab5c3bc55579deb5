import * as z from 'zod/mini';
import { FLIPS } from '../core/engine/orientation.js';
import { STAGES } from '../core/engine/source.js';
import { TEMPERATURE_UNITS } from '../core/engine/units.js';
import { usageError } from '../core/errors.js';
import { finding, verdictOf, withoutRepeats, type Finding, type Verdict, type Warn } from '../core/findings.js';
import type { Patience } from '../core/io/pipes.js';
import { RunFiles } from '../core/io/run-files.js';
import { FORMATS } from '../core/sinks/output-plan.js';
import type { Task } from '../core/task.js';

/** What every operation takes. */
export interface RunOptions extends Task {
  /** Told of each warning as it comes. They are all in the result's `findings` too. */
  onWarning?: Warn;
  /** Lets outputs replace files, but never one of the run's inputs. */
  overwrite?: boolean;
  /** Further files that no output may replace. */
  protect?: string[];
  /** Wraps each wait for a pipe, during which this thread can run no signal handler. */
  whileBlocked?: Patience['whileBlocked'];
}

/** One run of one operation. */
export interface Run extends Task {
  warn: Warn;
  warnings: Finding[];
  files: RunFiles;
}

const INPUT_OPTIONS = ['input', 'calibration', 'table', 'savedTable', 'replay', 'against', 'capture', 'limits'];

const whole = z.optional(z.int().check(z.nonnegative()));
/** A script's values pass no flag parser, and a wrong one must not become a wrong number. */
const OPTIONS = z.object({
  unit: z.optional(z.enum(TEMPERATURE_UNITS)),
  inputUnit: z.optional(z.enum([...TEMPERATURE_UNITS, 'digits'])),
  stage: z.optional(z.enum(STAGES)),
  format: z.optional(z.enum(FORMATS)),
  flip: z.optional(z.enum(FLIPS)),
  rotate: z.optional(z.literal([0, 90, 180, 270])),
  frames: z.optional(z.int().check(z.positive())),
  duration: z.optional(z.number().check(z.positive())),
  selectGpio: whole,
  readyGpio: whole,
});

export function startRun(options: RunOptions, ...inputs: unknown[]): Run {
  const { signal, onProgress, onWarning, protect = [] } = options;
  const given = options as Record<string, unknown>;
  const wrong = OPTIONS.safeParse(options).error?.issues[0].path[0].toString();
  if (wrong) {
    const message = `${JSON.stringify(given[wrong])} is not valid for the option ${wrong}.`;
    throw usageError('bad-value', message, 'The types of htpa say what each option takes.');
  }
  const warnings: Finding[] = [];
  const said = new Set<string>();
  const warn: Warn = (code, message) => {
    if (said.has(message)) return;
    said.add(message);
    warnings.push(finding('warning', code, message));
    onWarning?.(code, message);
  };
  const paths = [...inputs, ...protect, ...INPUT_OPTIONS.map((key) => given[key])];
  const files = new RunFiles(options).protect(...paths.filter((path) => typeof path === 'string'));
  return { signal, onProgress, warn, warnings, files };
}

/** A result with its verdict: its own findings, and the warnings of the run. */
export function conclude<Result extends object>(run: Run, result: Result, findings: Finding[] = []): Result & Verdict {
  return { ...result, ...verdictOf(withoutRepeats([...findings, ...run.warnings])) };
}

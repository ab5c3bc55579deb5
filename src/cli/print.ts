import { isatty } from 'node:tty';
import { chalkStderr } from 'chalk';
import type { HtpaError } from '../core/errors.js';
import { findingsOfError, type Finding } from '../core/findings.js';
import { releaseClosedTerminalsOnExit } from '../formats/io/pipes.js';
import { forbidsStandardOutput, RunFiles } from '../formats/io/run-files.js';

const startedInTerminal = isatty(1);

/** Users' text must not reach a terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');
}

/** A terminal can close at any time, as when SSH drops. The outputs must still be finished. */
export function surviveClosedTerminal(): void {
  process.stderr.on('error', () => undefined);
  releaseClosedTerminalsOnExit();
}

export function printErr(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function writeOut(text: string): void {
  new RunFiles().write('-', text);
}

/** A reader that has seen enough, as `head` has, is no failure of a report. Nor is a closed terminal. */
export function printOut(text: string): void {
  try {
    writeOut(`${text}\n`);
  } catch (error) {
    const isGone = (error as HtpaError).code === 'closed-pipe' || (startedInTerminal && !isatty(1));
    if (!isGone) throw error;
  }
}

export function printWarning(message: string): void {
  printErr(`${chalkStderr.yellow('Warning:')} ${printable(message)}`);
}

export function printError(error: HtpaError, asJson: boolean, warnings: Finding[], stopIsNormal = false): void {
  const { message } = error.toJSON();
  if (stopIsNormal && error.code === 'interrupted') printErr(printable(`Stopped. ${error.hint}`.trim()));
  else printErr(`${chalkStderr.red('Error:')} ${printable(`${message}\n${error.hint}`.trim())}`);
  if (!asJson || forbidsStandardOutput(error)) return;
  const findings = findingsOfError(error.toJSON(), warnings);
  try {
    printOut(JSON.stringify({ ...error.result, ok: false, error, findings }, null, 2));
  } catch {
    // Standard output is what failed, and the message is on standard error already.
  }
}

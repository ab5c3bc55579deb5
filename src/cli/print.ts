import { chalkStderr } from 'chalk';
import type { HtpaError } from '../core/errors.js';
import { finding, type Finding } from '../core/findings.js';
import { forbidsStandardOutput, RunFiles } from '../formats/io/run-files.js';

/** Users' text must not reach a terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');
}

export function printErr(text: string): void {
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => undefined);
  process.stderr.write(`${text}\n`);
}

export function writeOut(text: string): void {
  new RunFiles().write('-', text);
}

/** A reader that has seen enough, as `head` has, is no failure of a report. */
export function printOut(text: string): void {
  try {
    writeOut(`${text}\n`);
  } catch (error) {
    if ((error as HtpaError).code !== 'closed-pipe') throw error;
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
  const findings = [finding('error', error.code, message), ...warnings];
  try {
    printOut(JSON.stringify({ ...error.result, ok: false, error, findings }, null, 2));
  } catch {
    // Standard output is what failed, and the message is on standard error already.
  }
}

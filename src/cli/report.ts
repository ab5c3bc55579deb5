import { chalkStderr } from 'chalk';
import type { HtpaError } from '../core/errors.js';
import { finding, type Finding } from '../core/findings.js';
import { writeWholeFile } from '../core/formats/io/output-file.js';

/** What a command has to say, both ways. */
export interface Report {
  json: object;
  text: () => string;
  /** The command's own findings; with those, `ok` and the exit code follow from them. */
  findings?: Finding[];
  exitCode?: number;
  /** Ended the work early, after it had something to show. */
  error?: HtpaError;
}

/** Users' text must not reach a terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');
}

export function printErr(text: string): void {
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => undefined);
  process.stderr.write(`${text}\n`);
}

/** A reader that has seen enough, as `head` has, is no failure of a report. */
export function printOut(text: string): void {
  try {
    writeWholeFile('-', `${text}\n`);
  } catch (error) {
    if ((error as HtpaError).code !== 'closed-pipe') throw error;
  }
}

export function printWarning(message: string): void {
  printErr(`${chalkStderr.yellow('Warning:')} ${printable(message)}`);
}

export function printError(error: HtpaError, asJson: boolean, warnings: Finding[], extra: object = {}): void {
  printErr(`${chalkStderr.red('Error:')} ${printable(`${error.message}\n${error.hint}`.trim())}`);
  if (!asJson) return;
  const findings = [finding('error', error.code, error.message), ...warnings];
  try {
    printOut(JSON.stringify({ ok: false, ...extra, error, findings }, null, 2));
  } catch {
    // Standard output is what failed, and the message is on standard error already.
  }
}

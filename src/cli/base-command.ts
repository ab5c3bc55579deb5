import { stripVTControlCharacters } from 'node:util';
import { Command, Errors, Flags } from '@oclif/core';
import { asHtpaError, EXIT, usageError, type HtpaError } from '../core/errors.js';
import { finding, verdictOf, withoutRepeats, type Finding, type Warn } from '../core/findings.js';
import type { Task } from '../core/task.js';
import { Interrupt } from './interrupt.js';
import { Progress } from './progress.js';
import { printErr, printError, printOut, printWarning, type Report } from './report.js';
import { keepMemorySteady } from './steady-memory.js';

/** What the command line lends to the work. */
export interface Context {
  warn: Warn;
  task: Task;
  interrupt: Interrupt;
  /** Says something on stderr. */
  note: (text: string) => void;
  clearProgress: () => void;
}

/** Gives every command the same streams, JSON, errors, signals and exit codes. */
export abstract class BaseCommand extends Command {
  static override baseFlags = {
    json: Flags.boolean({ summary: 'Print the result, or the error, as JSON.', helpGroup: 'GLOBAL' }),
  };

  /** Fields to add to the JSON of an error. */
  protected errorFields: object = {};
  /** Set where stdout carries data, so that nothing else may go there. */
  protected stdoutIsData = false;
  protected readonly warnings: Finding[] = [];
  private progress?: Progress;
  private interrupt?: Interrupt;

  protected abstract execute(): Promise<Report>;

  /** For long work. Until it is first used, a signal simply ends the process. */
  protected get context(): Context {
    if (!this.interrupt) keepMemorySteady();
    const interrupt = (this.interrupt ??= new Interrupt());
    const task: Task = {
      signal: interrupt.signal,
      onProgress: (label, done, total) => this.progress?.update(label, done, total),
    };
    return { warn: this.warning, task, interrupt, note: this.note, clearProgress: () => this.progress?.clear() };
  }

  protected readonly warning: Warn = (code, message) => {
    if (this.warnings.some((earlier) => earlier.message === message)) return;
    this.warnings.push(finding('warning', code, message));
    this.progress?.clear();
    printWarning(message);
  };

  private readonly note = (text: string): void => {
    this.progress?.clear();
    printErr(text);
  };

  async run(): Promise<void> {
    const asJson = this.argv.includes('--json');
    this.progress = await Progress.create();
    try {
      const report = await this.execute().finally(() => this.progress?.clear());
      if (report.error) {
        if (!asJson) this.print(report.text());
        this.errorFields = report.json;
        throw report.error;
      }
      const verdict = verdictOf(withoutRepeats([...(report.findings ?? []), ...this.warnings]));
      const exitCode = report.exitCode ?? (verdict.ok ? EXIT.ok : EXIT.failed);
      const text = asJson
        ? JSON.stringify({ ok: verdict.ok, ...report.json, findings: verdict.findings }, null, 2)
        : report.text();
      this.print(text);
      process.exitCode = exitCode;
    } catch (cause) {
      const error = this.explain(cause);
      printError(error, asJson && !this.stdoutIsData, this.warnings, this.errorFields);
      process.exitCode = error.exitCode;
    }
  }

  private print(text: string): void {
    if (text !== '') (this.stdoutIsData ? printErr : printOut)(text);
  }

  /** oclif wraps its own words round the errors of our flag parsers too. */
  private explain(cause: unknown): HtpaError {
    const error =
      cause instanceof Errors.CLIError
        ? usageError('usage', cause.message, `See "htpa ${this.id?.replaceAll(':', ' ')} --help".`)
        : asHtpaError(cause);
    if (error.exitCode !== EXIT.usage) return error;
    const message = stripVTControlCharacters(error.message).replace(
      /^Parsing --\S+|Note: --\S+ allows multiple[^]*|See more help with --help$/g,
      '',
    );
    return usageError(error.code, message.replace(/\s+/g, ' ').trim(), error.hint);
  }
}

import { Command, Errors, Flags } from '@oclif/core';
import { EXIT } from '../core/codes.js';
import { asHtpaError } from '../core/errors.js';
import { finding, verdictOf, withoutRepeats, type Finding, type Verdict, type Warn } from '../core/findings.js';
import type { Task } from '../core/task.js';
import type { OptionSet, OptionValues } from '../session/options/option.js';
import type { RunOptions } from '../session/options/sets.js';
import type { FlagValues } from './flags.js';
import { Interrupt } from './interrupt.js';
import { readOptions } from './options.js';
import { assertBareSwitches, parseError } from './parse-errors.js';
import { needsWorker, runOnPipes, type PipeOperation } from './pipe-run.js';
import { printErr, printError, printOut, printWarning } from './print.js';
import { Progress } from './progress.js';
import { LOCAL_FILE, userFile } from './settings/settings.js';

type JobOptions<Set> = OptionValues<Set> & RunOptions;

const OUTPUT_FLAGS = ['output', 'diff', 'plot', 'junit', 'propose', 'trace'];

/** Gives every command the same streams, JSON, errors, signals and exit codes. */
export abstract class BaseCommand<Result extends object> extends Command {
  static override baseFlags = {
    json: Flags.boolean({ summary: 'Print the result, or the error, as JSON.', helpGroup: 'GLOBAL' }),
  };

  /** Set where stdout carries data, so that nothing else may go there. */
  protected stdoutIsData = false;
  /** Set where the work has no end of its own, so that Ctrl-C is no error. */
  protected runsUntilStopped = false;
  private readonly progress = new Progress();
  private readonly warnings: Finding[] = [];
  private started?: Interrupt;

  /** Parses the flags and calls one operation. Its result is the command's JSON. */
  protected abstract perform(): Promise<Result>;

  /** The result in words. It is also given what an operation had to show before it failed. */
  protected abstract present(result: Result): string;

  /** Until this is first used, a signal simply ends the process. */
  protected get interrupt(): Interrupt {
    return (this.started ??= new Interrupt());
  }

  private get flagNames(): string[] {
    return [...Object.keys(this.ctor.flags ?? {}), 'json', 'help'];
  }

  /** A job's options, from its flags and the settings. */
  protected plainOptions<Set extends OptionSet>(set: Set, flags: FlagValues, input?: string): JobOptions<Set> {
    const options = readOptions(set, flags, this.warning, input);
    this.stdoutIsData ||= OUTPUT_FLAGS.some((name) => [flags[name]].flat().includes('-'));
    return { ...options, onWarning: this.warning, protect: [LOCAL_FILE, userFile()], flags: this.flagNames };
  }

  /** The same for work that takes long, or has something to put in order after a signal. */
  protected options<Set extends OptionSet>(set: Set, flags: FlagValues, input?: string): JobOptions<Set> {
    const options = this.plainOptions(set, flags, input);
    const { signal, whileBlocked } = this.interrupt;
    const onProgress: Task['onProgress'] = (...step) => this.progress.update(...step);
    return { ...options, signal, whileBlocked, onProgress };
  }

  /** Calls an operation on files, such that a signal ends it even while it waits for a pipe. */
  protected onFiles<Args extends unknown[], Outcome>(
    name: PipeOperation,
    operation: (...args: Args) => Promise<Outcome>,
    ...args: Args
  ): Promise<Outcome> {
    return needsWorker(args) ? (runOnPipes(name, args) as Promise<Outcome>) : operation(...args);
  }

  protected readonly warning: Warn = (code, message) => {
    if (this.warnings.some((earlier) => earlier.message === message)) return;
    this.warnings.push(finding('warning', code, message));
    this.progress.clear();
    printWarning(message);
  };

  /** For a command that prints while it works. */
  protected readonly clearProgress = (): void => this.progress.clear();

  protected note(text: string): void {
    this.progress.clear();
    printErr(text);
  }

  async run(): Promise<void> {
    const asJson = this.argv.includes('--json');
    try {
      assertBareSwitches(this.argv, this.ctor);
      const result = await this.perform().finally(() => {
        this.progress.clear();
        this.started?.stopListening();
      });
      const own: Partial<Verdict> & { exitCode?: number } = result;
      const { ok, findings } = verdictOf(withoutRepeats([...(own.findings ?? []), ...this.warnings]));
      this.print(asJson ? JSON.stringify({ ok, ...result, findings }, null, 2) : this.present(result));
      process.exitCode = own.exitCode ?? (ok ? EXIT.ok : EXIT.failed);
    } catch (cause) {
      const error =
        cause instanceof Errors.CLIError
          ? parseError(cause, this.argv, this.ctor)
          : asHtpaError(cause).forFlags(this.flagNames);
      if (error.result && !asJson) this.print(this.present(error.result as Result));
      printError(error, asJson && !this.stdoutIsData, this.warnings, this.runsUntilStopped);
      process.exitCode = error.exitCode;
    }
  }

  private print(text: string): void {
    if (text !== '') (this.stdoutIsData ? printErr : printOut)(text);
  }
}

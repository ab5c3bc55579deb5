import { CODES, type ErrorCode, type ExitOf } from './codes.js';

export interface ErrorData {
  /** Stable and kebab-case, for scripts. */
  code: ErrorCode;
  message: string;
  /** The next step for the user. */
  hint: string;
  exitCode: number;
}

/** Every failure that the toolkit expects: a cause, a cure and an exit code. */
export class HtpaError extends Error implements ErrorData {
  override readonly name = 'HtpaError';
  readonly code: ErrorCode;
  readonly hint: string;
  readonly exitCode: number;
  /** oclif rewrites the `message` of an error that passes through it. */
  readonly #message: string;

  constructor(
    { code, message, hint, exitCode }: ErrorData,
    /** What the operation had to show before it failed, as for the frames that a capture kept. */
    readonly result?: object,
  ) {
    super(message);
    this.#message = message;
    this.code = code;
    this.hint = hint;
    this.exitCode = exitCode;
  }

  /** The same error with more to say, such as what was kept. */
  adding(sentence: string): HtpaError {
    return new HtpaError({ ...this.toJSON(), hint: `${this.hint} ${sentence}`.trim() }, this.result);
  }

  /** Without the advice that a command with only these flags cannot follow. */
  forFlags(flags: readonly string[] | undefined): HtpaError {
    return new HtpaError({ ...this.toJSON(), hint: withoutForeignFlags(this.hint, flags) }, this.result);
  }

  showing(result: object): HtpaError {
    return new HtpaError(this.toJSON(), result);
  }

  toJSON(): ErrorData {
    return { code: this.code, message: this.#message, hint: this.hint, exitCode: this.exitCode };
  }
}

/** The table gives the exit code. Only a code that has two may name one. */
export function htpaError<C extends ErrorCode>(code: C, message: string, hint: string, exit?: ExitOf<C>): HtpaError {
  return new HtpaError({ code, message, hint, exitCode: exit ?? CODES[code][1] });
}

export function interruptedError(hint = ''): HtpaError {
  return htpaError('interrupted', 'Interrupted.', hint);
}

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}

export function errnoOf(cause: unknown): string | undefined {
  return (cause as NodeJS.ErrnoException | undefined)?.code;
}

/** An unexpected exception must not exit with 1, which a bench would read as a failed unit. */
export function asHtpaError(cause: unknown): HtpaError {
  if (cause instanceof HtpaError) return cause;
  return htpaError(
    'internal',
    `Unexpected failure: ${messageOf(cause)}`,
    'This is a bug in htpa. Please report it with the command and its input files.',
  );
}

/** Runs an action, and throws what `explain` makes of its failure. */
export function rethrowing<Result>(explain: (cause: unknown) => Error, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw explain(cause);
  }
}

/** Returns an expected failure as a value. A bug is still thrown. */
export function resultOrError<Result>(action: () => Result): Result | HtpaError {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof HtpaError) return cause;
    throw cause;
  }
}

const FLAG = /(?<![\w-])--([a-z][a-z0-9-]*)/g;
/** A command line in quotes has flags of its own. */
const QUOTED = /"[^"]*"/g;

/** Leaves out the sentences that advise a flag which the user's command does not have. */
export function withoutForeignFlags(advice: string, flags: readonly string[] | undefined): string {
  if (!flags) return advice;
  const fits = (sentence: string): boolean =>
    [...sentence.replace(QUOTED, '').matchAll(FLAG)].every(([, name]) => flags.includes(name));
  return advice
    .split(/(?<=\.) (?=[A-Z"-])/)
    .filter(fits)
    .join(' ');
}

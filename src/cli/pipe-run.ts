import { HtpaError, type ErrorData } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { startWorker, type Task } from '../core/task.js';
import { namesPipe } from '../formats/io/pipes.js';
import type { RunOptions, SourceOptions } from '../session/options/sets.js';

export type PipeOperation = 'compare' | 'convert' | 'explain' | 'inspectMask' | 'measure' | 'showFrames' | 'testUnit';

export interface PipeJob {
  name: PipeOperation;
  /** The last is the options. */
  args: unknown[];
  aborted: Int32Array;
}

export interface PipeMessage {
  warning?: Parameters<Warn>;
  progress?: Parameters<NonNullable<Task['onProgress']>>;
  result?: object;
  error?: ErrorData;
}

/** Whether an operation's arguments name a pipe, and no sensor: hardware must stay on the main thread. */
export function needsWorker(args: unknown[]): boolean {
  const options = args.at(-1) as SourceOptions;
  const values: unknown[] = [...args, ...Object.values<unknown>({ ...options })].flat();
  const usesSensor = options.sim !== undefined && options.input === undefined;
  return !usesSensor && values.some((value) => typeof value === 'string' && namesPipe(value));
}

/** A read or write that waits for a pipe blocks its thread, signal handlers and all. So that thread is a worker. */
export function runOnPipes(name: PipeOperation, args: unknown[]): Promise<unknown> {
  const { signal, onWarning, onProgress, ...options } = args.at(-1) as RunOptions;
  const aborted = new Int32Array(new SharedArrayBuffer(4));
  signal?.addEventListener('abort', () => Atomics.store(aborted, 0, 1));
  // Asking for a standard stream is what makes it non-blocking, so that the worker can give up on it.
  for (const stream of ['stdin', 'stdout'] as const) void process[stream];
  const job: PipeJob = { name, args: [...args.slice(0, -1), { ...options, whileBlocked: undefined }], aborted };
  return new Promise((resolve, reject) => {
    const onMessage = ({ warning, progress, result, error }: PipeMessage): void => {
      if (warning) onWarning?.(...warning);
      else if (progress) onProgress?.(...progress);
      else if (error) reject(new HtpaError(error, result));
      else resolve(result);
    };
    startWorker('pipe-worker', job).on('error', reject).on('message', onMessage);
  });
}

import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { interruptedError } from './errors.js';

/** How a caller watches and stops long work. */
export interface Task {
  signal?: AbortSignal;
  onProgress?: (label: string, done: number, total?: number) => void;
}

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

const TURN_EVERY_MS = 25;
let lastTurn = 0;

/** Call between batches of synchronous work: signal handlers only run when the event loop turns. */
export async function yieldToSignals(signal?: AbortSignal): Promise<void> {
  if (performance.now() - lastTurn > TURN_EVERY_MS) {
    await setImmediate();
    lastTurn = performance.now();
  }
  if (signal?.aborted) throw interruptedError();
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** Sleeps without burning CPU. Unlike setTimeout it never wakes early and takes fractions of a millisecond. */
export function sleepSync(milliseconds: number): void {
  if (milliseconds > 0) Atomics.wait(neverNotified, 0, 0, milliseconds);
}

/** The young generation is kept small, as a stream of frames keeps nothing alive. */
export function startWorker(name: 'frame-worker' | 'pipe-worker' | 'pump-worker', workerData: object): Worker {
  const path = createRequire(import.meta.url).resolve(`#${name}`);
  return new Worker(path, { workerData, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 4 } });
}

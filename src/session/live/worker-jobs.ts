import type { Code } from '../../core/codes.js';
import { Pipeline, type Product } from '../../core/engine/pipeline.js';
import type { Totals } from '../../core/engine/tally.js';
import type { ErrorData } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { RunFiles } from '../../formats/io/run-files.js';
import { OutputSet, type Finished, type WriteJob } from '../../formats/sinks/output-set.js';
import type { FrameRing } from './frame-ring.js';

export type WriteRules = RunFiles['handOver'];

export interface JobResult extends Omit<Finished, 'error'> {
  totals?: Totals;
  error?: ErrorData;
}

export type WorkerMessage =
  | { type: 'ready' }
  | { type: 'warn'; code: Code; message: string }
  | { type: 'progress'; label: string; done: number; total?: number }
  /** An output failed: stop the sensor, while the others are finished. */
  | { type: 'failing' }
  | { type: 'done'; result: JobResult };

/** The worker's end of its ties to the main thread. */
export interface Link {
  ring: FrameRing;
  post: (message: WorkerMessage) => void;
  signal: AbortSignal;
}

export async function writeQueuedFrames(
  job: WriteJob,
  { overwrite, inputs }: WriteRules,
  { ring, post, signal }: Link,
): Promise<JobResult> {
  const warn: Warn = (code, message) => post({ type: 'warn', code, message });
  const pipeline = new Pipeline(job.recipe, job.options, warn);
  const set = await OutputSet.open(job, new RunFiles({ overwrite, signal: ring }).protect(...inputs), warn);
  let failure: ErrorData | undefined;
  const keep = (product: Product | undefined): void => {
    const error = product && set.write(product);
    if (!error || failure) return;
    failure = error.toJSON();
    post({ type: 'failing' });
  };
  post({ type: 'ready' });
  // After one output has failed, the others still get the frames that are in the queue.
  for (const frame of ring.frames()) keep(pipeline.push(frame));
  keep(pipeline.finish());
  const onProgress = (label: string, done: number, total?: number): void =>
    post({ type: 'progress', label, done, total });
  const finished = await set.finish(!failure && ring.state === 'complete', { signal, onProgress });
  return { ...finished, totals: pipeline.tally.totals(), error: failure ?? finished.error?.toJSON() };
}

import { Pipeline, type Product } from '../../core/engine/pipeline.js';
import type { Totals } from '../../core/engine/tally.js';
import { asHtpaError, type ErrorData } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import type { WriteJob } from '../../core/formats/convert.js';
import { OutputSet, type Finished } from '../../core/formats/sinks/output-set.js';
import type { ViewJob } from '../terminal/viewer.js';
import type { FrameRing } from './frame-ring.js';

export type Job = { write: WriteJob } | { view: ViewJob };

export interface JobResult extends Omit<Finished, 'error'> {
  totals?: Totals;
  error?: ErrorData;
}

export type WorkerMessage =
  | { type: 'ready' }
  | { type: 'warn'; code: string; message: string }
  | { type: 'progress'; label: string; done: number; total?: number }
  /** An output failed: stop the sensor, while the others are finished. */
  | { type: 'failing' }
  | { type: 'done'; result: JobResult };

type Post = (message: WorkerMessage) => void;

async function write(
  { recipe, outputs, options }: WriteJob,
  ring: FrameRing,
  post: Post,
  signal: AbortSignal,
): Promise<JobResult> {
  const warn: Warn = (code, message) => post({ type: 'warn', code, message });
  const pipeline = new Pipeline(recipe, options, warn);
  const set = await OutputSet.open(outputs, recipe, { ...options, isInterrupted: () => ring.interrupted }, warn);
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

async function view(job: ViewJob, ring: FrameRing, post: Post): Promise<JobResult> {
  const { Viewer } = await import('../terminal/viewer.js');
  const viewer = new Viewer(job);
  post({ type: 'ready' });
  for (const frame of ring.frames()) {
    viewer.observe(frame);
    // Behind a slow terminal, only the newest frame is drawn.
    if (ring.waiting === 1) viewer.draw(frame, ring.display);
  }
  return { kept: [], removed: [] };
}

export async function runJob(job: Job, ring: FrameRing, post: Post, signal: AbortSignal): Promise<void> {
  const running = 'write' in job ? write(job.write, ring, post, signal) : view(job.view, ring, post);
  const result = await running.catch((error: unknown) => ({
    kept: [],
    removed: [],
    error: asHtpaError(error).toJSON(),
  }));
  post({ type: 'done', result });
}

import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { asHtpaError, HtpaError } from '../../core/errors.js';
import type { Size } from '../../core/models/model.js';
import type { Context } from '../base-command.js';
import { keepMemorySteady } from '../steady-memory.js';
import { FrameRing } from './frame-ring.js';
import type { Job, JobResult, WorkerMessage } from './worker-jobs.js';

/** The main thread's end of the worker that converts and writes frames, out of the sensor's way. */
export class FrameWorker {
  readonly ring: FrameRing;
  /** It takes no more frames. */
  stopped = false;
  private readonly worker: Worker;
  private readonly ready: Promise<void>;
  private readonly done: Promise<JobResult>;

  private constructor(
    job: Job,
    size: Size,
    private readonly context: Context,
  ) {
    this.ring = FrameRing.create(size);
    context.task.signal?.addEventListener('abort', () => this.ring.interrupt(), { once: true });
    this.worker = new Worker(createRequire(import.meta.url).resolve('#frame-worker'), {
      workerData: { job, memory: this.ring.memory },
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.ready = new Promise((resolve) =>
      this.worker.on('message', ({ type }: WorkerMessage) => type === 'ready' && resolve()),
    );
    this.done = new Promise<JobResult>((resolve) => {
      this.worker.on('error', (error) => resolve({ kept: [], removed: [], error: asHtpaError(error).toJSON() }));
      this.worker.on('message', (message: WorkerMessage) => {
        if (message.type === 'warn') context.warn(message.code, message.message);
        if (message.type === 'progress') context.task.onProgress?.(message.label, message.done, message.total);
        if (message.type === 'failing') this.stopped = true;
        if (message.type === 'done') resolve(message.result);
      });
    }).finally(() => (this.stopped = true));
  }

  /** Resolves when the outputs are open, so that no frame is taken for nothing. */
  static async start(job: Job, size: Size, context: Context): Promise<FrameWorker> {
    const worker = new FrameWorker(job, size, context);
    const early = await Promise.race([worker.ready, worker.done]);
    if (early?.error) throw new HtpaError(early.error);
    keepMemorySteady();
    return worker;
  }

  /** A Ctrl-C from now on gives up on slow last steps, such as drawing. */
  finish(complete: boolean): Promise<JobResult> {
    this.context.task.signal?.addEventListener('abort', () => this.worker.postMessage('abort'), { once: true });
    this.ring.state = complete ? 'complete' : 'cut-short';
    return this.done;
  }
}

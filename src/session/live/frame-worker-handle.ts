import type { Worker } from 'node:worker_threads';
import { asHtpaError, HtpaError } from '../../core/errors.js';
import type { Size } from '../../core/models/model.js';
import { startWorker } from '../../core/task.js';
import type { Run } from '../run.js';
import { FrameRing } from './frame-ring.js';
import type { JobResult, WorkerMessage } from './worker-jobs.js';

let spareThread: Worker | undefined;

/** A thread takes a tenth of a second to start, which can pass while the memory is read. */
export function startThreadEarly(): void {
  if (spareThread) return;
  const thread = (spareThread = startWorker('frame-worker', {}));
  thread.once('error', () => spareThread === thread && (spareThread = undefined)).unref();
}

/** The main thread's end of the worker that converts and writes frames, out of the sensor's way. */
export class FrameWorker {
  readonly ring: FrameRing;
  /** It takes no more frames. */
  stopped = false;
  private hookFailure?: Pick<JobResult, 'error'>;
  /** Takes our listeners off the caller's signal, which may outlive many runs. */
  private readonly ended = new AbortController();
  private readonly worker: Worker;
  private readonly ready: Promise<void>;
  private readonly done: Promise<JobResult>;

  private constructor(
    job: object,
    size: Size,
    private readonly run: Run,
  ) {
    this.ring = FrameRing.create(size);
    this.onAbort(() => this.ring.interrupt());
    [this.worker, spareThread] = [spareThread ?? startWorker('frame-worker', {}), undefined];
    this.worker.ref();
    this.worker.postMessage({ ...job, memory: this.ring.memory });
    this.ready = new Promise((resolve) =>
      this.worker.on('message', ({ type }: WorkerMessage) => type === 'ready' && resolve()),
    );
    this.done = new Promise<JobResult>((resolve) => {
      this.worker.on('error', (error) => resolve({ kept: [], removed: [], error: asHtpaError(error).toJSON() }));
      this.worker.on('message', (message: WorkerMessage) => {
        this.report(message);
        if (message.type === 'failing') this.stopped = true;
        if (message.type === 'done') resolve({ ...message.result, ...this.hookFailure });
      });
    }).finally(() => {
      this.stopped = true;
      this.ended.abort();
    });
  }

  /** Resolves when the outputs are open, so that no frame is taken for nothing. src/frame-worker.ts lists the jobs. */
  static async start(job: object, size: Size, run: Run): Promise<FrameWorker> {
    const worker = new FrameWorker(job, size, run);
    const early = await Promise.race([worker.ready, worker.done]);
    if (early?.error) throw new HtpaError(early.error);
    return worker;
  }

  /** A Ctrl-C from now on gives up on slow last steps, such as drawing. */
  finish(complete: boolean): Promise<JobResult> {
    this.onAbort(() => this.worker.postMessage('abort'));
    this.ring.state = complete ? 'complete' : 'cut-short';
    return this.done;
  }

  /** A caller's hook that throws ends the run. From here the exception would end the whole process. */
  private report(message: WorkerMessage): void {
    try {
      if (message.type === 'warn') this.run.warn(message.code, message.message);
      if (message.type === 'progress') this.run.onProgress?.(message.label, message.done, message.total);
    } catch (error) {
      this.hookFailure ??= { error: asHtpaError(error).toJSON() };
      this.stopped = true;
    }
  }

  private onAbort(react: () => void): void {
    this.run.signal?.addEventListener('abort', react, { once: true, signal: this.ended.signal });
  }
}

// The second thread of a live run. Hardware stays on the main thread: loading onoff here would crash the process.
import { parentPort, workerData } from 'node:worker_threads';
import type { ViewJob } from './cli/terminal/viewer.js';
import { asHtpaError } from './core/errors.js';
import type { WriteJob } from './core/sinks/output-set.js';
import { FrameRing } from './operations/live/frame-ring.js';
import {
  writeQueuedFrames,
  type JobResult,
  type WorkerMessage,
  type WriteRules,
} from './operations/live/worker-jobs.js';

type Job = { write: WriteJob; rules: WriteRules } | { view: ViewJob };

const job = workerData as Job & { memory: SharedArrayBuffer };
const [ring, controller] = [new FrameRing(job.memory), new AbortController()];
const post = (message: WorkerMessage): void => parentPort?.postMessage(message);
parentPort?.once('message', () => controller.abort()).unref();

const result: JobResult = { kept: [], removed: [] };
try {
  if ('write' in job)
    Object.assign(result, await writeQueuedFrames(job.write, job.rules, ring, post, controller.signal));
  else {
    const { drawQueuedFrames } = await import('./cli/terminal/viewer.js');
    result.kept.push({ files: await drawQueuedFrames(job.view, ring, post), frames: 1 });
  }
} catch (error) {
  result.error = asHtpaError(error).toJSON();
}
post({ type: 'done', result });

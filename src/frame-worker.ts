// The second thread of a live run. Hardware stays on the main thread: loading onoff here would crash the process.
import { once } from 'node:events';
import { parentPort, type MessagePort } from 'node:worker_threads';
import type { ViewJob } from './cli/terminal/viewer.js';
import { asHtpaError } from './core/errors.js';
import type { WriteJob } from './formats/sinks/output-set.js';
import { FrameRing } from './session/live/frame-ring.js';
import {
  writeQueuedFrames,
  type JobResult,
  type Link,
  type WorkerMessage,
  type WriteRules,
} from './session/live/worker-jobs.js';

type Job = { write: WriteJob; rules: WriteRules } | { view: ViewJob };

async function work(job: Job, link: Link): Promise<JobResult> {
  if ('write' in job) return writeQueuedFrames(job.write, job.rules, link);
  const { drawQueuedFrames } = await import('./cli/terminal/viewer.js');
  return { kept: [{ files: await drawQueuedFrames(job.view, link.ring, link.post), frames: 1 }], removed: [] };
}

const port = parentPort as MessagePort;
const [job] = (await once(port, 'message')) as [Job & { memory: SharedArrayBuffer }];
const [ring, controller] = [new FrameRing(job.memory), new AbortController()];
// The main thread sends only one more message, and that is to abort.
port.once('message', () => controller.abort());
const post = (message: WorkerMessage): void => port.postMessage(message);
const result = await work(job, { ring, post, signal: controller.signal }).catch((error): JobResult => ({
  kept: [],
  removed: [],
  error: asHtpaError(error).toJSON(),
}));
post({ type: 'done', result });
port.unref();

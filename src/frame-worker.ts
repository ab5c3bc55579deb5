// The second thread of a live run. Hardware stays on the main thread: loading onoff here would crash the process.
import { parentPort, workerData } from 'node:worker_threads';
import { FrameRing } from './cli/live/frame-ring.js';
import { runJob, type Job } from './cli/live/worker-jobs.js';

const { job, memory } = workerData as { job: Job; memory: SharedArrayBuffer };
const controller = new AbortController();
parentPort?.once('message', () => controller.abort()).unref();
await runJob(job, new FrameRing(memory), (message) => parentPort?.postMessage(message), controller.signal);

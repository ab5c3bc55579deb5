// Runs one operation on pipes, so that the main thread stays free for signals.
import { parentPort, workerData } from 'node:worker_threads';
import type { PipeJob, PipeMessage } from './cli/pipe-run.js';
import { showFrames } from './cli/terminal/show.js';
import { asHtpaError } from './core/errors.js';
import { compare } from './operations/compare/compare.js';
import { convert } from './operations/convert/convert.js';
import { explain } from './operations/explain/explain.js';
import { measure } from './operations/measure/measure.js';
import { inspectMask } from './operations/memory/mask.js';
import { testUnit } from './operations/test/test-unit.js';
import type { RunOptions } from './session/options/sets.js';

const { name, args, aborted } = workerData as PipeJob;
const post = (message: PipeMessage): void => parentPort?.postMessage(message);
const hooks: RunOptions = {
  // A real signal could only change when this thread's event loop turns.
  signal: {
    get aborted() {
      return Atomics.load(aborted, 0) === 1;
    },
  } as AbortSignal,
  onWarning: (...warning) => post({ warning }),
  onProgress: (...progress) => post({ progress }),
};
const operations = { compare, convert, explain, inspectMask, measure, showFrames, testUnit };
const operation = operations[name] as (...values: unknown[]) => Promise<object>;
try {
  post({ result: await operation(...args.slice(0, -1), { ...(args.at(-1) as object), ...hooks }) });
} catch (cause) {
  const error = asHtpaError(cause);
  post({ error: error.toJSON(), result: error.result });
}

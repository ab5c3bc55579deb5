import { availableParallelism } from 'node:os';
import type { Source, SourceInfo } from '../../core/engine/source.js';
import { asHtpaError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { asArray } from '../../core/models/model.js';
import { namesPipe } from '../../formats/io/pipes.js';
import { RING_FRAMES } from '../../session/live/frame-ring.js';
import { FrameWorker } from '../../session/live/frame-worker-handle.js';
import { feedWorker } from '../../session/live/record.js';
import { startJob, startRun, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import type { BenchJob } from './bench-job.js';
import { BenchRun } from './bench-run.js';
import { parseLimits } from './limits-file.js';
import { DEFAULT_TEST_FRAMES, validateLimits, type Limits } from './limits.js';
import { TEST_OPTIONS, type TestOptions } from './options.js';
import type { TestRecord } from './test-record.js';

/** The record, and the folder that it was saved in. */
export type Tested = TestRecord & Verdict & { folder: string };

function limitsOf(limits: Limits | string, { files, warn }: Run): Limits {
  return typeof limits === 'string'
    ? files.read(limits, (reader) => parseLimits(reader, warn))
    : validateLimits('the call', limits);
}

export function readLimits(path: string): Limits {
  return limitsOf(path, startRun({}));
}

/**
 * A wired array waits for a busy host. The module and a kit lose frames, and that would count against the unit. A pipe
 * is read on this thread, where a signal can end the wait.
 */
function mayOverlap({ model }: SourceInfo, { kit, table, savedTable }: TestOptions, frames: number): boolean {
  const waitsForHost = asArray(model) !== undefined && kit === undefined && frames <= RING_FRAMES;
  return waitsForHost && availableParallelism() > 1 && ![table, savedTable].some((path) => path && namesPipe(path));
}

/** Where it may, the sensor starts at once, while the worker loads, finds the table, and catches up with the frames. */
async function judgeLive(
  source: Source,
  bench: BenchRun,
  request: Pick<BenchJob, 'options' | 'limits'>,
  run: Run,
): Promise<Tested> {
  const { info } = source;
  // Only data can go to another thread.
  const options = JSON.parse(JSON.stringify({ ...request.options, signal: undefined })) as TestOptions;
  const frames = request.limits.frames ?? DEFAULT_TEST_FRAMES;
  const prepared = mayOverlap(info, options, frames) ? undefined : bench.prepare(info, request.limits);
  const begun = { record: bench.record, folder: bench.folder };
  const job: BenchJob = { ...request, options, info, frames, prepared, begun, warnings: run.warnings };
  const worker = new FrameWorker({ bench: job }, info, run);
  if (prepared) await worker.readiness();
  const { result, error } = await feedWorker(source, worker, { frames }, run);
  const { state, inputs = [], judged } = result.bench ?? {};
  Object.assign(bench, state);
  run.files.protect(...inputs);
  if (error || !judged) throw error ?? new Error('the worker gave no verdict');
  return { ...bench.record, ...judged };
}

/** Tests a unit against limits and saves its record. A unit that fails is a result; one that was not judged, an error. */
export async function testUnit(given: TestOptions): Promise<Tested> {
  const { options, run } = startJob(TEST_OPTIONS, given);
  run.files.claim(options.junit);
  const bench = new BenchRun(options, run);
  try {
    const limits = limitsOf(options.limits, run);
    return await withSource({ ...options, allowNoFrames: true }, run, (source) =>
      source.info.live && source.info.frameCount !== 0
        ? judgeLive(source, bench, { options, limits }, run)
        : bench.judgeStored(source, limits),
    );
  } catch (cause) {
    const error = asHtpaError(cause).forFlags(options.flags);
    await bench.recordError(error);
    throw error.showing({ outcome: 'ERROR', simulated: bench.record.simulated, folder: bench.folder });
  } finally {
    if (options.junit !== undefined)
      run.files.write(options.junit, (await import('./record-junit.js')).recordJunit(bench.record));
  }
}

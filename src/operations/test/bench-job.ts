// The worker's side of a live test.
import { withoutArithmeticMark, type SourceInfo } from '../../core/engine/source.js';
import type { Totals } from '../../core/engine/tally.js';
import { asHtpaError } from '../../core/errors.js';
import type { Finding, Warn } from '../../core/findings.js';
import type { Memory } from '../../core/models/model.js';
import { findModel, findModelIfNamed } from '../../core/models/naming.js';
import type { WriteJob } from '../../formats/sinks/output-set.js';
import { writeQueuedFrames, type JobResult, type Link } from '../../session/live/worker-jobs.js';
import { startRun, type Run } from '../../session/run.js';
import { BenchRun } from './bench-run.js';
import { htmlReport } from './html-report.js';
import { calibrationMeasurements, judgeObserved, Observation, type TestResult } from './judge-unit.js';
import type { Limits } from './limits.js';
import type { TestOptions } from './options.js';
import type { Tested } from './test-unit.js';

export interface BenchJob {
  options: TestOptions;
  limits: Limits;
  info: SourceInfo;
  frames: number;
  /** Given where no heavy work may run beside the sensor. */
  prepared?: WriteJob;
  begun: BenchResult['state'];
  warnings: Finding[];
}

export interface BenchResult {
  state: Pick<BenchRun, 'record' | 'folder'>;
  /** The files that it read. */
  inputs: string[];
  judged?: Pick<Tested, 'ok' | 'folder'>;
}

/** Enough for every rule to run. */
const REHEARSAL_FRAMES = 8;
const REHEARSAL_SECONDS = 1;

/** Code runs several times faster the second time. With a core and time to spare, the first is while frames still come. */
function hasTimeToRehearse({ frames, info, prepared }: BenchJob): boolean {
  const secondsLeft = (frames - REHEARSAL_FRAMES) / (info.possibleFrameRate ?? Infinity);
  return !prepared && secondsLeft > REHEARSAL_SECONDS;
}

/** A model that has crossed threads is a copy, and some checks look it up in the catalogue. */
function withOwnModels(info: SourceInfo): SourceInfo {
  const own = (memory?: Memory): Memory | undefined => memory && { ...memory, model: findModel(memory.model.name) };
  return {
    ...info,
    model: findModelIfNamed(info.model?.name),
    memory: own(info.memory),
    ownMemory: own(info.ownMemory),
  };
}

/** The frames that are judged are the very ones that are saved: both come from one pipeline. */
async function judgeFrames(
  job: BenchJob,
  bench: BenchRun,
  link: Link,
  run: Run,
): Promise<JobResult & Pick<BenchResult, 'judged'>> {
  const { limits } = job;
  const writeJob = job.prepared ?? bench.prepare(withOwnModels(job.info), limits);
  const recipe = { ...writeJob.recipe, info: withOwnModels(writeJob.recipe.info) };
  const info = withoutArithmeticMark(recipe.info);
  const ofCalibration = calibrationMeasurements(info, limits, run.warn);
  const observation = recipe.stage === 'temperature' ? new Observation({ ...recipe, info }) : undefined;
  const judge = (totals: Totals, warn: Warn): TestResult =>
    judgeObserved(observation?.result(totals, warn), ofCalibration, info, limits, warn);
  const written = await writeQueuedFrames(writeJob, run.files.handOver, link, run.warn, (product, tally) => {
    observation?.add(product);
    if (product.place === REHEARSAL_FRAMES - 1 && hasTimeToRehearse(job))
      htmlReport(
        bench.record,
        judge(tally.totals(), () => undefined),
        info,
      );
  });
  if (written.error || !written.totals || link.ring.state !== 'complete') return written;
  for (const { code, message } of await link.lastWarnings) run.warn(code, message);
  const { ok, folder } = await bench.finish(judge(written.totals, run.warn), recipe.info);
  return { ...written, judged: { ok, folder } };
}

export async function runBenchJob(job: BenchJob, link: Link): Promise<JobResult> {
  const run = startRun({ ...job.options, onWarning: (code, message) => link.post({ type: 'warn', code, message }) });
  const bench = Object.assign(new BenchRun(job.options, run), job.begun);
  for (const { code, message } of job.warnings) run.warn(code, message);
  let outcome: Awaited<ReturnType<typeof judgeFrames>>;
  try {
    run.files.claim(job.options.junit);
    outcome = await judgeFrames(job, bench, link, run);
  } catch (error) {
    outcome = { kept: [], removed: [], error: asHtpaError(error).toJSON(), isOutsideFrames: true };
  }
  const { judged, ...result } = outcome;
  const state = { record: bench.record, folder: bench.folder };
  return { ...result, bench: { state, inputs: run.files.handOver.inputs, judged } };
}

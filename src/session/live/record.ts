import { setTimeout } from 'node:timers/promises';
import type { Sampling } from '../../core/engine/pipeline.js';
import { Sampler } from '../../core/engine/selection.js';
import type { SensorFrame, Source } from '../../core/engine/source.js';
import { asHtpaError, htpaError, HtpaError, interruptedError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { count, filesText } from '../../core/text.js';
import type { WriteJob } from '../../formats/sinks/output-set.js';
import type { OptionValues } from '../options/option.js';
import { OPTIONS } from '../options/table.js';
import { summaryOf, type Summary, type Written } from '../outputs.js';
import { conclude, type Run } from '../run.js';
import { FrameWorker } from './frame-worker-handle.js';
import type { JobResult } from './worker-jobs.js';

/** With neither, the capture runs until it is aborted. */
export type Length = OptionValues<Pick<typeof OPTIONS, 'frames' | 'duration'>>;

export function assertOneLength({ frames, duration }: Length): void {
  if (frames !== undefined && duration !== undefined)
    throw htpaError('usage', '--frames and --duration are both given.', 'Give one of them.');
}

export interface Recorded {
  /** Missing if no frame was kept. */
  written?: Written;
  /** Why the capture ended early, with what was kept. */
  error?: HtpaError;
}

/** Returns whether the whole length was taken. A full queue makes the sensor wait: no frame is lost to a slow output. */
async function feed(
  source: Source,
  worker: FrameWorker,
  { frames, duration: seconds, interval }: Length & Sampling,
  { signal, onProgress, warn }: Run,
): Promise<boolean> {
  const mustStop = (): boolean => worker.stopped || signal?.aborted === true;
  const sampler = new Sampler(interval);
  let [taken, waited] = [0, 0];
  try {
    for await (const frame of source.frames()) {
      const time = frame.time ?? 0;
      if (time >= (seconds ?? Infinity)) return true;
      while (!worker.ring.push(frame as SensorFrame)) {
        if (mustStop()) return false;
        const before = performance.now();
        await setTimeout(5);
        waited += performance.now() - before;
      }
      if (sampler.takes(time) && ++taken === frames) return true;
      if (mustStop()) return false;
      if (seconds !== undefined) onProgress?.('Capturing', time, seconds);
      else onProgress?.(frames === undefined ? 'Capturing until Ctrl-C, frames' : 'Capturing', taken, frames);
    }
    return false;
  } finally {
    if (waited > 0)
      warn(
        'slow-output',
        `The outputs could not keep up, so the sensor waited for ${(waited / 1000).toFixed(1)} s. The frame times show the gaps.`,
      );
  }
}

function whatWasKept({ kept, removed }: JobResult): string {
  const filesWith = (frames: number): string[] =>
    kept.flatMap((output) => (output.frames === frames ? output.files : []));
  const sentences = [...new Set(kept.map(({ frames }) => frames))].map(
    (frames) => `Kept ${count(frames, 'frame')} in ${filesText(filesWith(frames))}.`,
  );
  if (kept.length === 0) return 'No frames were kept.';
  return [...sentences, ...removed.map((path) => `${path} could not be finished and was not kept.`)].join(' ');
}

/** Captures into the outputs, and closes the source. Whatever ends it, every good frame is kept. */
export async function recordLive(source: Source, job: WriteJob, length: Length, run: Run): Promise<Recorded> {
  const worker = await FrameWorker.start({ write: job, rules: run.files.handOver }, job.recipe.info, run);
  let fault: HtpaError | undefined;
  let whole = false;
  try {
    try {
      whole = await feed(source, worker, { ...length, interval: job.options.interval }, run);
    } finally {
      source.close();
    }
  } catch (cause) {
    fault = asHtpaError(cause);
  }
  const openEnded = length.frames === undefined && length.duration === undefined;
  const result = await worker.finish(!fault && (whole || openEnded));
  const error = fault ?? (result.error ? new HtpaError(result.error) : whole ? undefined : interruptedError());
  const files = result.kept.flatMap((output) => output.files);
  return {
    written: result.totals && files.length > 0 ? { ...result.totals, files } : undefined,
    error: error?.adding(whatWasKept(result)),
  };
}

/** If the run ends early, the error's `result` is the summary of what was kept. */
export async function summariseLive(
  source: Source,
  job: WriteJob,
  length: Length,
  run: Run,
): Promise<Summary & Verdict> {
  const { written, error } = await recordLive(source, job, length, run);
  if (!written) throw error ?? new Error('the capture wrote nothing');
  const summary = conclude(run, summaryOf(job, written, run));
  if (error) throw error.showing(summary);
  return summary;
}

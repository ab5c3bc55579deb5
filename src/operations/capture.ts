import type { Source, SourceInfo } from '../core/engine/source.js';
import type { Verdict } from '../core/findings.js';
import { unusedPath } from '../core/io/folders.js';
import { claimOutputs, extensionOf, planOutputs, type Format, type Output } from '../core/sinks/output-plan.js';
import type { WriteJob } from '../core/sinks/output-set.js';
import { madeUpName } from './file-names.js';
import { assertOneLength, recordLive, type Length } from './live/record.js';
import { outputPaths, planJob, summaryOf, type OutputsOptions, type Summary } from './outputs.js';
import { conclude, startRun, type Run } from './run.js';
import { withSource, type SensorOptions } from './sources.js';

export interface CaptureOptions extends SensorOptions, Omit<OutputsOptions, 'select'>, Length {}

function defaultOutput(info: SourceInfo, format: Format = 'mcap'): Output {
  return { path: unusedPath(`${madeUpName(info)}.${extensionOf(format)}`), format };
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
  const summary = conclude(run, summaryOf(job.recipe, written, run));
  if (error) throw error.showing(summary);
  return summary;
}

/** Takes frames from the sensor into files. If it ends early, the error's `result` is the summary of what was kept. */
export async function capture(options: CaptureOptions): Promise<Summary & Verdict> {
  const run = startRun(options);
  assertOneLength(options);
  const named = planOutputs(outputPaths(options), options.format);
  claimOutputs(named, run.files, options.average ? 1 : options.frames);
  return withSource({ ...options, input: undefined }, run, async (source) => {
    const job = planJob(
      source.info,
      named.length > 0 ? named : [defaultOutput(source.info, options.format)],
      options,
      run,
    );
    return summariseLive(source, job, options, run);
  });
}

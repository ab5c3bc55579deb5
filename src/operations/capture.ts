import type { SourceInfo } from '../core/engine/source.js';
import { usageError } from '../core/errors.js';
import type { Verdict } from '../core/findings.js';
import { unusedPath } from '../core/io/folders.js';
import { claimOutputs, planOutputs, type Format, type Output } from '../core/sinks/output-plan.js';
import { timestamp } from '../core/text.js';
import { recordLive, type Length } from './live/record.js';
import { outputPaths, planJob, summaryOf, type OutputsOptions, type Summary } from './outputs.js';
import { conclude, startRun } from './run.js';
import { withSource, type SensorOptions } from './sources.js';

export interface CaptureOptions extends SensorOptions, Omit<OutputsOptions, 'select'>, Length {}

function defaultOutput({ model, deviceId, caveats }: SourceInfo, format: Format = 'mcap'): Output {
  const parts = ['htpa', model?.name, deviceId, timestamp(), caveats.simulated ? 'SIMULATED' : undefined];
  return { path: unusedPath(`${parts.filter((part) => part !== undefined).join('-')}.${format}`), format };
}

/** Takes frames from the sensor into files. If it ends early, the error's `result` is the summary of what was kept. */
export async function capture(options: CaptureOptions): Promise<Summary & Verdict> {
  const run = startRun(options);
  if (options.frames !== undefined && options.duration !== undefined)
    throw usageError('usage', '--frames and --duration are both given.', 'Give one of them.');
  const named = planOutputs(outputPaths(options), options.format);
  claimOutputs(named, run.files, options.average ? 1 : options.frames);
  return withSource({ ...options, input: undefined }, run, async (source) => {
    const job = planJob(
      source.info,
      named.length > 0 ? named : [defaultOutput(source.info, options.format)],
      options,
      run,
    );
    const { written, error } = await recordLive(source, job, options, run);
    if (!written) throw error ?? new Error('the capture wrote nothing');
    const summary = conclude(run, summaryOf(job.recipe, written, run));
    if (error) throw error.showing(summary);
    return summary;
  });
}

import type { SourceInfo } from '../../core/engine/source.js';
import type { Verdict } from '../../core/findings.js';
import { unusedPath } from '../../formats/io/folders.js';
import { claimOutputs, extensionOf, planOutputs, type Format, type Output } from '../../formats/sinks/output-plan.js';
import { generatedName } from '../../session/file-names.js';
import { assertOneLength, summariseLive, type Length } from '../../session/live/record.js';
import { outputPaths, planJob, type OutputsOptions, type Summary } from '../../session/outputs.js';
import { startRun } from '../../session/run.js';
import { withSource, type SensorOptions } from '../../session/sources.js';

export interface CaptureOptions extends SensorOptions, Omit<OutputsOptions, 'select'>, Length {}

function defaultOutput(info: SourceInfo, format: Format = 'mcap'): Output {
  return { path: unusedPath(`${generatedName(info)}.${extensionOf(format)}`), format };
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

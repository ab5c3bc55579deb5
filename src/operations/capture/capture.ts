import type { SourceInfo } from '../../core/engine/source.js';
import type { Verdict } from '../../core/findings.js';
import { unusedPath } from '../../formats/io/folders.js';
import { claimOutputs, extensionOf, planOutputs, type Format, type Output } from '../../formats/sinks/output-plan.js';
import { generatedName } from '../../session/file-names.js';
import { assertOneLength, summariseLive } from '../../session/live/record.js';
import type { OptionValues } from '../../session/options/option.js';
import { OUTPUT_OPTIONS, pick, SENSOR_OPTIONS } from '../../session/options/sets.js';
import { outputPaths, planJob, type Summary } from '../../session/outputs.js';
import { startJob } from '../../session/run.js';
import { withSource } from '../../session/sources.js';

export const CAPTURE_OPTIONS = { ...pick('frames', 'duration'), ...OUTPUT_OPTIONS, ...SENSOR_OPTIONS };
export type CaptureOptions = OptionValues<typeof CAPTURE_OPTIONS>;

function defaultOutput(info: SourceInfo, format: Format = 'mcap'): Output {
  return { path: unusedPath(`${generatedName(info)}.${extensionOf(format)}`), format };
}

/** Takes frames from the sensor into files. If it ends early, the error's `result` is the summary of what was kept. */
export async function capture(given: CaptureOptions): Promise<Summary & Verdict> {
  const { options, run } = startJob(CAPTURE_OPTIONS, given);
  assertOneLength(options);
  const named = planOutputs(outputPaths(options), options.format);
  claimOutputs(named, run.files, options.average ? 1 : options.frames);
  return withSource(options, run, async (source) => {
    const outputs = named.length > 0 ? named : [defaultOutput(source.info, options.format)];
    return summariseLive(source, planJob(source.info, outputs, options, run), options, run);
  });
}

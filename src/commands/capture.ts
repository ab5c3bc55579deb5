import { BaseCommand } from '../cli/base-command.js';
import { deviceFlags, frameFlags, parsedFlag, selectionFlags, trimFlags } from '../cli/flags.js';
import { withSource } from '../cli/frame-input.js';
import { recordLive } from '../cli/live/record.js';
import { outputFlags, sinkOptions } from '../cli/output-flags.js';
import type { Report } from '../cli/report.js';
import { summaryJson, summaryText, warnOfGaps } from '../cli/run-summary.js';
import { Settings } from '../cli/settings/settings.js';
import { seconds, wholeNumber } from '../cli/values.js';
import type { SourceInfo } from '../core/engine/source.js';
import { usageError } from '../core/errors.js';
import { unusedPath } from '../core/formats/io/folders.js';
import { assertNotAnInput } from '../core/formats/io/output-file.js';
import { prepareRecipe } from '../core/formats/prepare.js';
import {
  assertOutputsFree,
  keepsRawOnly,
  planOutputs,
  type Format,
  type Output,
} from '../core/formats/sinks/output-plan.js';
import { timestamp } from '../core/text.js';

function defaultOutput({ model, deviceId, caveats }: SourceInfo, format: Format = 'mcap'): Output {
  const parts = ['htpa', model?.name, deviceId, timestamp(), caveats.simulated ? 'SIMULATED' : undefined];
  return { path: unusedPath(`${parts.filter((part) => part !== undefined).join('-')}.${format}`), format };
}

export default class Capture extends BaseCommand {
  static override summary = 'Take frames from the sensor.';
  static override description =
    'Runs for --frames or --duration, or else until Ctrl-C. Without -o it writes a new .mcap, named for the sensor and the time. A capture keeps the raw frames with the calibration and the table, so it can be converted in any way later.';
  static override examples = [
    '<%= config.bin %> capture --sim --frames 20 -o scene.mcap -o scene.csv',
    '<%= config.bin %> capture --sim --duration 1s --average -o scene.png',
  ];
  static override flags = {
    frames: parsedFlag(wholeNumber(1), 'N', 'How many frames to take.'),
    duration: parsedFlag(seconds, 'TIME', 'How long to capture, such as 10s or 5m.'),
    ...outputFlags,
    ...frameFlags,
    average: selectionFlags.average,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async execute(): Promise<Report> {
    const { flags } = await this.parse(Capture);
    if (flags.frames !== undefined && flags.duration !== undefined) {
      throw usageError('usage', '--frames and --duration are both given.', 'Give one of them.');
    }
    const named = planOutputs(flags.output ?? [], flags.format);
    for (const { path } of named) assertNotAnInput(path, [flags.table, flags.replay]);
    assertOutputsFree(named, flags.overwrite, flags.average ? 1 : flags.frames);
    const { context } = this;
    const settings = new Settings(flags, context.warn);
    return withSource(undefined, flags, settings, context, async (source, request) => {
      const outputs = named.length > 0 ? named : [defaultOutput(source.info, flags.format)];
      const recipe = prepareRecipe(source.info, request, context.warn, keepsRawOnly(outputs));
      const length = { frames: flags.frames, seconds: flags.duration };
      const { written, error } = await recordLive(
        source,
        { recipe, outputs, options: sinkOptions(flags) },
        length,
        context,
      );
      if (!written) throw error ?? new Error('the capture wrote nothing');
      this.stdoutIsData = outputs.some(({ path }) => path === '-');
      warnOfGaps(written, context.warn);
      return { json: summaryJson(recipe, written), text: () => summaryText(recipe, written), error };
    });
  }
}

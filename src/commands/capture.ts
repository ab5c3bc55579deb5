import { BaseCommand } from '../cli/base-command.js';
import {
  calibrationFlags,
  deviceFlags,
  frameFlags,
  outputFlags,
  parsedFlag,
  selectionFlags,
  trimFlags,
} from '../cli/flags.js';
import { outputsOptions, sourceOptions } from '../cli/options.js';
import { summaryText } from '../cli/summaries.js';
import { seconds, wholeNumber } from '../cli/values.js';
import type { Verdict } from '../core/findings.js';
import { capture } from '../operations/capture.js';
import type { Summary } from '../operations/outputs.js';

export default class Capture extends BaseCommand<Summary & Verdict> {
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
    ...calibrationFlags,
    average: selectionFlags.average,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async perform(): Promise<Summary & Verdict> {
    const { flags } = await this.parse(Capture);
    const { frames, duration } = flags;
    const options = { ...sourceOptions(undefined, flags, this.warning), ...outputsOptions(flags), frames, duration };
    this.stdoutIsData = flags.output?.includes('-') ?? false;
    return capture({ ...options, ...this.runOptions(flags) });
  }

  protected present(summary: Summary & Verdict): string {
    return summaryText(summary, true);
  }
}

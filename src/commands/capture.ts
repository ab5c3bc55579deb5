import { BaseCommand } from '../cli/base-command.js';
import {
  calibrationFlags,
  deviceFlags,
  frameFlags,
  framesFlag,
  outputFlags,
  parsedFlag,
  selectionFlags,
  trimFlags,
} from '../cli/flags.js';
import { outputsOptions, sourceOptions } from '../cli/options.js';
import { summaryText } from '../cli/summaries.js';
import type { Verdict } from '../core/findings.js';
import { capture } from '../operations/capture/capture.js';
import { seconds } from '../session/options/parsers.js';
import type { Summary } from '../session/outputs.js';

export default class Capture extends BaseCommand<Summary & Verdict> {
  static override summary = 'Take frames from the sensor.';
  static override description =
    'Runs for --frames or --duration, or else until Ctrl-C. Without -o it writes a new .mcap, named for the sensor and the time. A capture keeps the raw frames with the calibration and the table, so it can be converted in any way later.';
  static override examples = [
    'htpa capture --model 120x84d-r2 --select-gpio 25 -n 20 -o scene.mcap -o scene.csv',
    'htpa capture --model 32x32d --i2c /dev/i2c-1 --duration 1s --average -o scene.png',
    'htpa capture --sim -n 20 -o demo.gif',
  ];
  static override flags = {
    frames: framesFlag('How many frames to take.'),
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
    this.runsUntilStopped = frames === undefined && duration === undefined;
    return capture({ ...options, ...this.runOptions(flags) });
  }

  protected present(summary: Summary & Verdict): string {
    return summaryText(summary, true);
  }
}

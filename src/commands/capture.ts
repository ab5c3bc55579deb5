import { BaseCommand } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { summaryText } from '../cli/summaries.js';
import type { Verdict } from '../core/findings.js';
import { capture, CAPTURE_OPTIONS } from '../operations/capture/capture.js';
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
  static override flags = flagsOf(CAPTURE_OPTIONS);

  protected async perform(): Promise<Summary & Verdict> {
    const { flags } = await this.parse(Capture);
    const options = this.options(CAPTURE_OPTIONS, flags);
    this.runsUntilStopped = (options.frames ?? options.duration) === undefined;
    return capture(options);
  }

  protected present(summary: Summary & Verdict): string {
    return summaryText(summary, true);
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { deviceOptions, streamRequest } from '../cli/device.js';
import { deviceFlags, tableFlags, trimFlags } from '../cli/flags.js';
import { frameRequest } from '../cli/frame-input.js';
import type { Report } from '../cli/report.js';
import { Settings } from '../cli/settings/settings.js';
import { caveatText, facts, outcome, sections, table } from '../cli/tables.js';
import { finding } from '../core/findings.js';
import { count } from '../core/text.js';
import { diagnose } from '../hw/doctor/doctor.js';

export default class Doctor extends BaseCommand {
  static override summary = 'Find what is wrong, from the board to a first frame.';
  static override description =
    'Checks the native modules, SPI, permissions, GPIO, the link, the memory chip, read stability, the calibration, the table and a dozen frames, and gives the cure for each failure. It never writes to memory. A fault of the board or link exits with 4, a wrong model with 5, a bad calibration, table or frame with 1.';
  static override examples = ['<%= config.bin %> doctor --sim'];
  static override flags = { ...deviceFlags, ...tableFlags, ...trimFlags };

  protected async execute(): Promise<Report> {
    const { flags } = await this.parse(Doctor);
    const { warn, task } = this.context;
    const settings = new Settings(flags, warn);
    const request = {
      device: deviceOptions(flags, settings),
      stream: streamRequest(settings),
      frames: frameRequest(flags, settings, true),
    };
    const { steps, simulated, exitCode } = await diagnose(request, warn, task);
    const failures = steps.filter(({ ok }) => !ok);
    return {
      json: { simulated, steps },
      findings: failures.map(({ code, name, detail, cure }) => finding('error', code ?? name, `${detail} ${cure}`)),
      exitCode,
      text: () =>
        sections(
          caveatText({ simulated }),
          table(
            ['Step', 'Result', 'Detail'],
            steps.map(({ name, ok, detail }) => [name, outcome(ok, ok ? 'ok' : 'FAILED'), detail]),
          ),
          ...failures.map(({ detail, cure }) =>
            facts([
              ['Problem', detail],
              ['Cure', cure],
            ]),
          ),
          failures.length === 0 &&
            (this.warnings.length === 0
              ? 'All is well.'
              : `It works, but see the ${count(this.warnings.length, 'warning')} above.`),
        ),
    };
  }
}

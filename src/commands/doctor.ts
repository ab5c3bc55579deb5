import { BaseCommand } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { boxed, caveatText, facts, outcome, sections } from '../cli/layout.js';
import { count } from '../core/text.js';
import { doctor, DOCTOR_OPTIONS, type Diagnosis } from '../operations/doctor/doctor.js';

export default class Doctor extends BaseCommand<Diagnosis> {
  static override summary = 'Find what is wrong, from the board to a first frame.';
  static override description =
    'Checks the native modules, SPI, permissions, GPIO, the link, the memory chip, read stability, the calibration, the table and a dozen frames, and gives the cure for each failure. It never writes to memory. A fault of the board or link exits with 4, a wrong model with 5, a bad calibration, table or frame with 1.';
  static override examples = [
    'htpa doctor --model 120x84d-r2 --select-gpio 25',
    'htpa doctor --model 32x32d --i2c /dev/i2c-1',
    'htpa doctor --kit 192.168.4.1',
  ];
  static override flags = flagsOf(DOCTOR_OPTIONS);

  protected async perform(): Promise<Diagnosis> {
    const { flags } = await this.parse(Doctor);
    return doctor(this.options(DOCTOR_OPTIONS, flags));
  }

  protected present({ simulated, steps, ok, findings }: Diagnosis): string {
    const rows = steps.map((step) => [step.name, outcome(step.ok, step.ok ? 'ok' : 'FAILED'), step.detail]);
    return sections(
      caveatText({ simulated }),
      boxed(['Step', 'Result', 'Detail'], rows),
      ...steps.map(
        (step) =>
          !step.ok &&
          facts([
            ['Problem', step.detail],
            ['Cure', step.cure],
          ]),
      ),
      ok &&
        (findings.length === 0 ? 'All is well.' : `It works, but see the ${count(findings.length, 'warning')} above.`),
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { alert, boxed, facts, outcome, sections, type Cell } from '../cli/layout.js';
import { printable } from '../cli/print.js';
import type { Tested } from '../operations/test/bench-run.js';
import { limitText, measurementTitle, valueText, type Measurement } from '../operations/test/measurement.js';
import { TEST_OPTIONS } from '../operations/test/options.js';
import { recordFacts } from '../operations/test/test-record.js';
import { testUnit } from '../operations/test/test-unit.js';
import { failureReasons, unitTitle } from '../operations/test/verdict-text.js';

function measurementCells(measurement: Measurement): Cell[] {
  const { status } = measurement;
  const result = status === 'pass' || status === 'fail' ? outcome(status === 'pass') : status;
  return [measurementTitle(measurement), valueText(measurement), limitText(measurement), result];
}

export default class Test extends BaseCommand<Tested> {
  static override summary = 'Test a unit against limits, and keep a record.';
  static override description =
    'Verifies the memory, the mask and the table, takes the frames and measures them. A unit that fails exits with 1; a bench that could not judge it exits with 3 or 4. Each run leaves a folder with record.json, report.html, the memory dump and the capture.';
  static override examples = [
    'htpa test --model 120x84d-r2 --select-gpio 25 --limits limits.json --serial A-0042 --junit unit.xml',
    'htpa test scene.mcap --limits limits.json',
  ];
  static override args = { input: optionalArg('A file that holds frames. Without it, the sensor.') };
  static override flags = flagsOf(TEST_OPTIONS);

  protected async perform(): Promise<Tested> {
    const { args, flags } = await this.parse(Test);
    return this.onFiles('testUnit', testUnit, this.options(TEST_OPTIONS, flags, args.input));
  }

  protected present(tested: Tested): string {
    if (tested.outcome === 'ERROR') return '';
    return sections(
      facts(recordFacts(tested)),
      boxed(['Measurement', 'Value', 'Limit', 'Result'], tested.measurements.map(measurementCells)),
      ...failureReasons(tested).map(printable),
      `The record is in ${tested.folder}.`,
      ...(tested.caveats ?? []).map(alert),
      `${outcome(tested.ok).text}: ${printable(unitTitle(tested))}`,
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { alert, boxed, facts, outcome, sections, type Cell } from '../cli/layout.js';
import { Operator } from '../cli/operator.js';
import { printable } from '../cli/print.js';
import { htpaError } from '../core/errors.js';
import type { Tested } from '../operations/test/bench-run.js';
import { limitText, measurementTitle, valueText, type Measurement } from '../operations/test/measurement.js';
import { TEST_OPTIONS } from '../operations/test/options.js';
import { notTestedText, recordFacts, verdictAlerts } from '../operations/test/test-record.js';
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
    'Verifies the memory, the mask and the table, takes the frames and measures them. On a cold and a hot flat field it measures each pixel; without --limits or a file it asks for those two. A unit that fails exits with 1; a bench that could not judge it exits with 3 or 4. Each run leaves a folder with record.json, report.html, the memory dump and the capture.';
  static override examples = [
    'htpa test --model 120x84d-r2 --select-gpio 25 --limits limits.json --serial A-0042 --junit unit.xml',
    'htpa test --model 120x84d-r2 --select-gpio 25 --flats 25,80',
    'htpa test scene.mcap --limits limits.json',
  ];
  static override strict = false;
  static override args = {
    input: optionalArg('One scene, a cold and a hot flat, or a recording for each step. Without any, the sensor.'),
  };
  static override flags = flagsOf(TEST_OPTIONS);

  protected async perform(): Promise<Tested> {
    const { argv, flags } = await this.parse(Test);
    const inputs = argv as string[];
    const options = this.options(TEST_OPTIONS, flags, inputs.at(0));
    if (inputs.length === 1 && options.limits === undefined)
      throw htpaError('usage', '--limits is missing.', 'Give --limits FILE, or two recordings: a cold and a hot flat.');
    if (inputs.length > 0) return this.onFiles('testUnit', testUnit, { ...options, input: inputs });
    const operator = new Operator(Boolean(options.sim), this.interrupt.signal, (text) => this.note(text));
    return testUnit({ ...options, onPrompt: ({ name, prompt }) => operator.confirms(`${name}: ${prompt}`) }).finally(
      () => operator.close(),
    );
  }

  protected present(tested: Tested): string {
    if (tested.outcome === 'ERROR') return '';
    return sections(
      facts(recordFacts(tested)),
      boxed(['Measurement', 'Value', 'Limit', 'Result'], tested.measurements.map(measurementCells)),
      ...failureReasons(tested).map(printable),
      notTestedText(tested),
      `The record is in ${tested.folder}.`,
      ...verdictAlerts(tested).map(alert),
      `${outcome(tested.ok).text}: ${printable(unitTitle(tested))}`,
    );
  }
}

import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { deviceFlags, inputFlags, optionalArg, pathFlag, settingFlags, tableFlags, trimFlags } from '../cli/flags.js';
import { alert, boxed, facts, outcome, sections, type Cell } from '../cli/layout.js';
import { sourceOptions } from '../cli/options.js';
import { printable } from '../cli/print.js';
import { Settings } from '../cli/settings/settings.js';
import { conditionsOf } from '../operations/test/conditions.js';
import { limitText, measurementTitle, valueText, type Measurement } from '../operations/test/measurement.js';
import type { Tested } from '../operations/test/bench-run.js';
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
  static override flags = {
    limits: Flags.string({ required: true, helpValue: 'FILE', summary: 'The limits, as JSON.' }),
    junit: pathFlag('Write the result as JUnit XML.'),
    serial: Flags.string({ helpValue: 'TEXT', summary: 'Your own serial number of the unit, for the record.' }),
    ...settingFlags(['records', 'station', 'operator']),
    ...tableFlags,
    ...inputFlags,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async perform(): Promise<Tested> {
    const { args, flags } = await this.parse(Test);
    const { limits, junit, serial } = flags;
    const settings = new Settings(flags, this.warning);
    const [records, station, operator] = (['records', 'station', 'operator'] as const).map((key) => settings.get(key));
    const options = { ...sourceOptions(args.input, flags, this.warning), ...this.runOptions(flags) };
    return this.onFiles('testUnit', testUnit, { ...options, limits, junit, serial, records, station, operator });
  }

  protected present(tested: Tested): string {
    if (tested.outcome === 'ERROR') return '';
    return sections(
      facts(conditionsOf(tested)),
      boxed(['Measurement', 'Value', 'Limit', 'Result'], tested.measurements.map(measurementCells)),
      ...failureReasons(tested).map(printable),
      `The record is in ${tested.folder}.`,
      ...(tested.caveats ?? []).map(alert),
      `${outcome(tested.ok).text}: ${printable(unitTitle(tested))}`,
    );
  }
}

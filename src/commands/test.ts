import { Flags, type Interfaces } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { BenchRun } from '../cli/bench-run.js';
import { deviceFlags, inputFlags, optionalArg, pathFlag, settingFlags, tableFlags, trimFlags } from '../cli/flags.js';
import { withSource } from '../cli/frame-input.js';
import { printable, type Report } from '../cli/report.js';
import { Settings } from '../cli/settings/settings.js';
import { caveatText, outcome, sections, table, type Cell } from '../cli/tables.js';
import { limitText, measurementTitle, valueText, type Measurement } from '../core/checks/measurement.js';
import { asHtpaError } from '../core/errors.js';
import { errorsIn } from '../core/findings.js';
import { assertWritable, writeWholeFile } from '../core/formats/io/output-file.js';
import { readLimits } from '../core/formats/limits-file.js';
import { recordJunit } from '../core/formats/reports/test-record.js';
import { sensorTitle } from '../core/text.js';

function measurementCells(measurement: Measurement): Cell[] {
  const { status } = measurement;
  const result = status === 'pass' || status === 'fail' ? outcome(status === 'pass') : status;
  return [measurementTitle(measurement), valueText(measurement), limitText(measurement), result];
}

export default class Test extends BaseCommand {
  static override summary = 'Test a unit against limits, and keep a record.';
  static override description =
    'Verifies the memory, the mask and the table, takes the frames and measures them. A unit that fails exits with 1; a bench that could not judge it exits with 3 or 4. Each run leaves a folder with record.json, report.html, the memory dump and the capture.';
  static override examples = ['<%= config.bin %> test --sim --limits limits.json --serial A-0042 --junit unit.xml'];
  static override args = { input: optionalArg('A file that holds frames. Without it, the sensor.') };
  static override flags = {
    limits: Flags.string({ required: true, helpValue: 'FILE', summary: 'The limits, as JSON.' }),
    junit: pathFlag('Write the result as JUnit XML.'),
    serial: Flags.string({ summary: 'Your own serial number of the unit, for the record.' }),
    ...settingFlags(['records', 'station', 'operator']),
    ...tableFlags,
    ...inputFlags,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(Test);
    if (flags.junit !== undefined) assertWritable(flags.junit, flags.overwrite);
    const settings = new Settings(flags, this.warning);
    const run = new BenchRun(
      {
        recordsFolder: settings.get('records') ?? 'htpa-records',
        station: settings.get('station'),
        operator: settings.get('operator'),
        serial: flags.serial,
        input: args.input,
        simulated: flags.sim && args.input === undefined,
        htpaVersion: this.config.version,
      },
      this.context,
    );
    await this.judge(run, args.input, flags, settings);
    const { record, folder } = run;
    const verdict = `${outcome(record.outcome === 'PASS').text}: ${sensorTitle(record.model ?? undefined, record.deviceId ?? undefined)}`;
    return {
      json: { ...record, folder },
      findings: record.findings,
      text: () =>
        sections(
          table(['Measurement', 'Value', 'Limit', 'Result'], record.measurements.map(measurementCells)),
          ...errorsIn(record.findings).map(({ message }) => printable(message)),
          `The record is in ${folder}.`,
          caveatText({ simulated: record.simulated }),
          verdict,
        ),
    };
  }

  private async judge(
    run: BenchRun,
    input: string | undefined,
    flags: Interfaces.InferredFlags<typeof Test.flags>,
    settings: Settings,
  ): Promise<void> {
    try {
      const limits = readLimits(flags.limits, this.warning);
      await withSource(input, flags, settings, this.context, (source, request) =>
        run.judge(source, request, limits, this.warnings),
      );
    } catch (cause) {
      run.recordError(asHtpaError(cause));
      this.errorFields = { outcome: 'ERROR', simulated: run.record.simulated, folder: run.folder };
      throw cause;
    } finally {
      if (flags.junit !== undefined) writeWholeFile(flags.junit, recordJunit(run.record), flags);
    }
  }
}

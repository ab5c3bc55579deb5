import { BaseCommand } from '../../cli/base-command.js';
import { deviceFlags, optionalArg, repeatedFlag, tableFlags } from '../../cli/flags.js';
import { caveatText, facts, sections } from '../../cli/layout.js';
import { frameOptions, memoryOptions } from '../../cli/options.js';
import { Settings } from '../../cli/settings/settings.js';
import { filesText, sensorTitle } from '../../core/text.js';
import { exportCalibration, type Exported } from '../../operations/memory/export.js';

export default class FlashExport extends BaseCommand<Exported> {
  static override summary = 'Write the decoded calibration and its table, as JSON or a C header.';
  static override description =
    'The arrays are in image order. The table is found as for a capture; without one, the calibration is written alone. A calibration that is not fit for temperatures is refused. An export is no backup: keep the dump.';
  static override examples = ['htpa flash export cal.bin --table table.csv -o cal.json -o cal.h'];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = {
    output: repeatedFlag('FILE', 'A .json, or a .h for C99. Repeat for both. Default: JSON on standard output.', 'o'),
    table: tableFlags.table,
    'table-name': tableFlags['table-name'],
    'allow-table-mismatch': tableFlags['allow-table-mismatch'],
    ...deviceFlags,
  };

  protected async perform(): Promise<Exported> {
    const { args, flags } = await this.parse(FlashExport);
    const { output = ['-'] } = flags;
    const { table, savedTable, tableName, allowTableMismatch } = frameOptions(flags, new Settings(flags, this.warning));
    this.stdoutIsData = output.includes('-');
    return exportCalibration({
      ...{ output, table, savedTable, tableName, allowTableMismatch },
      ...memoryOptions(args.file, flags, this.warning),
      ...this.runOptions(flags),
    });
  }

  protected present({ model, deviceId, simulated, table, files }: Exported): string {
    return sections(
      caveatText({ simulated }),
      facts([
        ['Sensor', sensorTitle(model, deviceId)],
        ['Table', table ?? 'none'],
        ['Written', filesText(files)],
      ]),
    );
  }
}

import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, optionalArg } from '../../cli/flags.js';
import { sensorFacts } from '../../cli/layout.js';
import { filesText } from '../../core/text.js';
import { EXPORT_OPTIONS, exportCalibration, type Exported } from '../../operations/memory/export.js';

export default class FlashExport extends BaseCommand<Exported> {
  static override summary = 'Write the decoded calibration and its table, as JSON or a C header.';
  static override description =
    'The arrays are in image order. The table is found as for a capture; without one, the calibration is written alone. A calibration that is not fit for temperatures is refused. An export is no backup: keep the dump.';
  static override examples = ['htpa flash export cal.bin --table table.csv -o cal.json -o cal.h'];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = flagsOf(EXPORT_OPTIONS);

  protected async perform(): Promise<Exported> {
    const { args, flags } = await this.parse(FlashExport);
    const options = this.options(EXPORT_OPTIONS, { output: ['-'], ...flags }, args.file);
    return exportCalibration(options);
  }

  protected present(exported: Exported): string {
    const { headerDataBytes: bytes } = exported;
    return sensorFacts(exported, [
      ['Table', exported.table ?? 'none'],
      ['Written', filesText(exported.files)],
      ['Header', bytes !== null && `${bytes} bytes of data in an AVR's flash, with HTPA_PROGMEM defined`],
    ]);
  }
}

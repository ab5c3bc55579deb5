import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, requiredArg } from '../../cli/flags.js';
import { sections, verdictText } from '../../cli/layout.js';
import { tablesText } from '../../cli/summaries.js';
import { inDisplayUnit } from '../../core/engine/units.js';
import { checkTableFile, TABLE_CHECK_OPTIONS, type TableReport } from '../../operations/tables/check.js';

export default class LutCheck extends BaseCommand<TableReport> {
  static override summary = 'Judge a look-up table.';
  static override description =
    "Reads CSV and Heimann's C files. Only what makes temperatures wrong is an error, and capture and convert refuse such a table.";
  static override examples = ['htpa lut check table.csv --calibration cal.bin --at 182,3000 --plot curves.png'];
  static override args = {
    file: requiredArg('A CSV or C file, or the number of a table in the library; - is standard input.'),
  };
  static override flags = flagsOf(TABLE_CHECK_OPTIONS);

  protected async perform(): Promise<TableReport> {
    const { args, flags } = await this.parse(LutCheck);
    return checkTableFile(args.file, this.plainOptions(TABLE_CHECK_OPTIONS, flags));
  }

  protected present({ tables, point, findings }: TableReport): string {
    const found = (dK: number): string => (Number.isNaN(dK) ? 'no value' : `${dK.toFixed(1)} dK, ${inDisplayUnit(dK)}`);
    return sections(
      tablesText(tables),
      point && `At ${point.digits} digits and an ambient of ${point.ambientDk} dK: ${found(point.objectDk)}`,
      verdictText(findings),
    );
  }
}

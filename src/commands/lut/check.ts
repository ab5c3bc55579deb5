import { BaseCommand } from '../../cli/base-command.js';
import { overwriteFlag, parsedFlag, pathFlag, requiredArg, tableFlags } from '../../cli/flags.js';
import { sections, verdictText } from '../../cli/layout.js';
import { tablesText } from '../../cli/summaries.js';
import { inDisplayUnit } from '../../core/engine/units.js';
import { checkTableFile, type TableReport } from '../../operations/tables/check.js';
import { pair, wholeNumber } from '../../session/options/parsers.js';

function parsePoint(text: string, origin: string): { digits: number; ambientDk: number } {
  const [digits, ambientDk] = pair('DIGITS,AMBIENT with the ambient in dK, such as 182,3000')(text, origin);
  return { digits, ambientDk };
}

export default class LutCheck extends BaseCommand<TableReport> {
  static override summary = 'Judge a look-up table.';
  static override description =
    "Reads CSV and Heimann's C files. Only what makes temperatures wrong is an error, and capture and convert refuse such a table.";
  static override examples = ['htpa lut check table.csv --calibration cal.bin --at 182,3000 --plot curves.png'];
  static override args = {
    file: requiredArg('A CSV or C file, or the number of a table in the library; - is standard input.'),
  };
  static override flags = {
    calibration: pathFlag('A memory dump, whose table number must match.'),
    number: parsedFlag(wholeNumber(0), 'N', 'The table number that must match; picks it out of several.'),
    'table-name': { ...tableFlags['table-name'], helpGroup: undefined },
    at: parsedFlag(parsePoint, 'DIGITS,AMBIENT', 'Look up one point; the ambient is in dK.'),
    plot: pathFlag('Draw the curves as a PNG.'),
    ...overwriteFlag,
  };

  protected async perform(): Promise<TableReport> {
    const { args, flags } = await this.parse(LutCheck);
    const { calibration, number, at, plot, 'table-name': tableName } = flags;
    return checkTableFile(args.file, { ...this.plainRunOptions(flags), calibration, number, at, plot, tableName });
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

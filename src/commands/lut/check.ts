import { BaseCommand } from '../../cli/base-command.js';
import { overwriteFlag, parsedFlag, pathFlag, requiredArg, tableFlags } from '../../cli/flags.js';
import type { Report } from '../../cli/report.js';
import { summariseTable, TABLE_COLUMNS, tableCells } from '../../cli/table-report.js';
import { sections, table, verdictText } from '../../cli/tables.js';
import { pair, wholeNumber } from '../../cli/values.js';
import { tableNumberOf } from '../../core/calibration/calibration.js';
import { checkTables, onlyTable } from '../../core/checks/table-file.js';
import { inDisplayUnit } from '../../core/engine/units.js';
import { usageError } from '../../core/errors.js';
import { readMemoryFile } from '../../core/formats/dumps/dump-file.js';
import { writeWholeFile } from '../../core/formats/io/output-file.js';
import { readTables } from '../../core/formats/tables/table-file.js';
import { lookUp } from '../../core/tables/look-up.js';

function parsePoint(text: string, origin: string): { digits: number; ambientDk: number } {
  const [digits, ambientDk] = pair('DIGITS,AMBIENT with the ambient in dK, such as 182,3000')(text, origin);
  return { digits, ambientDk };
}

export default class LutCheck extends BaseCommand {
  static override summary = 'Judge a look-up table.';
  static override description =
    "Reads CSV and Heimann's C files. Only what makes temperatures wrong is an error, and capture and convert refuse such a table.";
  static override examples = [
    '<%= config.bin %> lut check table.csv --calibration cal.bin --at 182,3000 --plot curves.png',
  ];
  static override args = { file: requiredArg('A CSV or C file; - is standard input.') };
  static override flags = {
    calibration: pathFlag('A memory dump, whose table number must match.'),
    number: parsedFlag(wholeNumber(0), 'N', 'The table number that must match; picks it out of several.'),
    'table-name': { ...tableFlags['table-name'], helpGroup: undefined },
    at: parsedFlag(parsePoint, 'DIGITS,AMBIENT', 'Look up one point; the ambient is in dK.'),
    plot: pathFlag('Draw the curves as a PNG.'),
    ...overwriteFlag,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(LutCheck);
    const number = flags.calibration === undefined ? flags.number : this.neededNumber(flags.calibration);
    const { tables, findings } = checkTables(readTables(args.file), { tableName: flags['table-name'], number });
    const { at } = flags;
    const point = at && { ...at, objectDk: lookUp(onlyTable(tables), at.digits, at.ambientDk).dK };
    if (flags.plot !== undefined) {
      const { tablePlotPng } = await import('../../core/formats/images/plots.js');
      writeWholeFile(flags.plot, tablePlotPng(onlyTable(tables)), flags);
    }
    const summaries = tables.map(summariseTable);
    const found =
      point &&
      (Number.isNaN(point.objectDk) ? 'no value' : `${point.objectDk.toFixed(1)} dK, ${inDisplayUnit(point.objectDk)}`);
    return {
      json: { tables: summaries, point, plot: flags.plot },
      findings,
      text: () =>
        sections(
          table(TABLE_COLUMNS, summaries.map(tableCells)),
          point && `At ${point.digits} digits and an ambient of ${point.ambientDk} dK: ${found}`,
          verdictText(findings),
        ),
    };
  }

  private neededNumber(path: string): number {
    const { model, bytes } = readMemoryFile(path, this.warning);
    if (model.kind === 'array') return tableNumberOf(bytes);
    throw usageError(
      'not-for-module',
      `The ${model.name} has its table built in, and uses no table file.`,
      'Leave --calibration out.',
    );
  }
}

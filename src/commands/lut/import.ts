import { basename } from 'node:path';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, requiredArg } from '../../cli/flags.js';
import { boxed, outcome } from '../../cli/layout.js';
import { IMPORT_OPTIONS, importTables } from '../../operations/tables/import.js';

export default class LutImport extends BaseCommand<ReturnType<typeof importTables>> {
  static override summary = 'Keep tables in the library, where the right one is found with no flag.';
  static override description =
    'Of a file with many tables, each sound one with a number is imported. The library has one table a number.';
  static override examples = ['htpa lut import table.csv'];
  static override strict = false;
  static override args = { file: requiredArg('CSV or C files, or folders of them; - is standard input.') };
  static override flags = flagsOf(IMPORT_OPTIONS);

  protected async perform(): Promise<ReturnType<typeof importTables>> {
    const { argv, flags } = await this.parse(LutImport);
    return importTables(argv as string[], this.plainOptions(IMPORT_OPTIONS, flags));
  }

  protected present({ tables }: ReturnType<typeof importTables>): string {
    const severalFiles = new Set(tables.map(({ file }) => file)).size > 1;
    const rows = tables.map(({ number, name, file, outcome: word, path, error }) => [
      [number ?? 'unnumbered', name, severalFiles && `in ${basename(file)}`].filter(Boolean).join(' '),
      outcome(!error, word),
      path ?? error?.message ?? '',
    ]);
    return boxed(['Table', 'Result', 'Detail'], rows);
  }
}

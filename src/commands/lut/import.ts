import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { parsedFlag, requiredArg, tableFlags } from '../../cli/flags.js';
import { boxed, outcome } from '../../cli/layout.js';
import { wholeNumber } from '../../cli/values.js';
import { importTables } from '../../operations/table-library.js';

export default class LutImport extends BaseCommand<ReturnType<typeof importTables>> {
  static override summary = 'Keep tables in the library, where the right one is found with no flag.';
  static override description =
    'Of a file with many tables, each sound one with a number is imported. The library has one table a number.';
  static override examples = ['<%= config.bin %> lut import table.csv'];
  static override args = { file: requiredArg('A CSV or C file; - is standard input.') };
  static override flags = {
    'table-name': { ...tableFlags['table-name'], helpGroup: undefined },
    number: parsedFlag(
      wholeNumber(1, 65_534),
      'N',
      'Import only the table with this number, or give it to a table that has none.',
    ),
    replace: Flags.boolean({ summary: 'Replace a different table of the same number. The old one is kept aside.' }),
  };

  protected async perform(): Promise<ReturnType<typeof importTables>> {
    const { args, flags } = await this.parse(LutImport);
    const { number, replace, 'table-name': tableName } = flags;
    return importTables(args.file, { ...this.briefOptions(), number, replace, tableName });
  }

  protected present({ tables }: ReturnType<typeof importTables>): string {
    const rows = tables.map(({ number, name, outcome: word, path, error }) => [
      [number ?? 'unnumbered', name ?? ''].join(' ').trim(),
      outcome(!error, word),
      path ?? error?.message ?? '',
    ]);
    return boxed(['Table', 'Result', 'Detail'], rows);
  }
}

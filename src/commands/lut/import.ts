import { basename } from 'node:path';
import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { parsedFlag, requiredArg, tableFlags } from '../../cli/flags.js';
import { boxed, outcome } from '../../cli/layout.js';
import { importTables } from '../../operations/tables/import.js';
import { wholeNumber } from '../../session/options/parsers.js';

export default class LutImport extends BaseCommand<ReturnType<typeof importTables>> {
  static override summary = 'Keep tables in the library, where the right one is found with no flag.';
  static override description =
    'Of a file with many tables, each sound one with a number is imported. The library has one table a number.';
  static override examples = ['htpa lut import table.csv'];
  static override strict = false;
  static override args = { file: requiredArg('CSV or C files, or folders of them; - is standard input.') };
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
    const { argv, flags } = await this.parse(LutImport);
    const { number, replace, 'table-name': tableName } = flags;
    return importTables(argv as string[], { ...this.plainRunOptions(), number, replace, tableName });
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

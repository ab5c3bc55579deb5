import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { parsedFlag, requiredArg, tableFlags } from '../../cli/flags.js';
import type { Report } from '../../cli/report.js';
import { outcome, table } from '../../cli/tables.js';
import { wholeNumber } from '../../cli/values.js';
import { importTables } from '../../core/formats/tables/library.js';
import { readTables } from '../../core/formats/tables/table-file.js';
import { tablesNamed } from '../../core/tables/choose.js';

export default class LutImport extends BaseCommand {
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

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(LutImport);
    const results = importTables(tablesNamed(readTables(args.file), flags['table-name']), flags, this.warning);
    const refused = results.flatMap(({ error }) => error ?? []);
    const rows = results.map(({ number, name, outcome: word, path, error }) => [
      [number ?? 'unnumbered', name ?? ''].join(' ').trim(),
      outcome(!error, word),
      path ?? error?.message ?? '',
    ]);
    // Heimann's files hold tables for other sensors, some unusable. Those matter only if nothing else is there.
    const error =
      refused.length === results.length ? refused[0] : refused.find(({ code }) => /conflict|ambiguous/.test(code));
    return { json: { tables: results }, text: () => table(['Table', 'Result', 'Detail'], rows), error };
  }
}

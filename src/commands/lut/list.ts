import { BaseCommand } from '../../cli/base-command.js';
import type { Report } from '../../cli/report.js';
import { summariseTable, TABLE_COLUMNS, tableCells } from '../../cli/table-report.js';
import { sections, table } from '../../cli/tables.js';
import { libraryFolder } from '../../core/formats/tables/library.js';
import { readTableFolder } from '../../core/formats/tables/table-file.js';

export default class LutList extends BaseCommand {
  static override summary = 'List the tables in the library.';
  static override examples = ['<%= config.bin %> lut list'];

  protected async execute(): Promise<Report> {
    await this.parse(LutList);
    const folder = libraryFolder();
    const { tables, errors } = readTableFolder(folder);
    for (const { code, message } of errors) this.warning(code, message);
    const summaries = tables.map(summariseTable).sort((a, b) => (a.number ?? 0) - (b.number ?? 0));
    const listing =
      summaries.length > 0
        ? table(TABLE_COLUMNS, summaries.map(tableCells))
        : 'No tables yet. Add one with "htpa lut import FILE".';
    return { json: { folder, tables: summaries }, text: () => sections(listing, `The library is ${folder}.`) };
  }
}

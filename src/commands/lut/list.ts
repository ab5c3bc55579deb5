import { BaseCommand } from '../../cli/base-command.js';
import { sections } from '../../cli/layout.js';
import { tablesText } from '../../cli/summaries.js';
import { listTables } from '../../operations/tables/check.js';

export default class LutList extends BaseCommand<ReturnType<typeof listTables>> {
  static override summary = 'List the tables in the library.';
  static override examples = ['htpa lut list'];

  protected async perform(): Promise<ReturnType<typeof listTables>> {
    await this.parse(LutList);
    return listTables(this.plainOptions({}, {}));
  }

  protected present({ folder, tables }: ReturnType<typeof listTables>): string {
    const listing = tables.length > 0 ? tablesText(tables) : 'No tables yet. Add one with "htpa lut import FILE".';
    return sections(listing, `The library is ${folder}.`);
  }
}

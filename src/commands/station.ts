import { BaseCommand } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { caveatText, facts, sections } from '../cli/layout.js';
import { Desk } from '../cli/station/desk.js';
import { shiftFacts } from '../cli/station/unit-summary.js';
import { WEB_OPTIONS } from '../cli/web/options.js';
import { STATION_OPTIONS } from '../operations/station/options.js';
import type { ShiftReport } from '../operations/station/station.js';

const OPTIONS = { ...WEB_OPTIONS, ...STATION_OPTIONS };

export default class Station extends BaseCommand<ShiftReport> {
  static override summary = 'Test one unit after another, by their serials.';
  static override description =
    'Reads a serial a line from standard input, as a barcode scanner types it, and runs the test of "htpa test" on each. With --json, standard output has one line for each unit and nothing else. It ends at the end of the input, with exit 0 whatever the outcomes were. --web adds a page for the operator.';
  static override examples = ['echo A-0042 | htpa station --sim --limits limits.json --json'];
  static override flags = flagsOf(OPTIONS);

  protected async perform(): Promise<ShiftReport> {
    const asJson = this.argv.includes('--json');
    this.stdoutIsData = asJson;
    this.runsUntilStopped = true;
    const { flags } = await this.parse(Station);
    const options = { ...this.options(OPTIONS, flags), signal: this.interrupt.signal };
    return new Desk(options, asJson, this.clearProgress).run();
  }

  protected present(report: ShiftReport): string {
    return sections(facts(shiftFacts(report)), caveatText(report));
  }
}

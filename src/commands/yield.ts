import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, requiredArg } from '../cli/flags.js';
import { alert, boxed, facts, sections } from '../cli/layout.js';
import { printable } from '../cli/print.js';
import { filesText } from '../core/text.js';
import { SIMULATED_YIELD, yieldFacts, yieldTables, type Yielded } from '../operations/yield/summary.js';
import { reportYield, YIELD_OPTIONS } from '../operations/yield/yield.js';

export default class Yield extends BaseCommand<Yielded> {
  static override summary = 'Report the yield of a folder of test records.';
  static override description =
    "Gives the first-pass and final yield, the commonest failures, and each measurement's mean, deviation and Cpk. A unit is its serial, or else its sensor. Only a pass of the same test clears a failure. ERROR runs are counted apart, and simulated runs are never mixed with real ones. A damaged record is named and skipped.";
  static override examples = ['htpa yield htpa-records -o yield.html -o runs.csv'];
  static override args = { folder: requiredArg('A folder with records of "htpa test", at any depth.') };
  static override flags = flagsOf(YIELD_OPTIONS);

  protected async perform(): Promise<Yielded> {
    const { args, flags } = await this.parse(Yield);
    return reportYield(args.folder, this.options(YIELD_OPTIONS, flags));
  }

  protected present(report: Yielded): string {
    const { measurements, failures, errors, tests } = yieldTables(report, 'Failure');
    return sections(
      ...[measurements, failures, errors, tests].map(({ head, rows }) => rows.length > 0 && boxed(head, rows)),
      facts(yieldFacts(report)),
      report.proposal && `The proposed limits are from ${report.proposal.units} units: ${report.proposal.margin}.`,
      report.files.length > 0 && printable(`Wrote ${filesText(report.files)}.`),
      report.simulated && alert(SIMULATED_YIELD),
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, requiredArg } from '../cli/flags.js';
import { boxed, outcome, sections } from '../cli/layout.js';
import { printable } from '../cli/print.js';
import { summaryText, viewerText } from '../cli/summaries.js';
import { errorsIn, type Verdict } from '../core/findings.js';
import { count, filesText } from '../core/text.js';
import { convert, CONVERT_OPTIONS, type Batch } from '../operations/convert/convert.js';
import type { Summary } from '../session/outputs.js';

function batchText({ results }: Batch): string {
  const done = (summary: Summary): string =>
    [`${count(summary.frames, 'frame')} in ${filesText(summary.files)}`, viewerText(summary) ?? []].flat().join('. ');
  const rows = results.map((result) =>
    result.ok
      ? [result.input, outcome(true, 'done'), done(result)]
      : [result.input, outcome(false, 'failed'), `${result.error.message} ${result.error.hint}`],
  );
  const total = `${results.filter(({ ok }) => ok).length} of ${results.length} converted.`;
  return sections(boxed(['Input', 'Result', 'Detail'], rows), total);
}

export default class Convert extends BaseCommand<(Summary & Verdict) | Batch> {
  static override summary = 'Turn stored frames into any output format.';
  static override description =
    'Reads captures, ArraySoft .TXT and .BDS, CSV, JSON, .npy and 16-bit PNG, each told by its content. Several inputs go into a folder, and a bad one does not stop the rest. .bds and .txt keep raw frames unless --stage temperature is given.';
  static override examples = [
    'htpa convert scene.mcap --select 10-19 --average -o mean.png -o mean.npy',
    'htpa convert scene.mcap scene.csv -o converted/ --format json',
  ];
  static override strict = false;
  static override args = { input: requiredArg('Files that hold frames; - is standard input.') };
  static override flags = flagsOf(CONVERT_OPTIONS);

  protected async perform(): Promise<(Summary & Verdict) | Batch> {
    const { flags, argv } = await this.parse(Convert);
    const options = this.options(CONVERT_OPTIONS, flags);
    const result = await this.onFiles('convert', convert, argv as string[], options);
    for (const { message } of errorsIn(result.findings)) this.note(printable(`Error: ${message}`));
    return result;
  }

  protected present(result: (Summary & Verdict) | Batch): string {
    return 'results' in result ? batchText(result) : summaryText(result, false);
  }
}

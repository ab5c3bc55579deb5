import { Flags, type Interfaces } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { namesFolder, planBatch } from '../cli/batch.js';
import { frameFlags, inputFlags, requiredArg, selectionFlags, settingFlags } from '../cli/flags.js';
import { withSource } from '../cli/frame-input.js';
import { outputFlags, sinkOptions } from '../cli/output-flags.js';
import type { Report } from '../cli/report.js';
import { filesText, summaryJson, summaryText, warnOfGaps } from '../cli/run-summary.js';
import { Settings } from '../cli/settings/settings.js';
import { outcome, sections, table, type Cell } from '../cli/tables.js';
import type { Recipe } from '../core/engine/engine.js';
import { isSingleFrame } from '../core/engine/selection.js';
import { asHtpaError, EXIT, usageError } from '../core/errors.js';
import { finding, type Finding } from '../core/findings.js';
import { convertFrames, type Written } from '../core/formats/convert.js';
import { assertNotAnInput } from '../core/formats/io/output-file.js';
import { prepareRecipe } from '../core/formats/prepare.js';
import { assertOutputsFree, keepsRawOnly, planOutputs, type Output } from '../core/formats/sinks/output-plan.js';
import { count } from '../core/text.js';

type ConvertFlags = Interfaces.InferredFlags<typeof Convert.flags>;

export default class Convert extends BaseCommand {
  static override summary = 'Turn stored frames into any output format.';
  static override description =
    'Reads captures, ArraySoft .TXT and .BDS, CSV, JSON, .npy and 16-bit PNG, each told by its content. Several inputs go into a folder, and a bad one does not stop the rest. .bds and .txt keep raw frames unless --stage temperature is given.';
  static override examples = [
    '<%= config.bin %> convert scene.mcap --select 10-19 --average -o mean.png -o mean.npy',
    '<%= config.bin %> convert scene.mcap scene.csv -o converted/ --format json',
  ];
  static override strict = false;
  static override args = { input: requiredArg('Files that hold frames; - is standard input.') };
  static override flags = {
    ...outputFlags,
    ...frameFlags,
    ...inputFlags,
    ...selectionFlags,
    ...settingFlags(['model'], 'FRAME'),
    'skip-damaged': Flags.boolean({
      summary: 'Leave out the frames of a capture that fail their checksum.',
      helpGroup: 'FRAME',
    }),
  };

  protected async execute(): Promise<Report> {
    const { flags, argv } = await this.parse(Convert);
    const inputs = argv as string[];
    const paths = flags.output ?? [];
    if (paths.length === 0) throw usageError('usage', 'No output is named.', 'Add -o FILE, such as -o frames.csv.');
    if (inputs.length > 1 || paths.some(namesFolder))
      return this.convertAll(inputs, planBatch(inputs, paths, flags.format), flags);
    const { recipe, written } = await this.convertOne(inputs[0], planOutputs(paths, flags.format), inputs, flags);

    return { json: summaryJson(recipe, written), text: () => summaryText(recipe, written) };
  }

  private convertOne(
    input: string,
    outputs: Output[],
    inputs: string[],
    flags: ConvertFlags,
  ): Promise<{ recipe: Recipe; written: Written }> {
    const { context } = this;
    for (const { path } of outputs) assertNotAnInput(path, [...inputs, flags.calibration, flags.table]);
    return withSource(input, flags, new Settings(flags, context.warn), context, async (source, request) => {
      const single = flags.average || (flags.select && isSingleFrame(flags.select));
      assertOutputsFree(outputs, flags.overwrite, single ? 1 : undefined);
      const recipe = prepareRecipe(source.info, request, context.warn, keepsRawOnly(outputs));
      this.stdoutIsData = outputs.some(({ path }) => path === '-');
      const written = await convertFrames(
        source,
        { recipe, outputs, options: sinkOptions(flags) },
        context.warn,
        context.task,
      );
      warnOfGaps(written, context.warn);
      return { recipe, written };
    });
  }

  private async convertAll(inputs: string[], outputs: Output[][], flags: ConvertFlags): Promise<Report> {
    const [results, rows, findings]: [object[], Cell[][], Finding[]] = [[], [], []];
    let exitCode: number = EXIT.ok;
    for (const [i, input] of inputs.entries()) {
      try {
        const { recipe, written } = await this.convertOne(input, outputs[i], inputs, flags);
        results.push({ input, ok: true, ...summaryJson(recipe, written) });
        rows.push([input, outcome(true, 'done'), `${count(written.frames, 'frame')} in ${filesText(written.files)}`]);
      } catch (cause) {
        const error = asHtpaError(cause);
        if (error.exitCode === EXIT.interrupted)
          throw error.adding(`That is for ${input}; the inputs before it are done.`);
        results.push({ input, ok: false, error });
        rows.push([input, outcome(false, 'failed'), `${error.message} ${error.hint}`]);
        findings.push(finding('error', error.code, `${input}: ${error.message}`));
        this.context.note(`Error: ${input}: ${error.message}`);
        exitCode ||= error.exitCode;
      }
    }
    const total = `${inputs.length - findings.length} of ${inputs.length} converted.`;
    return {
      json: { results },
      findings,
      exitCode,
      text: () => sections(table(['Input', 'Result', 'Detail'], rows), total),
    };
  }
}

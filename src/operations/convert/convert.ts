import { basename, extname, join, sep } from 'node:path';
import { EXIT } from '../../core/codes.js';
import { isSingleFrame, parseSelection } from '../../core/engine/selection.js';
import { asHtpaError, htpaError, type ErrorData } from '../../core/errors.js';
import { finding, type Finding, type Verdict } from '../../core/findings.js';
import { isFolder, makeFolder } from '../../formats/io/folders.js';
import {
  claimOutputs,
  extensionOf,
  EXTENSIONS,
  planOutputs,
  type Format,
  type Output,
} from '../../formats/sinks/output-plan.js';
import type { OptionValues } from '../../session/options/option.js';
import { FILE_OPTIONS, OUTPUT_OPTIONS, pick } from '../../session/options/sets.js';
import { outputPaths, planJob, summaryOf, writeFrames, type Summary } from '../../session/outputs.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';

export const CONVERT_OPTIONS = { ...OUTPUT_OPTIONS, ...pick('select'), ...FILE_OPTIONS };
export type ConvertOptions = OptionValues<typeof CONVERT_OPTIONS>;

export interface Batch extends Verdict {
  results: ({ input: string } & (({ ok: true } & Summary) | { ok: false; error: ErrorData }))[];
  /** Of the first input that failed. */
  exitCode: number;
}

function convertOne(input: string, outputs: Output[], options: ConvertOptions, run: Run): Promise<Summary> {
  return withSource({ ...options, input }, run, async (source) => {
    const single = options.average || (options.select !== undefined && isSingleFrame(parseSelection(options.select)));
    claimOutputs(outputs, run.files, single ? 1 : undefined);
    const job = planJob(source.info, outputs, options, run);
    return summaryOf(job, await writeFrames(source, job, run), run);
  });
}

function namesFolder(path: string): boolean {
  return path.endsWith('/') || path.endsWith(sep) || isFolder(path);
}

/** The outputs of each input: its own name in each folder. Inputs that share a name get -2, -3 … */
function planBatch(inputs: string[], folders: string[], format: Format | undefined): Output[][] {
  const file = folders.find(
    (path) => path === '-' || (!namesFolder(path) && EXTENSIONS.some((each) => extname(path) === `.${each}`)),
  );
  if (file !== undefined) {
    const message = `${file} is one file, but the outputs of several inputs need a folder.`;
    throw htpaError('usage', message, 'Write, say, -o converted/ --format csv.');
  }
  if (!format)
    throw htpaError(
      'unknown-format',
      `Cannot tell the output format of ${folders[0]}, which is a folder.`,
      'Add --format.',
    );
  folders.forEach(makeFolder);
  const taken = new Set<string>();
  return inputs.map((input) => {
    const stem = input === '-' ? 'stdin' : basename(input, extname(input));
    let name = stem;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}-${number}`;
    taken.add(name.toLowerCase());
    return folders.map((folder) => ({ path: join(folder, `${name}.${extensionOf(format)}`), format }));
  });
}

async function convertAll(inputs: string[], options: ConvertOptions, run: Run): Promise<Batch> {
  const outputs = planBatch(inputs, outputPaths(options), options.format);
  const [results, findings]: [Batch['results'], Finding[]] = [[], []];
  let exitCode: number = EXIT.ok;
  for (const [i, input] of inputs.entries()) {
    try {
      results.push({ input, ok: true, ...(await convertOne(input, outputs[i], options, run)) });
    } catch (cause) {
      const error = asHtpaError(cause);
      if (run.signal?.aborted) throw error.adding(`That is for ${input}; the inputs before it are done.`);
      results.push({ input, ok: false, error: error.toJSON() });
      findings.push(finding('error', error.code, `${input}: ${error.message}`));
      exitCode ||= error.exitCode;
    }
  }
  return conclude(run, { results, exitCode }, findings);
}

/** Turns stored frames into other formats. Several inputs, or a folder as the output, make it a batch. */
export async function convert(
  input: string | string[],
  given: ConvertOptions = {},
): Promise<(Summary & Verdict) | Batch> {
  const inputs = [input].flat();
  const { options, run } = startJob(CONVERT_OPTIONS, given, ...inputs);
  const paths = outputPaths(options);
  if (paths.length === 0) throw htpaError('usage', 'No output is named.', 'Add -o FILE, such as -o frames.csv.');
  if (inputs.length !== 1 || paths.some(namesFolder)) return convertAll(inputs, options, run);
  return conclude(run, await convertOne(inputs[0], planOutputs(paths, options.format), options, run));
}

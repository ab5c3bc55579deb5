import { extname } from 'node:path';
import { orientedSize } from '../../core/engine/orientation.js';
import type { NamedRegion } from '../../core/engine/regions.js';
import { Sampler } from '../../core/engine/selection.js';
import type { Source, SourceFrame } from '../../core/engine/source.js';
import type { Figures } from '../../core/engine/tally.js';
import { htpaError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { sizeText } from '../../core/models/catalog.js';
import type { Size } from '../../core/models/model.js';
import { quote } from '../../core/text.js';
import type { Output } from '../../formats/sinks/output-plan.js';
import { assertOneLength, summariseLive } from '../../session/live/record.js';
import { choice } from '../../session/options/kinds.js';
import { option, type OptionValues } from '../../session/options/option.js';
import { pick, reworded, SOURCE_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { summaryOf, writeFrames, type Summary } from '../../session/outputs.js';
import { prepareRecipe } from '../../session/recipe.js';
import { conclude, startJob } from '../../session/run.js';
import { withSource } from '../../session/sources.js';

const READING_FORMATS = ['csv', 'jsonl', 'png'] as const;

export const MEASURE_OPTIONS = {
  ...pick('regions', 'pixels'),
  output: reworded(
    OPTIONS.output,
    'A .csv, a .jsonl or a .png plot. Repeat for several. Default: CSV on standard output.',
  ),
  format: option(choice(READING_FORMATS), 'The format of -o -, or of a name with no known extension.'),
  ...SOURCE_OPTIONS,
  ...pick('interval', 'frames', 'duration', 'flip', 'rotate', 'select', 'average', 'skipDamaged'),
};
export type MeasureOptions = OptionValues<typeof MEASURE_OPTIONS>;

export interface Measured extends Summary, Verdict {
  regions: (NamedRegion & Figures)[];
}

function outputsOf({ output = [], format }: MeasureOptions): Output[] {
  const paths = [output].flat();
  return (paths.length > 0 ? paths : ['-']).map((path) => {
    const extension = extname(path).slice(1).toLowerCase().replace('ndjson', 'jsonl');
    const known = [extension, format ?? (path === '-' ? 'csv' : undefined)].flatMap((name) =>
      READING_FORMATS.filter((each) => each === name),
    );
    if (known.length > 0) return { path, format: known[0] };
    throw htpaError(
      'unknown-format',
      `Readings cannot be written to ${path}.`,
      'End the name in .csv, .jsonl or .png, or add --format.',
    );
  });
}

function regionsIn(image: Size, { regions = [], pixels = [] }: MeasureOptions): NamedRegion[] {
  const named = [
    ...regions.map(({ name, x, y, width, height }) => ({
      name: name ?? `x${x}y${y}w${width}h${height}`,
      x,
      y,
      width,
      height,
    })),
    ...pixels.map(({ name, x, y }) => ({ name: name ?? `x${x}y${y}`, x, y, width: 1, height: 1 })),
  ];
  named.forEach(({ name, x, y, width, height }, i) => {
    if (x + width > image.width || y + height > image.height)
      throw htpaError(
        'bad-region',
        `${quote(name)} reaches outside the ${sizeText(image)} image.`,
        `Columns (X) run from 0 to ${image.width - 1} and rows (Y) from 0 to ${image.height - 1}, from the top left.`,
      );
    if (named.findIndex((other) => other.name === name) < i)
      throw htpaError('bad-region', `Two regions are called ${quote(name)}.`, 'Give each its own name.');
  });
  return named.length > 0 ? named : [{ name: 'image', x: 0, y: 0, width: image.width, height: image.height }];
}

function assertFitsTogether({ input, select, frames, duration, interval, average }: MeasureOptions): void {
  if (average && interval !== undefined)
    throw htpaError(
      'usage',
      '--interval and --average are both given.',
      'The one picks single frames, and the other makes one mean of the whole run. Give one of them.',
    );
  if (select === undefined) return;
  if (input === undefined)
    throw htpaError('usage', '--select is for a file.', 'For a sensor, give --frames or --duration.');
  if ((frames ?? duration) !== undefined)
    throw htpaError('usage', '--select is given beside --frames or --duration.', 'Give one of them.');
}

/** A recording, ending where a live run would. */
function limited(source: Source, { frames = Infinity, duration, interval }: MeasureOptions): Source {
  async function* limitedFrames(): AsyncGenerator<SourceFrame> {
    const sampler = new Sampler(interval);
    let [taken, start]: [number, number | undefined] = [0, undefined];
    for await (const frame of source.frames()) {
      const { time } = frame;
      if (time === null && (duration ?? interval) !== undefined)
        throw htpaError(
          'no-times',
          `The frames of ${source.info.name} have no times.`,
          'Choose frames with --select instead.',
        );
      if (time !== null && time - (start ??= time) >= (duration ?? Infinity)) return;
      yield frame;
      if (sampler.takes(time) && ++taken === frames) return;
    }
  }
  return { ...source, frames: limitedFrames };
}

/** Writes the min, mean and max of regions, a row for each frame and region, from a file or the sensor. */
export async function measure(given: MeasureOptions): Promise<Measured> {
  const { options, run } = startJob(MEASURE_OPTIONS, given);
  assertOneLength(options);
  assertFitsTogether(options);
  const outputs = outputsOf(options);
  for (const { path } of outputs) run.files.claim(path);
  return withSource(options, run, async (source) => {
    const { flip, rotate, select, average, interval } = options;
    const regions = regionsIn(orientedSize(source.info, options), options);
    const recipe = prepareRecipe(source.info, options, run);
    const job = { recipe, outputs, options: { flip, rotate, select, average, interval, regions } };
    const summary = source.info.live
      ? await summariseLive(source, job, options, run)
      : conclude(run, summaryOf(job, await writeFrames(limited(source, options), job, run), run));
    return { ...summary, regions: summary.regions ?? [] };
  });
}

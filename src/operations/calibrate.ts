// Makes a corrected memory image from stored frames. It never touches a sensor.
import { sameBytes, sha256 } from '../core/bytes.js';
import type { Memory } from '../core/calibration/calibration.js';
import { deviceIdOf } from '../core/calibration/calibration.js';
import { readHeader } from '../core/calibration/fields.js';
import { findBadPixels } from '../core/checks/image/bad-pixels.js';
import type { BadPixel } from '../core/checks/image/defects.js';
import { type Difference, differences } from '../core/checks/memory-difference.js';
import { fatalFaults } from '../core/checks/memory.js';
import { caveatSentences } from '../core/engine/caveats.js';
import type { Recipe } from '../core/engine/engine.js';
import type { Shaping } from '../core/engine/pipeline.js';
import type { Source, SourceInfo, Stage } from '../core/engine/source.js';
import { surroundingsSentences } from '../core/engine/surroundings.js';
import { usageError } from '../core/errors.js';
import { summarise, type Verdict } from '../core/findings.js';
import { namesPipe } from '../core/io/pipes.js';
import { sizeText } from '../core/models/catalog.js';
import { contains, type Point, type Rectangle } from '../core/models/geometry.js';
import type { Size } from '../core/models/model.js';
import { deviation, median } from '../core/statistics.js';
import { round } from '../core/text.js';
import { assertFlat, flattened, largestCorrection } from '../core/tuning/flat.js';
import { maskable, withMasked } from '../core/tuning/masking.js';
import { assertFitToFit, type BlackBody, errorK, fitPoints, mostResidualK, withFit } from '../core/tuning/points.js';
import { refusal, type Take, takeOf } from '../core/tuning/take.js';
import { rawArrayOf, withMemory } from './calibration.js';
import { claimDump, claimPicture } from './file-names.js';
import { type Identity, identityOf } from './memory.js';
import { prepareRecipe } from './recipe.js';
import { conclude, type Run, startRun } from './run.js';
import { type FileOptions, withSource } from './sources.js';

export interface CalibrateOptions
  extends
    Omit<
      FileOptions,
      'stage' | 'unit' | 'inputUnit' | 'arithmetic' | 'allowCalibrationMismatch' | 'allowTableMismatch'
    >,
    Pick<Shaping, 'select'> {
  /** Where to write the image. */
  output: string;
  /** Raw frames of black bodies. */
  points?: { file: string; celsius: number }[];
  /** Where the black body is. By default, the whole image. */
  region?: Rectangle;
  /** Raw frames of a uniform scene near the ambient. */
  flat?: string;
  /** Raw frames to search for bad pixels. */
  maskFrom?: string;
  /** Where to draw the errors before and after. */
  plot?: string;
}

export interface Calibrated extends Identity, Verdict {
  file: string;
  sha256: string;
  /** The file whose memory it started from. */
  startedFrom: string;
  changes: Difference[];
  points: { file: string; expectC: number; errorBeforeK: number; errorAfterK: number }[];
  /** The standard deviation over its pixels, and the pixel that moved most. */
  flat?: { file: string; beforeMk: number; afterMk: number; largest: Point & { correctionK: number } };
  masked: BadPixel[];
  plot?: string;
}

/** The fit is made on region means, and repeated on what the engine then gives. */
const FITS = 2;

class Workshop {
  /** The file whose memory is being corrected. */
  origin = '';
  private original?: Memory;

  constructor(
    private readonly options: CalibrateOptions,
    private readonly run: Run,
  ) {}

  /** The calibration and the table to start from. */
  start(file: string): Promise<Recipe> {
    this.origin = this.options.calibration ?? file;
    return this.withFrames(file, undefined, 'temperature', (_, recipe) => {
      this.original = recipe.info.memory;
      return Promise.resolve(recipe);
    });
  }

  take(
    file: string,
    memory: Memory,
    region: Rectangle,
    stage: Stage = 'temperature',
  ): Promise<Take & { info: SourceInfo }> {
    const { select } = this.options;
    return this.withFrames(file, memory, stage, async (source, recipe) => ({
      ...(await takeOf(source, recipe, region, { select }, this.run)),
      info: recipe.info,
    }));
  }

  async mask(file: string, memory: Memory): Promise<BadPixel[]> {
    const { run } = this;
    const found = await this.withFrames(file, memory, 'temperature', (source, recipe) =>
      findBadPixels(source, recipe, run.warn, run),
    );
    if (found.blindSpot)
      throw refusal(
        'few-frames',
        `${file} does not show all bad pixels. ${found.blindSpot}`,
        'Capture 32 frames of a still, even scene.',
      );
    const pixels = maskable(found);
    if (pixels.length < found.badPixels.length && this.options.flat === undefined)
      run.warn('not-masked', `${file} has stripes or steps, which are not masked. --flat evens those out.`);
    return pixels;
  }

  private compareMemories({ name, memory }: SourceInfo): void {
    const { original, origin, options, run } = this;
    if (!memory || !original || options.calibration !== undefined || sameBytes(memory.bytes, original.bytes)) return;
    const [theirs, ours] = [deviceIdOf(memory), deviceIdOf(original)];
    if (theirs !== ours)
      throw refusal(
        'wrong-calibration',
        `${origin} is from sensor ${ours ?? 'unknown'}, and ${name} from sensor ${theirs ?? 'unknown'}.`,
        'Calibrate one sensor at a time, with frames that it took.',
      );
    const fields = differences(original.model, original.bytes, memory.bytes).map((change) => change.name);
    run.warn(
      'memories-differ',
      `${origin} and ${name} hold different memories (${fields.join(', ')}). The result starts from that of ${origin}; --calibration names another.`,
    );
  }

  private withFrames<Result>(
    file: string,
    memory: Memory | undefined,
    stage: Stage,
    use: (source: Source, recipe: Recipe) => Promise<Result>,
  ): Promise<Result> {
    const { options, run } = this;
    if (file === '-' || namesPipe(file))
      throw usageError(
        'usage',
        `${file} is a pipe, and calibrate reads its frames several times.`,
        'Save them in a file.',
      );
    return withSource(
      { ...options, input: file, calibration: memory ? undefined : options.calibration },
      run,
      (source) => {
        if (!rawArrayOf(source.info))
          throw usageError(
            'wrong-stage',
            `${file} holds no raw frames of a bare array, and only those show what a new calibration would give.`,
            'Capture into a .mcap.',
          );
        this.compareMemories(source.info);
        const info = memory ? withMemory(source.info, memory, this.origin, {}, run) : source.info;
        // At the compensated stage, remembered temperatures would be warned of as having no effect.
        const quiet = stage === 'compensated' ? { ...run, warn: (): void => undefined } : run;
        const recipe = prepareRecipe(info, { ...options, stage, unit: 'C' }, quiet);
        const conditions = [
          ...(recipe.info.emissivity === undefined ? [] : [`Emissivity ${recipe.info.emissivity}`]),
          ...surroundingsSentences(recipe.info),
        ];
        if (conditions.length > 0)
          run.warn(
            'conditions',
            `${file} is taken with: ${conditions.join('; ')}. The result is right only if that is.`,
          );
        const { trimsDiffer, tableMismatch, calibrationMismatch } = recipe.info.caveats;
        const invalid = caveatSentences({ trimsDiffer, tableMismatch, calibrationMismatch });
        if (invalid.length > 0)
          throw refusal(
            'invalid-frames',
            `${file} is marked ${invalid.join('; ')}.`,
            'Capture again with the calibrated trims and the right table.',
          );
        return use(source, recipe);
      },
    );
  }
}

function regionIn(image: Size, given: Rectangle | undefined): Rectangle {
  const region = given ?? { x: 0, y: 0, width: image.width, height: image.height };
  const corner = { x: region.x + region.width - 1, y: region.y + region.height - 1 };
  if (contains(image, region) && contains(image, corner)) return region;
  throw usageError(
    'bad-value',
    `The region reaches outside the ${sizeText(image)} image.`,
    'X and Y count from 0 at the top left.',
  );
}

export async function calibrate(options: CalibrateOptions): Promise<Calibrated> {
  const { points = [], flat, maskFrom, output, plot } = options;
  const inputs = [maskFrom, flat, ...points.map(({ file }) => file)].filter((file) => file !== undefined);
  const run = startRun(options, ...inputs);
  if (inputs.length === 0)
    throw usageError(
      'usage',
      'There is nothing to calibrate by.',
      'Give --point FILE=CELSIUS, --flat FILE or --mask-from FILE.',
    );
  claimDump(output, run);
  claimPicture(plot, run);
  const shop = new Workshop(options, run);
  const { info } = await shop.start(inputs[0]);
  const [model, original, table] = [rawArrayOf(info), info.memory, info.table];
  if (!model || !original || !table) throw new Error('a recipe for temperatures lacks its calibration');
  const [whole, region] = [regionIn(info, undefined), regionIn(info, options.region)];
  const blackBodies = (memory: Memory): Promise<BlackBody[]> =>
    Promise.all(
      points.map(async ({ file, celsius }) => ({ take: await shop.take(file, memory, region), expectC: celsius })),
    );

  // Each step sees the frames as the one before has left them.
  const masked = maskFrom === undefined ? [] : await shop.mask(maskFrom, original);
  let tuned = withMasked(original, masked);
  const striped = flat === undefined ? undefined : await shop.take(flat, tuned, whole);
  if (flat !== undefined && striped) {
    assertFlat(striped);
    const digits = await shop.take(flat, tuned, whole, 'compensated');
    tuned = flattened(model, tuned.bytes, digits.mean.values, digits.info);
  }
  let after = await blackBodies(tuned);
  if (points.length > 0) assertFitToFit(after, region);
  for (let fits = 0; fits < FITS && points.length > 0; fits++) {
    tuned = withFit(tuned, fitPoints(after, table, readHeader(tuned)), readHeader(original));
    after = await blackBodies(tuned);
  }
  const stray = after.find((point) => !(Math.abs(errorK(point)) <= mostResidualK(point)));
  if (stray)
    throw refusal(
      'poor-fit',
      `No gain and offset fit all points: ${stray.take.name} is still ${errorK(stray).toFixed(2)} K off.`,
      'Check the temperature of each target, the emissivity and the table.',
    );
  const faults = fatalFaults(tuned);
  if (faults.length > 0) throw refusal('does-not-fit', `The result would fail verification. ${summarise(faults)}`, '');

  const before = await blackBodies(original);
  const shown = flat ?? points.at(0)?.file ?? inputs[0];
  const area = flat === undefined ? region : whole;
  const [was, is] = [await shop.take(shown, original, area), await shop.take(shown, tuned, area)];
  const identity = { ...identityOf(tuned), simulated: info.caveats.simulated };
  if (plot !== undefined) {
    const { tuningPng } = await import('../core/render/tuning-plot.js');
    const expectC = (flat === undefined ? points.at(0)?.celsius : undefined) ?? median(is.mean.values);
    const heading = { subtitle: `${shown}, less ${expectC.toFixed(2)} °C`, alerts: caveatSentences(identity) };
    run.files.write(plot, tuningPng([was.mean, is.mean], expectC, area, heading));
  }
  const spreadMk = ({ mean: image }: Take): number =>
    Math.round(1000 * deviation(image.values.filter((value) => !Number.isNaN(value))));
  return conclude(run, {
    ...identity,
    file: run.files.write(output, tuned.bytes, { durable: true }),
    sha256: sha256(tuned.bytes),
    startedFrom: shop.origin,
    changes: differences(model, original.bytes, tuned.bytes),
    points: points.map(({ file, celsius }, i) => ({
      file,
      expectC: celsius,
      errorBeforeK: round(errorK(before[i]), 3),
      errorAfterK: round(errorK(after[i]), 3),
    })),
    flat: striped && {
      file: shown,
      beforeMk: spreadMk(was),
      afterMk: spreadMk(is),
      largest: largestCorrection(striped),
    },
    masked,
    plot,
  });
}

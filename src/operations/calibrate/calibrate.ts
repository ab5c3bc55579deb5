// Makes a corrected memory image from stored frames. It never touches a sensor.
import { sha256 } from '../../core/bytes.js';
import { readHeader } from '../../core/calibration/fields.js';
import type { BadPixel } from '../../core/checks/image/defects.js';
import { differences, type Difference } from '../../core/checks/memory-difference.js';
import { fatalFaults } from '../../core/checks/memory.js';
import { htpaError } from '../../core/errors.js';
import { summarise, type Verdict } from '../../core/findings.js';
import { sizeText } from '../../core/models/catalog.js';
import { contains, type Point, type Rectangle } from '../../core/models/geometry.js';
import type { Memory, Size } from '../../core/models/model.js';
import { caveatSentences } from '../../core/provenance.js';
import { deviation, mean, median } from '../../core/statistics.js';
import { targetDoubt, warnOfUnit } from '../../core/suspect-units.js';
import { round } from '../../core/text.js';
import { rawArrayOf } from '../../session/calibration-match.js';
import { identityOf, type Identity } from '../../session/dumps.js';
import { claimDump, claimPicture } from '../../session/file-names.js';
import { required, withoutFlag, type OptionValues } from '../../session/options/option.js';
import { oneOutput, pick, RUN_OPTIONS, SCENE_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { conclude, startJob } from '../../session/run.js';
import { factoryImage, keepFactoryImage } from './factory-image.js';
import { assertFlat, flattened, largestCorrection } from './flat.js';
import { CalibrationInputs } from './inputs.js';
import { withMasked } from './masking.js';
import type { MeanImage } from './mean-image.js';
import { assertUsablePoints, errorK, mostResidualK, onePointText, withFit, type BlackBody } from './points.js';
import { refusal } from './refusal.js';

export const CALIBRATE_OPTIONS = {
  output: required(oneOutput('The new memory image.')),
  ...pick('points', 'region', 'flat', 'maskFrom', 'plot', 'calibration', 'select', 'table', 'savedTable', 'tableName'),
  ...SCENE_OPTIONS,
  model: withoutFlag(OPTIONS.model),
  skipDamaged: withoutFlag(OPTIONS.skipDamaged),
  ...RUN_OPTIONS,
};
export type CalibrateOptions = OptionValues<typeof CALIBRATE_OPTIONS>;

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

function regionIn(image: Size, given: Rectangle | undefined): Rectangle {
  const region = given ?? { x: 0, y: 0, width: image.width, height: image.height };
  const corner = { x: region.x + region.width - 1, y: region.y + region.height - 1 };
  if (contains(image, region) && contains(image, corner)) return region;
  throw htpaError(
    'bad-value',
    `The region reaches outside the ${sizeText(image)} image.`,
    'X and Y count from 0 at the top left.',
  );
}

export async function calibrate(given: CalibrateOptions): Promise<Calibrated> {
  const { options, run } = startJob(CALIBRATE_OPTIONS, given);
  const { points = [], flat, maskFrom, output, plot } = options;
  const inputs = [maskFrom, flat, ...points.map(({ file }) => file)].filter((file) => file !== undefined);
  run.files.protect(...inputs);
  if (inputs.length === 0)
    throw htpaError(
      'usage',
      'There is nothing to calibrate by.',
      'Give --point FILE=CELSIUS, --flat FILE or --mask-from FILE.',
    );
  claimDump(output, run);
  claimPicture(plot, run);
  const sources = new CalibrationInputs(options, run);
  const { info } = await sources.start(inputs[0]);
  const [model, original, table] = [rawArrayOf(info), info.memory, info.table];
  if (!model || !original || !table) throw new Error('a recipe for temperatures lacks its calibration');
  const [whole, region] = [regionIn(info, undefined), regionIn(info, options.region)];
  const blackBodies = (memory: Memory): Promise<BlackBody[]> =>
    Promise.all(
      points.map(async ({ file, celsius }) => ({
        average: await sources.average(file, memory, region),
        expectC: celsius,
      })),
    );

  // Each step sees the frames as the one before has left them.
  const masked = maskFrom === undefined ? [] : await sources.mask(maskFrom, original);
  let corrected = withMasked(original, masked);
  const striped = flat === undefined ? undefined : await sources.average(flat, corrected, whole);
  if (flat !== undefined && striped) {
    assertFlat(striped);
    const digits = await sources.average(flat, corrected, whole, 'compensated');
    corrected = flattened(model, corrected.bytes, digits.mean.values, digits.info.provenance);
  }
  let after = await blackBodies(corrected);
  for (const { average, expectC } of after)
    warnOfUnit(`the point ${average.name}`, targetDoubt(expectC, mean(average.regionMeans)), run.warn);
  if (points.length > 0) assertUsablePoints(after, region);
  const assumption = after.length === 1 && onePointText(after[0], table, readHeader(corrected));
  const factory = factoryImage(original, info.ownMemory);
  for (let fits = 0; fits < FITS && points.length > 0; fits++) {
    corrected = withFit(corrected, after, table, readHeader(factory));
    after = await blackBodies(corrected);
  }
  const stray = after.find((point) => !(Math.abs(errorK(point)) <= mostResidualK(point)));
  if (stray)
    throw refusal(
      'poor-fit',
      `No gain and offset fit all points: ${stray.average.name} is still ${errorK(stray).toFixed(2)} K off.`,
      'Check the temperature of each target, the emissivity and the table.',
    );
  const faults = fatalFaults(corrected);
  if (faults.length > 0) throw refusal('does-not-fit', `The result would fail verification. ${summarise(faults)}`, '');

  if (assumption) run.warn('one-point', assumption);
  keepFactoryImage(factory, corrected, run.warn);

  const before = await blackBodies(original);
  const shown = flat ?? points.at(0)?.file ?? inputs[0];
  const area = flat === undefined ? region : whole;
  const [was, is] = [await sources.average(shown, original, area), await sources.average(shown, corrected, area)];
  const identity = { ...identityOf(corrected), simulated: info.provenance.simulated };
  if (plot !== undefined) {
    const { errorPlotPng } = await import('./error-plot.js');
    const expectC = (flat === undefined ? points.at(0)?.celsius : undefined) ?? median(is.mean.values);
    const heading = { subtitle: `${shown}, less ${expectC.toFixed(2)} °C`, alerts: caveatSentences(identity) };
    run.files.write(plot, errorPlotPng([was.mean, is.mean], expectC, area, heading));
  }
  const spreadMk = ({ mean: image }: MeanImage): number =>
    Math.round(1000 * deviation(image.values.filter((value) => !Number.isNaN(value))));
  return conclude(run, {
    ...identity,
    file: run.files.write(output, corrected.bytes, { durable: true }),
    sha256: sha256(corrected.bytes),
    startedFrom: sources.origin,
    changes: differences(model, original.bytes, corrected.bytes),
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

import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { isSelected, lastSelected, missingFrameError, parseSelection } from '../../core/engine/selection.js';
import { readAhead, type Recording, type SourceFrame } from '../../core/engine/source.js';
import { convertUnit, type TemperatureUnit, type Unit } from '../../core/engine/units.js';
import { asHtpaError, htpaError, HtpaError } from '../../core/errors.js';
import { asArray } from '../../core/models/model.js';
import { median } from '../../core/statistics.js';
import { settleIfDigits, settleUnitNear } from '../../formats/frames/bare-units.js';
import { noEsp32Error } from '../../session/arithmetic.js';
import { claimPicture } from '../../session/file-names.js';
import { withoutFlag, type OptionValues } from '../../session/options/option.js';
import { FILE_OPTIONS, pick, SCENE_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { prepareRecipe } from '../../session/recipe.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { openRecording } from '../../session/sources.js';
import { refuseSurroundings } from '../../session/surroundings.js';
import { Comparer, inUnit, type Compared, type Comparison } from './comparison.js';

/** More than float32 loses of any temperature, and far less than a digit of any text output. */
const FLOAT32_NOISE_DK = 0.005;

/** Gives whole dK back their exact value, where a file held them as float32 in another unit. */
function withWholeDkRestored(recording: Recording): Recording {
  const { unit } = recording.info;
  if (unit === undefined || unit === 'digits') return recording;
  const restore = (value: number): number => {
    const dK = convertUnit(value, unit, 'dK');
    return Math.abs(dK - Math.round(dK)) < FLOAT32_NOISE_DK ? convertUnit(Math.round(dK), 'dK', unit) : value;
  };
  function* frames(): Generator<SourceFrame> {
    for (const frame of recording.frames())
      yield 'values' in frame ? { ...frame, values: frame.values.map(restore) } : frame;
  }
  return { ...recording, frames };
}

export const COMPARE_OPTIONS = {
  ...pick('tolerance', 'diff', 'junit', 'select', 'average'),
  ...FILE_OPTIONS,
  /** Of the figures in the result, where neither file has a unit of its own. */
  unit: withoutFlag(OPTIONS.unit),
  inputUnit: { ...OPTIONS.inputUnit, aliases: ['unit'] },
  skipDamaged: withoutFlag(OPTIONS.skipDamaged),
};
export type CompareOptions = OptionValues<typeof COMPARE_OPTIONS>;

/** What two bare grids are taken to show. °C and K give the same differences, and °F only smaller ones. */
const ROOM_DK = 2962;

/** Options of the calculation are for the raw side; a finished one would refuse them. */
const NO_CALCULATION = Object.fromEntries(
  [...Object.keys(SCENE_OPTIONS), 'arithmetic'].map((name) => [name, undefined]),
);

function isRaw({ info }: Recording): boolean {
  return info.stage === 'raw' && info.hasSensorWords;
}

interface Side {
  recipe: Recipe;
  /** It has one frame, which stands against each chosen frame of the other side. */
  isGolden: boolean;
  first?: Frame;
  next: () => Promise<Frame | undefined>;
}

/** Only B may be a one-frame golden: an output that broke off after its first frame must not pass as one. */
async function startSide(recording: Recording, isB: boolean, request: CompareOptions, run: Run): Promise<Side> {
  const { info } = recording;
  const recipe = prepareRecipe(info, { ...request, ...(isRaw(recording) ? {} : NO_CALCULATION), unit: 'K' }, run);
  const selection = request.select === undefined ? undefined : parseSelection(request.select);
  const { recording: source, ahead } = readAhead(
    request.arithmetic === 'esp32' ? withWholeDkRestored(recording) : recording,
    selection && lastSelected(selection) > 0 ? 2 : 0,
  );
  const isGolden = isB && ahead.length === 1;
  if (!isB && ahead.length === 1 && selection && !isSelected(selection, 0))
    throw missingFrameError(info.name, selection[0].first, 1).adding(
      'If it is a golden for the chosen frames, name it second.',
    );
  const products = new Pipeline(
    recipe,
    isGolden ? {} : { select: request.select, average: request.average },
    run.warn,
  ).run(source, run);
  const next = async (): Promise<Frame | undefined> => {
    const result = await products.next();
    return result.done ? undefined : { ...result.value.frame, index: result.value.place };
  };
  return { recipe, isGolden, first: await next(), next };
}

/** A side that knows its unit starts first, and tells a bare grid on the other side which unit makes sense. */
async function startSides(recordings: Recording[], request: CompareOptions, run: Run): Promise<Side[]> {
  // Beside stated temperatures, even the values of a furnace are no sign of digits.
  if (!recordings.some(({ info }) => info.unit && info.unit !== 'digits'))
    for (const recording of recordings) settleIfDigits(recording, run.warn);
  const swapped = !recordings[0].info.unit && recordings[1].info.unit !== undefined;
  const [leader, follower] = swapped ? recordings.toReversed() : recordings;
  const finishedDigits = recordings.find(({ info }) => info.unit === 'digits' && !info.hasSensorWords);
  const isModule = recordings.some(({ info }) => info.hasSensorWords && !asArray(info.model));
  const shared = { ...request, stage: request.stage ?? (isModule ? undefined : finishedDigits?.info.stage) };
  settleUnitNear(leader, run.warn, ROOM_DK, ['C', 'K', 'dK']);
  const led = await startSide(leader, swapped, shared, run);
  if (led.recipe.unit === 'digits' && !follower.info.unit)
    Object.assign(follower.info, { unit: 'digits', stage: led.recipe.stage });
  settleUnitNear(follower, run.warn, convertUnit(median(led.first?.pixels ?? []), 'K', 'dK') || ROOM_DK);
  const followed = await startSide(follower, !swapped, shared, run);
  if (led.recipe.unit !== followed.recipe.unit) {
    throw htpaError(
      'wrong-stage',
      'One side holds temperatures and the other digits.',
      'Compare like with like; --stage picks the stage of a raw side, and --input-unit the unit of a bare grid.',
    );
  }
  return swapped ? [followed, led] : [led, followed];
}

async function compareSides([a, b]: Side[], comparer: Comparer): Promise<void> {
  if (b.isGolden) for (let frame = a.first; frame; frame = await a.next()) comparer.add(frame, b.first);
  else
    for (let pair = [a.first, b.first]; pair[0] || pair[1]; pair = [await a.next(), await b.next()])
      comparer.add(pair[0], pair[1]);
}

/** That of the finished values on either side, the golden's first. Raw frames have none of their own. */
function unitOfFiles(recordings: Recording[], { unit }: Comparison, preferred: TemperatureUnit = 'C'): Unit {
  return unit === 'digits' ? unit : (recordings.findLast(({ info }) => info.unit !== 'digits')?.info.unit ?? preferred);
}

async function compareFrames(
  a: string,
  b: string,
  request: CompareOptions,
  run: Run,
): Promise<{ comparison: Compared; map?: Frame }> {
  if (a === '-' && b === '-')
    throw htpaError('no-input', 'Only one side can be standard input.', 'Name a file for the other.');
  const inputUnit = request.inputUnit ?? (request.stage && request.stage !== 'temperature' ? 'digits' : undefined);
  const recordings: Recording[] = [];
  try {
    for (const path of [a, b])
      recordings.push(openRecording(path, { ...request, inputUnit }, run, recordings.at(0)?.info));
    if (!recordings.some(isRaw)) refuseSurroundings(request, 'neither side is computed here from raw frames');
    const sides = await startSides(recordings, request, run);
    if (request.arithmetic === 'esp32' && !sides.some(({ recipe }) => recipe.info.provenance.esp32Arithmetic))
      throw noEsp32Error('neither side is computed here from raw frames');
    const comparer = new Comparer(request.tolerance, sides[0].recipe.unit === 'digits' ? 'digits' : 'K');
    await compareSides(sides, comparer);
    const [ofA, ofB] = sides.map(({ recipe }) => recipe.info.provenance);
    const about = { a, b, simulated: ofA.simulated || ofB.simulated, caveats: { a: ofA, b: ofB } };
    const result = comparer.result();
    const fileUnit = unitOfFiles(recordings, result, request.unit);
    const golden = sides[1].isGolden ? { oneFrameGolden: true, frames: { a: result.frames.a, b: 1 } } : {};
    return { comparison: { ...about, ...result, ...golden, inFileUnit: inUnit(result, fileUnit) }, map: comparer.map };
  } finally {
    for (const recording of recordings) recording.close();
  }
}

/** Compares two files that hold frames, of any formats, a frame at a time. */
export async function compare(a: string, b: string, given: CompareOptions): Promise<Compared> {
  const { options, run } = startJob(COMPARE_OPTIONS, given, a, b);
  const { diff, junit } = options;
  claimPicture(diff, run);
  run.files.claim(junit);
  const outcome = await compareFrames(a, b, options, run).catch(asHtpaError);
  // Loaded late: the font and the XML builder would slow every other run down.
  const reports = (diff ?? junit) === undefined ? undefined : await import('./reports.js');
  if (reports && junit !== undefined)
    run.files.write(junit, reports.comparisonJunit(a, b, outcome instanceof HtpaError ? outcome : outcome.comparison));
  if (outcome instanceof HtpaError) throw outcome;
  const { comparison, map } = outcome;
  if (reports && diff !== undefined) {
    if (map) run.files.write(diff, reports.differencePng(map, comparison));
    else run.warn('no-difference-image', `${diff} was not drawn, since the shapes differ.`);
  }
  return conclude(run, comparison, comparison.findings);
}

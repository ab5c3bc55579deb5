import { BadPixelSearch, defectFindings, FRAMES_FOR_NOISE, type Search } from '../../core/checks/image/bad-pixels.js';
import type { BadPixel, Defect } from '../../core/checks/image/defects.js';
import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { firstFrames, type Source, type SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { collectingWarnings, errorsIn, finding, verdictOf, type Verdict, type Warn } from '../../core/findings.js';
import { CAVEATS } from '../../core/provenance.js';
import { rangeOf } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { judgeFlats, type Flats } from './flats.js';
import {
  accuracyMeasurements,
  NEW_BAD_PIXELS,
  newBadPixels,
  regionMeasurements,
  runMeasurements,
  type Observed,
} from './frame-measurements.js';
import { DEFAULT_TEST_FRAMES, regionsOf, type Limits, type Region } from './limits.js';
import { FAILURE_CODES, failureText, skipped, type Measurement } from './measurement.js';
import { calibrationMeasurements } from './memory-measurements.js';
import { notTested } from './not-tested.js';
import { hasFlatLimits, type Step } from './steps.js';
import { warnOfUnitSlips } from './unit-slips.js';

export interface TestResult extends Verdict {
  simulated: boolean;
  measurements: Measurement[];
  regions: Region[];
  badPixels: BadPixel[];
  /** The bad pixels that belong together. */
  defects: Defect[];
  /** Per pixel over all frames: the mean in °C and the sample standard deviation in K. Missing without frames. */
  maps?: { mean: Float64Array; noise: Float64Array };
  /** What a PASS does not vouch for. */
  notTested: string[];
}

/** A step that has run. Where its recipe stops short of temperatures, nothing was observed. */
export interface StepResult {
  step: Step;
  info: SourceInfo;
  observed?: Observed;
}

export async function observe(
  source: Source,
  recipe: Recipe,
  frames: number | undefined,
  task: Task & { warn: Warn },
): Promise<Observed | undefined> {
  if (recipe.stage !== 'temperature') return undefined;
  const inCelsius: Recipe = { ...recipe, unit: 'C' };
  const [pipeline, search] = [new Pipeline(inCelsius, {}, task.warn), new BadPixelSearch(inCelsius)];
  for await (const product of pipeline.run(firstFrames(source, frames ?? Infinity), task)) search.add(product);
  const summary = search.summary();
  const noise = { ...summary.mean, values: search.values.deviations() };
  return { totals: pipeline.tally.totals(), mean: summary.mean, noise, search, summary };
}

/** Undefined where there are none, or where the unit fails in a way that leaves nothing to measure on them. */
function flatsOf(results: StepResult[], limits: Limits, warn: Warn): Flats | undefined {
  const pair = results.flatMap(({ step, observed }) => (step.flat && observed ? [observed] : []));
  const isBlank = ({ mean: { values } }: Observed): boolean => values.filter(Number.isNaN).length > values.length / 2;
  if (pair.length < 2 || pair.every(isBlank)) return undefined;
  // A saturated flat repeats itself too, but is the bench's fault.
  if (pair.some((flat) => flat.search.stillness.frozenFrom !== undefined && !isBlank(flat))) return undefined;
  if (pair.some(({ totals }) => totals.frames < FRAMES_FOR_NOISE))
    throw htpaError(
      'flat-too-short',
      `A flat has fewer than ${FRAMES_FOR_NOISE} frames.`,
      `Record ${DEFAULT_TEST_FRAMES} frames of each.`,
    );
  return judgeFlats(pair, limits, warn);
}

/** All steps together make one verdict. `others` are further measurements of the unit. */
export function judgeSteps(
  results: StepResult[],
  limits: Limits,
  warn: Warn,
  others: Measurement[] = [],
): TestResult & { flats?: Flats } {
  const caveats = CAVEATS.map(({ key }) => [key, results.some((result) => result.info.provenance[key])] as const);
  const info = { ...results[0].info, provenance: { ...results[0].info.provenance, ...Object.fromEntries(caveats) } };
  const measurements = [...calibrationMeasurements(info, limits, warn), ...others];
  const searches: (Search | undefined)[] = [];
  const counted = (found: Search | undefined, { observed }: StepResult, within: Limits): Measurement => {
    searches.push(found);
    return newBadPixels(found, observed?.search.gaps.excluded.size ?? 0, info, within);
  };
  const flatSteps = results.filter(({ step }) => step.flat);
  const flats = flatsOf(results, limits, warn);
  if (flatSteps.length > 0) {
    const within = limits.maxDeadPixels === undefined ? { maxNewBadPixels: 0, ...limits } : limits;
    measurements.push(counted(flats?.found, flatSteps[0], within));
  }
  const truth = rangeOf(flatSteps.map(({ step }) => step.expectC ?? NaN));
  if (flats && truth.min < truth.max) measurements.push(...accuracyMeasurements(flats, truth));
  for (const result of results) {
    const { step, observed } = result;
    const badPixels =
      flatSteps.length > 0 ? [] : [counted(observed?.search.find(warn, observed.summary), result, limits)];
    const regions = regionsOf(step, info);
    const own = [
      ...runMeasurements(observed, info, step, badPixels),
      ...regions.flatMap((region) => regionMeasurements(region, observed)),
    ];
    warnOfUnitSlips(step, regions, own, step.flat && flats?.[`${step.flat}C`], warn);
    measurements.push(...own.map((each) => (step.name === undefined ? each : { ...each, step: step.name })));
  }
  const failed = measurements.filter(({ status }) => status === 'fail');
  const failures = failed.map((each) => finding('error', FAILURE_CODES[each.name], failureText(each)));
  const defects = searches.flatMap((found) => found?.defects ?? []);
  // Within the limits, or without any, they are still worth knowing.
  const named = defectFindings(defects, failed.some(({ name }) => name === NEW_BAD_PIXELS) ? 'error' : 'warning');
  for (const { severity, code, message } of named) if (severity === 'warning') warn(code, message);
  const { step, observed } = results[results.length - 1];
  return {
    ...verdictOf([...failures, ...errorsIn(named)]),
    simulated: info.provenance.simulated,
    measurements,
    regions: regionsOf(step, info),
    badPixels: searches.flatMap((found) => found?.badPixels ?? []),
    defects,
    maps: observed && { mean: observed.mean.values, noise: observed.noise.values },
    notTested: notTested(measurements, info, flats),
    flats,
  };
}

/** Judges a unit on one scene. Where the recipe stops short of temperatures, all that needs them is missing, and fails. */
export async function judgeUnit(
  source: Source,
  recipe: Recipe,
  limits: Limits,
  task: Task & { warn?: Warn } = {},
): Promise<TestResult> {
  if (limits.steps ?? hasFlatLimits(limits))
    throw htpaError(
      'bad-limits',
      'The limits are for steps or flats, and open frames are one scene.',
      'Test them with testUnit.',
    );
  const { info } = recipe;
  regionsOf(limits, info);
  const { warnings, warn: keep } = collectingWarnings();
  const warn: Warn = (...warning) => [keep, task.warn].forEach((each) => each?.(...warning));
  const observed = await observe(source, recipe, limits.frames, { ...task, warn });
  const others = limits.maxMemoryChanges === undefined ? [] : [skipped('changed memory', 'Only testUnit compares it.')];
  const result = judgeSteps([{ step: limits, info, observed }], limits, warn, others);
  return { ...result, ...verdictOf([...result.findings, ...warnings]) };
}

import { listedAddresses } from '../calibration/dead-pixels.js';
import { caveatSentences } from '../engine/caveats.js';
import type { Recipe } from '../engine/engine.js';
import { Pipeline } from '../engine/pipeline.js';
import { firstFrames, type Source, type SourceInfo } from '../engine/source.js';
import type { Totals } from '../engine/tally.js';
import {
  collectingWarnings,
  errorsIn,
  finding,
  summarise,
  verdictOf,
  type Finding,
  type Verdict,
  type Warn,
} from '../findings.js';
import { mean, median, rangeOf, type Range } from '../statistics.js';
import type { Task } from '../task.js';
import { BadPixelSearch, type BadPixel } from './bad-pixels.js';
import { datasheetToleranceK, regionsOf, type Limits, type Region } from './limits.js';
import { checkMask } from './mask.js';
import { failureText, measure, type Measurement } from './measurement.js';
import { checkMemory } from './memory.js';
import { checkTable } from './table.js';

export interface TestResult extends Verdict {
  simulated: boolean;
  measurements: Measurement[];
  regions: Region[];
  badPixels: BadPixel[];
  /** Per pixel over all frames: the mean in °C and the sample standard deviation in K. Missing without frames. */
  maps?: { mean: Float64Array; noise: Float64Array };
}

interface Observed {
  totals: Totals;
  ambient: Range;
  maps: NonNullable<TestResult['maps']>;
  badPixels: BadPixel[];
}

async function observe(source: Source, recipe: Recipe, limits: Limits, warn: Warn, task: Task): Promise<Observed> {
  const pipeline = new Pipeline({ ...recipe, unit: 'C' }, {}, warn);
  const search = new BadPixelSearch(recipe.info);
  let ambient = rangeOf([]);
  for await (const product of pipeline.run(firstFrames(source, limits.frames ?? Infinity), task)) {
    search.add(product);
    ambient = rangeOf([product.frame.ambient ?? NaN], ambient);
  }
  const maps = { mean: search.values.means, noise: search.values.deviations() };
  return { totals: pipeline.tally.totals(), ambient, maps, badPixels: search.find(warn) };
}

function verification(name: string, findings: Finding[] | undefined): Measurement {
  if (!findings) return { name, status: 'skipped', value: null, unit: '', detail: 'Does not apply to this source.' };
  const errors = errorsIn(findings);
  const detail = summarise(errors.length > 0 ? errors : findings.filter(({ severity }) => severity === 'warning'));
  return measure({ name, value: errors.length, unit: '', max: 0, detail: detail || undefined });
}

function listedDeadPixels({ memory }: SourceInfo): number | undefined {
  return memory?.model.fields.deadPixAdr ? listedAddresses(memory).length : undefined;
}

function calibrationMeasurements(info: SourceInfo, limits: Limits): Measurement[] {
  const { memory, table, caveats } = info;
  const aboutMask = ({ code }: Finding): boolean => /^(mask|dead)-/.test(code);
  const invalid = caveatSentences({ ...caveats, simulated: false });
  return [
    verification('memory errors', memory && checkMemory(memory).filter((each) => !aboutMask(each))),
    verification('mask errors', memory?.model.fields.deadPixMask && checkMask(memory)),
    verification('table errors', table && checkTable(table)),
    measure({
      name: 'trim or table mismatches',
      value: invalid.length,
      unit: '',
      max: 0,
      detail: invalid.join('; ') || undefined,
    }),
    measure({
      name: 'dead pixels',
      value: listedDeadPixels(info),
      unit: '',
      max: limits.maxDeadPixels,
    }),
  ];
}

function runMeasurements(observed: Observed | undefined, info: SourceInfo, limits: Limits): Measurement[] {
  // A limit on dead pixels would be hollow if those that died since the calibration did not count.
  const allowance =
    limits.maxDeadPixels === undefined ? undefined : Math.max(0, limits.maxDeadPixels - (listedDeadPixels(info) ?? 0));
  const { totals, ambient, badPixels } = observed ?? {};
  const places = badPixels?.slice(0, 8).map(({ x, y, kind }) => `(${x},${y}) ${kind}`);
  return [
    measure({ name: 'frames', value: totals?.frames, unit: '', min: limits.frames ?? 1 }),
    measure({
      name: 'new bad pixels',
      value: badPixels?.length,
      unit: '',
      max: limits.maxNewBadPixels ?? allowance,
      detail: places?.join(', ') || undefined,
    }),
    measure({ name: 'lowest ambient', value: ambient?.min, unit: '°C', min: limits.minAmbientC }),
    measure({ name: 'highest ambient', value: ambient?.max, unit: '°C', max: limits.maxAmbientC }),
    measure({ name: 'frame rate', value: totals?.frameRate, unit: 'frames/s', min: limits.minFrameRate }),
    measure({ name: 'dropped frames', value: totals?.droppedFrames, unit: '', max: limits.maxDroppedFrames }),
  ];
}

function regionMeasurements(region: Region, imageWidth: number, maps: TestResult['maps']): Measurement[] {
  const { name, x, y, width, height, expectC } = region;
  const cut = (map: Float64Array | undefined): number[] =>
    Array.from(
      { length: width * height },
      (_, i) => map?.[(y + Math.floor(i / width)) * imageWidth + x + (i % width)] ?? NaN,
    );
  const means = cut(maps?.mean);
  const valueless = means.filter(Number.isNaN).length;
  // Judging the rest of the pixels would hide the ones that have no value.
  const unlessGaps = (value: number): number => (valueless > 0 ? NaN : value);
  const shared = { region: name, detail: valueless > 0 ? `${valueless} of its pixels have no value.` : undefined };
  const tolerance = region.toleranceK ?? datasheetToleranceK(expectC ?? 0);
  const bounds = expectC === undefined ? {} : { min: expectC - tolerance, max: expectC + tolerance };
  const { min, max } = rangeOf(means);
  return [
    measure({ name: 'mean', ...shared, value: mean(means), unit: '°C', ...bounds }),
    measure({
      name: 'NETD',
      ...shared,
      value: unlessGaps(1000 * median(cut(maps?.noise))),
      unit: 'mK',
      max: region.maxNetdMk,
    }),
    measure({ name: 'spread', ...shared, value: unlessGaps(max - min), unit: 'K', max: region.maxSpreadK }),
  ];
}

/** Judges a unit. Where the recipe stops short of temperatures, all that needs them is missing, and fails. */
export async function judgeUnit(source: Source, recipe: Recipe, limits: Limits, task: Task = {}): Promise<TestResult> {
  const { info } = recipe;
  const regions = regionsOf(limits, info);
  const { warnings, warn } = collectingWarnings();
  const observed = recipe.stage === 'temperature' ? await observe(source, recipe, limits, warn, task) : undefined;
  const measurements = [
    ...calibrationMeasurements(info, limits),
    ...runMeasurements(observed, info, limits),
    ...regions.flatMap((region) => regionMeasurements(region, info.width, observed?.maps)),
  ];
  const failures = measurements
    .filter(({ status }) => status === 'fail')
    .map((each) => finding('error', each.name.toLowerCase().replaceAll(' ', '-'), failureText(each)));
  return {
    ...verdictOf([...failures, ...warnings]),
    simulated: info.caveats.simulated,
    measurements,
    regions,
    badPixels: observed?.badPixels ?? [],
    maps: observed?.maps,
  };
}

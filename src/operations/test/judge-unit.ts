import { BadPixelSearch, defectFindings } from '../../core/checks/image/bad-pixels.js';
import type { BadPixel, Defect } from '../../core/checks/image/defects.js';
import { checkMask } from '../../core/checks/mask.js';
import { checkMemory } from '../../core/checks/memory.js';
import { checkTable } from '../../core/checks/table.js';
import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { firstFrames, type Source, type SourceInfo } from '../../core/engine/source.js';
import {
  collectingWarnings,
  errorsIn,
  finding,
  summarise,
  verdictOf,
  withoutRepeats,
  type Finding,
  type Verdict,
  type Warn,
} from '../../core/findings.js';
import type { Memory } from '../../core/models/model.js';
import { invalidSentences } from '../../core/provenance.js';
import { rangeOf } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import {
  listedDeadPixels,
  NEW_BAD_PIXELS,
  regionMeasurements,
  runMeasurements,
  type Observed,
} from './frame-measurements.js';
import { regionsOf, type Limits, type Region } from './limits.js';
import { FAILURE_CODES, failureText, measure, type Measurement } from './measurement.js';

export interface TestResult extends Verdict {
  simulated: boolean;
  measurements: Measurement[];
  regions: Region[];
  badPixels: BadPixel[];
  /** The bad pixels that belong together. */
  defects: Defect[];
  /** Per pixel over all frames: the mean in °C and the sample standard deviation in K. Missing without frames. */
  maps?: { mean: Float64Array; noise: Float64Array };
}

async function observe(source: Source, recipe: Recipe, limits: Limits, warn: Warn, task: Task): Promise<Observed> {
  const inCelsius: Recipe = { ...recipe, unit: 'C' };
  const pipeline = new Pipeline(inCelsius, {}, warn);
  const search = new BadPixelSearch(inCelsius);
  let ambient = rangeOf([]);
  for await (const product of pipeline.run(firstFrames(source, limits.frames ?? Infinity), task)) {
    search.add(product);
    ambient = rangeOf([product.frame.ambient ?? NaN], ambient);
  }
  const { width, height } = recipe.info;
  return {
    totals: pipeline.tally.totals(),
    ambient,
    mean: { width, height, values: search.values.means },
    noise: { width, height, values: search.values.deviations() },
    mostWithoutValue: search.gaps.most,
    excluded: search.gaps.excluded,
    stillness: search.stillness,
    found: search.find(warn),
  };
}

function verification(name: Measurement['name'], findings: Finding[] | undefined, warn: Warn): Measurement {
  if (!findings) return { name, status: 'skipped', value: null, unit: '', detail: 'Does not apply to this source.' };
  const [errors, warnings] = [errorsIn(findings), findings.filter(({ severity }) => severity === 'warning')];
  for (const { code, message } of warnings) warn(code, message);
  const detail = summarise(errors.length > 0 ? errors : warnings);
  return measure({ name, value: errors.length, unit: '', max: 0, detail: detail || undefined });
}

/** It is the unit's own memory that ships, whatever stood in for it. */
function calibrationMeasurements(info: SourceInfo, limits: Limits, warn: Warn): Measurement[] {
  const { table, provenance, ownMemory } = info;
  const memories = [ownMemory, info.memory].filter((memory) => memory !== undefined);
  const inMemories = (check: (memory: Memory) => Finding[]): Finding[] | undefined =>
    memories.length > 0 ? withoutRepeats(memories.flatMap(check)) : undefined;
  if (memories.length === 0 && provenance.kitTemperatures)
    warn('memory-unchecked', 'The calibration was not checked, as the kit does not give its memory.');
  const aboutMask = ({ code }: Finding): boolean => /^(mask|dead)-/.test(code);
  const invalid = invalidSentences(provenance);
  return [
    verification(
      'memory errors',
      inMemories(checkMemory)?.filter((each) => !aboutMask(each)),
      warn,
    ),
    verification('mask errors', info.memory?.model.fields.deadPixMask && inMemories(checkMask), warn),
    verification('table errors', table && checkTable(table), warn),
    measure({
      name: 'trim or table mismatches',
      value: invalid.length,
      unit: '',
      max: 0,
      detail: invalid.join('; ') || undefined,
    }),
    measure({ name: 'dead pixels', value: listedDeadPixels(info), unit: '', max: limits.maxDeadPixels }),
  ];
}

/** Judges a unit. Where the recipe stops short of temperatures, all that needs them is missing, and fails. */
export async function judgeUnit(
  source: Source,
  recipe: Recipe,
  limits: Limits,
  task: Task & { warn?: Warn } = {},
): Promise<TestResult> {
  const { info } = recipe;
  const regions = regionsOf(limits, info);
  const { warnings, warn: keep } = collectingWarnings();
  const warn: Warn = (...warning) => [keep, task.warn].forEach((each) => each?.(...warning));
  const ofCalibration = calibrationMeasurements(info, limits, warn);
  const observed = recipe.stage === 'temperature' ? await observe(source, recipe, limits, warn, task) : undefined;
  const measurements = [
    ...ofCalibration,
    ...runMeasurements(observed, info, limits),
    ...regions.flatMap((region) => regionMeasurements(region, observed)),
  ];
  const failed = measurements.filter(({ status }) => status === 'fail');
  const failures = failed.map((each) => finding('error', FAILURE_CODES[each.name], failureText(each)));
  const { badPixels = [], defects = [] } = observed?.found ?? {};
  // Within the limits, or without any, they are still worth knowing.
  const named = defectFindings(defects, failed.some(({ name }) => name === NEW_BAD_PIXELS) ? 'error' : 'warning');
  for (const { severity, code, message } of named) if (severity === 'warning') warn(code, message);
  return {
    ...verdictOf([...failures, ...errorsIn(named), ...warnings]),
    simulated: info.provenance.simulated,
    measurements,
    regions,
    badPixels,
    defects,
    maps: observed && { mean: observed.mean.values, noise: observed.noise.values },
  };
}

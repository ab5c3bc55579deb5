import { ambientOf } from '../../core/calibration/calibration.js';
import { readHeader } from '../../core/calibration/fields.js';
import { EXIT } from '../../core/codes.js';
import { step, type Step } from '../../core/engine/arithmetic.js';
import { Engine, type Recipe } from '../../core/engine/engine.js';
import { missingFrameError } from '../../core/engine/selection.js';
import { sensorIdentity, type SensorIdentity, type Source, type SourceFrame } from '../../core/engine/source.js';
import { convertUnit, type Unit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { sizeText } from '../../core/models/catalog.js';
import { contains, datasetOf, type Point } from '../../core/models/geometry.js';
import { asArray } from '../../core/models/model.js';
import type { Provenance } from '../../core/provenance.js';
import { mean } from '../../core/statistics.js';
import { yieldToSignals } from '../../core/task.js';
import type { OptionValues } from '../../session/options/option.js';
import { pick, SOURCE_OPTIONS } from '../../session/options/sets.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { withRecipe } from '../../session/sources.js';

export const EXPLAIN_OPTIONS = { ...pick('frame'), ...SOURCE_OPTIONS };

export interface Explained extends Point, Provenance, SensorIdentity, Verdict {
  frame: number;
  steps: Step[];
  /** What `convert` gives for this pixel. NaN is "no value". */
  value: number;
  unit: Unit;
}

/** The module, or ArraySoft, has done the calculation: all that is left to show is where the value came from. */
function passedSteps({ info, stage, unit }: Recipe, frame: SourceFrame, pixel: number, value: number): Step[] {
  const stepUnit = unit === 'digits' ? unit : 'dK';
  const result = convertUnit(value, unit, stepUnit);
  if (!info.memory || asArray(info.memory.model) || !('pixels' in frame))
    return [step('stored value', `the input holds ${stage} values already`, {}, result, stepUnit)];
  const header = readHeader(info.memory);
  const ptat = mean(frame.ptat);
  const line: Step['inputs'] = { PTAT: ptat, gradient: header.ptatGradient, offset: header.ptatOffset };
  if (frame.ambient !== null) line.reportedAmbient = frame.ambient;
  const [word, elOffset] = [frame.pixels[pixel], frame.offsets[pixel % info.width]];
  const inputs = { dataset: datasetOf(pixel), word, elOffset, epsilon: header.epsilon };
  const check = 'PTAT × gradient + offset, as a check on what the module reports';
  const output = `the module computes ${stage} values itself, by steps that are not documented`;
  return [
    step('ambient', check, line, ambientOf(header, ptat), 'dK'),
    step('module output', output, inputs, result, stepUnit),
  ];
}

/** Follows one pixel of one frame. The frames before it are read too, as they are in its averages. */
async function explainSource(
  source: Source,
  recipe: Recipe,
  point: Point,
  index: number,
  run: Run,
): Promise<Explained> {
  const { info, unit } = recipe;
  if (!contains(info, point)) {
    throw htpaError(
      'bad-value',
      `Pixel (${point.x},${point.y}) is outside the ${sizeText(info)} image.`,
      'X and Y count from 0 at the top left.',
    );
  }
  const engine = new Engine(recipe, run.warn);
  const pixel = point.y * info.width + point.x;
  let seen = 0;
  for await (const frame of source.frames()) {
    engine.observe(frame);
    await yieldToSignals(run.signal);
    if (seen++ < index) continue;
    const value = engine.convert(frame, index).pixels[pixel];
    const { arithmetic, readings, fault } = engine;
    // Outside the table there are still steps to show.
    if (fault && fault.code !== 'ambient-outside-table')
      throw htpaError(
        fault.code,
        `Frame ${index} of ${info.name} has no values: ${fault.cause}.`,
        'Choose another with --frame.',
        EXIT.file,
      );
    const steps = 'pixels' in frame ? arithmetic?.explain(frame.pixels, readings, point) : undefined;
    const about = { ...sensorIdentity(info), ...info.provenance, frame: index, ...point };
    return conclude(run, { ...about, steps: steps ?? passedSteps(recipe, frame, pixel, value), value, unit });
  }
  throw missingFrameError(info.name, index, seen);
}

/** Every step of one pixel's calculation. */
export function explain({ x, y }: Point, given: OptionValues<typeof EXPLAIN_OPTIONS>): Promise<Explained> {
  const { options, run } = startJob(EXPLAIN_OPTIONS, given);
  return withRecipe(options, run, (source, recipe) => explainSource(source, recipe, { x, y }, options.frame ?? 0, run));
}

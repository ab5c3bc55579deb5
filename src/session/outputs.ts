// What capture and convert share.
import { FRAME_FAULTS } from '../core/engine/engine.js';
import { Pipeline } from '../core/engine/pipeline.js';
import {
  sensorIdentity,
  type SensorIdentity,
  type Source,
  type SourceInfo,
  type Stage,
} from '../core/engine/source.js';
import type { Totals } from '../core/engine/tally.js';
import type { Unit } from '../core/engine/units.js';
import { interruptedError } from '../core/errors.js';
import type { Size } from '../core/models/model.js';
import type { Trims } from '../core/models/trims.js';
import type { Provenance } from '../core/provenance.js';
import type { Range } from '../core/statistics.js';
import { rangeDoubt, warnOfUnit } from '../core/suspect-units.js';
import { tableTitle } from '../core/tables/table.js';
import { count } from '../core/text.js';
import { keepsRawOnly, type Output } from '../formats/sinks/output-plan.js';
import { OutputSet, writtenProvenance, type WriteJob } from '../formats/sinks/output-set.js';
import { viewerRange } from '../formats/sinks/sink.js';
import type { FrameOptions, FrameOutputOptions } from './options/sets.js';
import { FALL_BACK_TO_RAW, prepareRecipe } from './recipe.js';
import type { Run } from './run.js';

export interface Written extends Totals {
  files: string[];
}

export interface Summary extends Written, Provenance, Size, SensorIdentity {
  stage: Stage;
  unit: Unit;
  tableNumber: number | null;
  /** The table's number and name, in words. */
  tableTitle?: string;
  trims?: Partial<Trims>;
  possibleFrameRate: number | null;
  /** With a file for Foxglove: the range to set in the viewer for its topic in dK. */
  viewerRangeDk?: Range;
}

export function outputPaths({ output = [] }: FrameOutputOptions): string[] {
  return [output].flat();
}

/** Outputs that keep raw frames need no calibration or table, unless a stage or a table was asked for. */
export function planJob(
  info: SourceInfo,
  outputs: Output[],
  options: FrameOutputOptions & FrameOptions,
  run: Run,
): WriteJob {
  const { palette, range, flip, rotate, select, average, pngDepth, stage, table } = options;
  const mayStayRaw = keepsRawOnly(outputs) && stage === undefined && table === undefined;
  const recipe = prepareRecipe(info, options, run, mayStayRaw ? FALL_BACK_TO_RAW : {});
  if (recipe.arithmetic && keepsRawOnly(outputs) && stage === undefined)
    run.warn('arithmetic-not-kept', 'The outputs hold raw words. Give --arithmetic again when you convert them.');
  const shaping = { palette, range, flip, rotate, select, average, pngDepth };
  return { recipe, outputs, options: { ...shaping, arraySoftTemperatures: stage === 'temperature' } };
}

export function summaryOf(job: WriteJob, written: Written, { warn, warnings }: Run): Summary {
  const { info, stage, unit } = job.recipe;
  const { width, height, table, trims, possibleFrameRate } = info;
  const { droppedFrames, pixelsWithoutValue } = written;
  if (droppedFrames > 0) warn('dropped-frames', `${count(droppedFrames, 'bad frame')} had to be dropped.`);
  if (pixelsWithoutValue > 0) {
    const wholeFrames = pixelsWithoutValue % (width * height) === 0;
    const isExplained = wholeFrames && warnings.some(({ code }) => FRAME_FAULTS.some((fault) => fault === code));
    const causes = isExplained ? '' : ': outside the table, saturated, or dead with nothing to stand in';
    warn('no-value', `No value for ${count(pixelsWithoutValue, 'pixel')}${causes}.`);
  }
  const values = { min: written.min ?? Infinity, max: written.max ?? -Infinity };
  const { range: scale = values } = job.options;
  warnOfUnit('range', rangeDoubt(scale, values, unit), warn);
  return {
    ...sensorIdentity(info),
    width,
    height,
    stage,
    unit,
    trims,
    tableNumber: table?.number ?? null,
    tableTitle: table && tableTitle(table),
    ...writtenProvenance(job),
    ...written,
    possibleFrameRate: possibleFrameRate ?? null,
    viewerRangeDk: job.outputs.some(({ format }) => format === 'foxglove') ? viewerRange(scale, unit) : undefined,
  };
}

/** Writes stored frames out. The input is still there after a failure, so the outputs are all or nothing. */
export async function writeFrames(source: Source, job: WriteJob, run: Run): Promise<Written> {
  const pipeline = new Pipeline(job.recipe, job.options, run.warn);
  const set = await OutputSet.open(job, run.files, run.warn);
  try {
    for await (const product of pipeline.run(source, run)) {
      const failure = set.write(product);
      if (failure) throw failure;
    }
  } catch (error) {
    set.discard();
    throw run.signal?.aborted ? interruptedError('The unfinished outputs were removed.') : error;
  }
  const { kept, error } = await set.finish(true, run);
  const files = kept.flatMap((output) => output.files);
  if (error) throw files.length > 0 ? error.adding(`These were written: ${files.join(', ')}.`) : error;
  return { ...pipeline.tally.totals(), files };
}

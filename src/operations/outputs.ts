// What capture and convert share.
import { marksOf, type Marks } from '../core/engine/arithmetics.js';
import { FRAME_FAULTS, type Recipe } from '../core/engine/engine.js';
import type { SourceInfo, Stage } from '../core/engine/source.js';
import { surroundingsOf, type Surroundings } from '../core/engine/surroundings.js';
import type { Totals } from '../core/engine/tally.js';
import type { Unit } from '../core/engine/units.js';
import type { Size } from '../core/models/model.js';
import type { Trims } from '../core/models/trims.js';
import { keepsRawOnly, type Format, type Output } from '../core/sinks/output-plan.js';
import type { WriteJob } from '../core/sinks/output-set.js';
import type { SinkOptions } from '../core/sinks/sink.js';
import { tableTitle } from '../core/tables/table.js';
import { count } from '../core/text.js';
import { prepareRecipe, RAW_WILL_DO, type FrameOptions } from './recipe.js';
import type { Run } from './run.js';

export interface OutputsOptions extends Omit<SinkOptions, 'arraySoftTemperatures'> {
  /** Paths, each in the format of its extension; `-` is standard output. */
  output?: string | string[];
  /** For `-`, a folder, or a name with no known extension. */
  format?: Format;
}

export interface Written extends Totals {
  files: string[];
}

export interface Summary extends Written, Marks, Size, Surroundings {
  model: string | null;
  deviceId: number | null;
  stage: Stage;
  unit: Unit;
  tableNumber: number | null;
  /** The table's number and name, in words. */
  tableTitle?: string;
  trims?: Partial<Trims>;
  emissivity?: number;
  possibleFrameRate: number | null;
}

export function outputPaths({ output = [] }: OutputsOptions): string[] {
  return [output].flat();
}

/** Outputs that keep raw frames need no calibration or table, unless a stage or a table was asked for. */
export function planJob(
  info: SourceInfo,
  outputs: Output[],
  options: OutputsOptions & FrameOptions,
  run: Run,
): WriteJob {
  const { palette, range, flip, rotate, select, average, pngDepth, stage, table } = options;
  const rawWillDo = keepsRawOnly(outputs) && stage === undefined && table === undefined;
  const recipe = prepareRecipe(info, options, run, rawWillDo ? RAW_WILL_DO : {});
  if (recipe.arithmetic && keepsRawOnly(outputs) && stage === undefined)
    run.warn('arithmetic-not-kept', 'The outputs hold raw words. Give --arithmetic again when you convert them.');
  return {
    recipe,
    outputs,
    options: {
      palette,
      range,
      flip,
      rotate,
      select,
      average,
      pngDepth,
      arraySoftTemperatures: stage === 'temperature',
    },
  };
}

export function summaryOf({ info, stage, unit }: Recipe, written: Written, { warn, warnings }: Run): Summary {
  const { model, deviceId, width, height, table, trims, emissivity, possibleFrameRate, caveats } = info;
  const { droppedFrames, pixelsWithoutValue } = written;
  if (droppedFrames > 0) warn('dropped-frames', `${count(droppedFrames, 'bad frame')} had to be dropped.`);
  if (pixelsWithoutValue > 0) {
    const wholeFrames = pixelsWithoutValue % (width * height) === 0;
    const isExplained = wholeFrames && warnings.some(({ code }) => FRAME_FAULTS.some((fault) => fault === code));
    const causes = isExplained ? '' : ': outside the table, saturated, or dead with nothing to stand in';
    warn('no-value', `No value for ${count(pixelsWithoutValue, 'pixel')}${causes}.`);
  }
  return {
    model: model?.name ?? null,
    deviceId: deviceId ?? null,
    width,
    height,
    stage,
    unit,
    trims,
    emissivity,
    ...surroundingsOf(info),
    tableNumber: table?.number ?? null,
    tableTitle: table && tableTitle(table),
    ...marksOf(caveats),
    ...written,
    possibleFrameRate: possibleFrameRate ?? null,
  };
}

import { Comparer, type Comparison } from '../checks/comparison.js';
import type { Recipe } from '../engine/engine.js';
import type { Frame } from '../engine/frame.js';
import { Pipeline, type Shaping } from '../engine/pipeline.js';
import type { Recording } from '../engine/source.js';
import { convertUnit, type Unit } from '../engine/units.js';
import { usageError } from '../errors.js';
import type { Warn } from '../findings.js';
import type { Model } from '../models/model.js';
import { median } from '../statistics.js';
import type { Task } from '../task.js';
import { settleUnit } from './frames/bare-units.js';
import { openRecording } from './frames/open-recording.js';
import { prepareRecipe, type FrameRequest } from './prepare.js';

export interface CompareRequest extends Omit<FrameRequest, 'unit'>, Pick<Shaping, 'select' | 'average'> {
  /** In K, or in digits for the raw and compensated stages. */
  tolerance: number;
  /** Of a side that does not say. */
  inputUnit?: Unit;
  model?: Model;
}

export interface Compared {
  comparison: Comparison;
  simulated: boolean;
  /** Each pixel's largest difference. Missing if the shapes differ. */
  map?: Frame;
}

/** What two bare grids are taken to show. °C and K give the same differences, and °F only smaller ones. */
const ROOM_DK = 2962;

interface Side {
  recipe: Recipe;
  first?: Frame;
  next: () => Promise<Frame | undefined>;
}

async function startSide(recording: Recording, request: CompareRequest, warn: Warn, task: Task): Promise<Side> {
  const { info } = recording;
  const emissivity = info.stage === 'raw' && info.hasSensorWords ? request.emissivity : undefined;
  const recipe = prepareRecipe(info, { ...request, emissivity, unit: 'K' }, warn);
  const products = new Pipeline(recipe, request, warn).run(recording, task);
  const next = async (): Promise<Frame | undefined> => {
    const result = await products.next();
    return result.done ? undefined : result.value.frame;
  };
  return { recipe, first: await next(), next };
}

/** A side that knows its unit starts first, and tells a bare grid on the other side which unit makes sense. */
async function startSides(recordings: Recording[], request: CompareRequest, warn: Warn, task: Task): Promise<Side[]> {
  const swapped = !recordings[0].info.unit && recordings[1].info.unit !== undefined;
  const [leader, follower] = swapped ? recordings.toReversed() : recordings;
  const finishedDigits = recordings.find(({ info }) => info.unit === 'digits' && !info.hasSensorWords);
  const isModule = recordings.some(({ info }) => info.hasSensorWords && info.model?.kind === 'module');
  const shared = { ...request, stage: request.stage ?? (isModule ? undefined : finishedDigits?.info.stage) };
  settleUnit(leader, warn, ROOM_DK, ['C', 'K', 'dK']);
  const led = await startSide(leader, shared, warn, task);
  if (led.recipe.unit === 'digits' && !follower.info.unit)
    Object.assign(follower.info, { unit: 'digits', stage: led.recipe.stage });
  settleUnit(follower, warn, convertUnit(median(led.first?.pixels ?? []), 'K', 'dK') || ROOM_DK);
  const followed = await startSide(follower, shared, warn, task);
  if (led.recipe.unit !== followed.recipe.unit) {
    throw usageError(
      'wrong-stage',
      'One side holds temperatures and the other digits.',
      'Compare like with like; --stage picks the stage of a raw side.',
    );
  }
  return swapped ? [followed, led] : [led, followed];
}

/** Compares two files that hold frames, of any formats, a frame at a time. */
export async function compareFiles(
  a: string,
  b: string,
  request: CompareRequest,
  warn: Warn,
  task: Task = {},
): Promise<Compared> {
  if (a === '-' && b === '-')
    throw usageError('no-input', 'Only one side can be standard input.', 'Name a file for the other.');
  if (!(request.tolerance >= 0))
    throw usageError('bad-tolerance', `The tolerance is ${request.tolerance}.`, 'Give 0 or more.');
  const recordings: Recording[] = [];
  try {
    for (const path of [a, b]) {
      const unit = request.inputUnit ?? (request.stage && request.stage !== 'temperature' ? 'digits' : undefined);
      recordings.push(openRecording(path, { model: request.model, unit, size: recordings.at(0)?.info, warn }));
    }
    const sides = await startSides(recordings, request, warn, task);
    const comparer = new Comparer(request.tolerance, sides[0].recipe.unit === 'digits' ? 'digits' : 'K');
    for (
      let pair = sides.map(({ first }) => first);
      pair[0] || pair[1];
      pair = [await sides[0].next(), await sides[1].next()]
    ) {
      comparer.add(pair[0], pair[1]);
    }
    return {
      comparison: comparer.result(),
      map: comparer.map,
      simulated: recordings.some(({ info }) => info.caveats.simulated),
    };
  } finally {
    for (const recording of recordings) recording.close();
  }
}

import { fineDetail, indicesIn, type Image } from '../../core/checks/image/image.js';
import { PixelStatistics } from '../../core/checks/image/pixel-statistics.js';
import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline, type FrameShaping } from '../../core/engine/pipeline.js';
import type { Source } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import type { Rectangle } from '../../core/models/geometry.js';
import { deviation, mean, rangeOf } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { count } from '../../core/text.js';

/** The frames of one file, as one calibration sees them. */
export interface MeanImage {
  name: string;
  frames: number;
  /** In °C. */
  mean: Image;
  /** Each pixel's standard deviation over time. */
  noise: Float64Array;
  ambientC: number;
  /** The mean of the region in each frame. */
  course: number[];
}

const MOST = { driftK: 0.3, flutterK: 1 };

export async function meanImageOf(
  source: Source,
  recipe: Recipe,
  region: Rectangle,
  shaping: FrameShaping,
  run: Task & { warn: Warn },
): Promise<MeanImage> {
  const { name, width, height } = recipe.info;
  const [statistics, inRegion] = [new PixelStatistics(recipe.info), indicesIn(recipe.info, region)];
  const [course, pipeline] = [[] as number[], new Pipeline(recipe, shaping, run.warn)];
  for await (const { frame } of pipeline.run(source, run)) {
    statistics.add(frame.pixels);
    course.push(mean(inRegion.map((i) => frame.pixels[i])));
  }
  return {
    name,
    frames: statistics.frames,
    mean: { width, height, values: statistics.means },
    noise: statistics.deviations(),
    ambientC: pipeline.tally.totals().ambient ?? NaN,
    course,
  };
}

export function assertSteady({ name, frames, course }: MeanImage, leastFrames: number): void {
  if (frames < leastFrames)
    throw htpaError(
      'few-frames',
      `${name} has ${count(frames, 'frame')}, whose noise would go into the calibration. Nothing was written.`,
      `Capture ${leastFrames} or more.`,
    );
  if (course.some(Number.isNaN))
    throw htpaError(
      'no-value',
      `Some pixels of ${name} have no value. Nothing was written.`,
      'Keep the target within the table, and mask bad pixels with --mask-from.',
    );
  const third = Math.floor(frames / 3);
  const drift = mean(course.slice(-third)) - mean(course.slice(0, third));
  const flutter = deviation(course.slice(1).map((value, i) => value - course[i])) / Math.SQRT2;
  const cure = 'Let the sensor and the target settle, and capture again.';
  if (Math.abs(drift) > Math.max(MOST.driftK, 4 * flutter * Math.sqrt(2 / third)))
    throw htpaError(
      'drifting',
      `${name} drifts by ${drift.toFixed(2)} K; ${MOST.driftK} K is the most. Nothing was written.`,
      cure,
    );
  if (deviation(course) > MOST.flutterK)
    throw htpaError(
      'drifting',
      `The frames of ${name} scatter by ${deviation(course).toFixed(2)} K; ${MOST.flutterK} K is the most. Nothing was written.`,
      cure,
    );
}

/** The image without its stripes and spots: what is left is the scene. */
export function sceneSpreadK(image: Image): number {
  const detail = fineDetail(image);
  const { min, max } = rangeOf(image.values.map((value, i) => value - detail[i]));
  return max - min;
}

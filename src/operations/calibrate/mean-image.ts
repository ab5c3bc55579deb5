import { fineDetail, indicesIn, type Image } from '../../core/checks/image/image.js';
import { PixelStatistics } from '../../core/checks/image/pixel-statistics.js';
import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline, type FrameShaping } from '../../core/engine/pipeline.js';
import type { Source } from '../../core/engine/source.js';
import type { Warn } from '../../core/findings.js';
import type { Rectangle } from '../../core/models/geometry.js';
import { deviation, mean, rangeOf } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { count } from '../../core/text.js';
import { refusal } from './refusal.js';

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
  regionMeans: number[];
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
  const [regionMeans, pipeline] = [[] as number[], new Pipeline(recipe, shaping, run.warn)];
  for await (const { frame } of pipeline.run(source, run)) {
    statistics.add(frame.pixels);
    regionMeans.push(mean(inRegion.map((i) => frame.pixels[i])));
  }
  return {
    name,
    frames: statistics.frames,
    mean: { width, height, values: statistics.means },
    noise: statistics.deviations(),
    ambientC: pipeline.tally.totals().ambient ?? NaN,
    regionMeans,
  };
}

export function assertSteady({ name, frames, regionMeans }: MeanImage, leastFrames: number): void {
  if (frames < leastFrames)
    throw refusal(
      'few-frames',
      `${name} has ${count(frames, 'frame')}, whose noise would go into the calibration.`,
      `Capture ${leastFrames} or more.`,
    );
  if (regionMeans.some(Number.isNaN))
    throw refusal(
      'no-value',
      `Some pixels of ${name} have no value.`,
      'Keep the target within the table, and mask bad pixels with --mask-from.',
    );
  const third = Math.floor(frames / 3);
  const drift = mean(regionMeans.slice(-third)) - mean(regionMeans.slice(0, third));
  const flutter = deviation(regionMeans.slice(1).map((value, i) => value - regionMeans[i])) / Math.SQRT2;
  const cure = 'Let the sensor and the target settle, and capture again.';
  if (Math.abs(drift) > Math.max(MOST.driftK, 4 * flutter * Math.sqrt(2 / third)))
    throw refusal('drifting', `${name} drifts by ${drift.toFixed(2)} K; ${MOST.driftK} K is the most.`, cure);
  if (deviation(regionMeans) > MOST.flutterK)
    throw refusal(
      'drifting',
      `The frames of ${name} scatter by ${deviation(regionMeans).toFixed(2)} K; ${MOST.flutterK} K is the most.`,
      cure,
    );
}

/** The image without its stripes and spots: what is left is the scene. */
export function sceneSpreadK(image: Image): number {
  const detail = fineDetail(image);
  const { min, max } = rangeOf(image.values.map((value, i) => value - detail[i]));
  return max - min;
}

import { readDeadPixels } from '../calibration/dead-pixels.js';
import type { Recipe } from '../engine/engine.js';
import { Pipeline, type Product } from '../engine/pipeline.js';
import type { Source, SourceInfo } from '../engine/source.js';
import type { Warn } from '../findings.js';
import { COMPASS, contains, pointAt, type Point } from '../models/geometry.js';
import type { Size } from '../models/model.js';
import { median } from '../statistics.js';
import type { Task } from '../task.js';
import { PixelStatistics } from './pixel-statistics.js';

export interface BadPixel extends Point {
  kind: 'stuck' | 'noisy' | 'outlier';
  detail: string;
}

/** With fewer frames a healthy pixel looks stuck or noisy by chance. */
const FRAMES_FOR_NOISE = 8;
const NOISY_FACTOR = 5;
/** An outlier stands this many typical pixel-to-pixel differences clear of its neighbours. */
const OUTLIER_FACTOR = 15;
/** In a noiseless image the typical difference is 0; then this much, in K or digits, is the least that counts. */
const LEAST_OUTLIER = 3;
/** Stuck can only be told where healthy pixels flicker by more than the ADC's step. */
const LEAST_FLICKER_DIGITS = 1;

function sortedNeighbours(size: Size, grid: Float64Array, { x, y }: Point): number[] {
  return COMPASS.map((step) => ({ x: x + step.x, y: y + step.y }))
    .filter((point) => contains(size, point))
    .map((point) => grid[point.y * size.width + point.x])
    .filter((value) => !Number.isNaN(value))
    .sort((a, b) => a - b);
}

/** Finds, in a run of frames, the bad pixels that the sensor's own list lacks. */
export class BadPixelSearch {
  readonly values: PixelStatistics;
  private readonly words: PixelStatistics;

  constructor(private readonly info: SourceInfo) {
    this.values = new PixelStatistics(info);
    this.words = new PixelStatistics(info);
  }

  add({ frame, origin }: Product): void {
    this.values.add(frame.pixels);
    // Compensation makes a stuck pixel move, so it shows only in the sensor's own words.
    if (origin && 'pixels' in origin) this.words.add(origin.pixels);
  }

  find(warn: Warn): BadPixel[] {
    const { info, values, words } = this;
    const listed = info.memory ? readDeadPixels(info.memory) : [];
    const known = new Set(listed.map(({ x, y }) => y * info.width + x));
    const noise = values.deviations();
    const flicker = words.frames > 0 ? words.deviations() : noise;
    const typicalNoise = median(noise);
    const timed = values.frames >= FRAMES_FOR_NOISE;
    if (!timed)
      warn(
        'few-frames',
        `It takes ${FRAMES_FOR_NOISE} frames to find stuck and noisy pixels. Only outliers were looked for.`,
      );
    const canSeeStuck = timed && (words.frames > 0 ? median(flicker) >= LEAST_FLICKER_DIGITS : typicalNoise > 0.05);
    const around = Array.from(values.means, (_, i) => sortedNeighbours(info, values.means, pointAt(info, i)));
    const roughness = median(around.map((neighbours, i) => Math.abs(values.means[i] - median(neighbours))));
    const leastOutlier = Math.max(LEAST_OUTLIER, OUTLIER_FACTOR * roughness);

    return around.flatMap((neighbours, i): BadPixel[] => {
      if (known.has(i)) return [];
      const point = pointAt(info, i);
      if (canSeeStuck && flicker[i] === 0) return [{ ...point, kind: 'stuck', detail: 'it never changes' }];
      if (timed && noise[i] > NOISY_FACTOR * typicalNoise && noise[i] > 0.05) {
        // Movement in the scene stirs the neighbours as well.
        const restless = sortedNeighbours(info, noise, point).at(-2) ?? 0;
        const detail = `its noise is ${noise[i].toFixed(2)} where ${typicalNoise.toFixed(2)} is usual`;
        if (noise[i] > 3 * restless) return [{ ...point, kind: 'noisy', detail }];
      }
      const detail = outlierDetail(values.means[i], neighbours, leastOutlier, neighbourCount(info, point));
      return detail ? [{ ...point, kind: 'outlier', detail }] : [];
    });
  }
}

function neighbourCount(size: Size, { x, y }: Point): number {
  return COMPASS.filter((step) => contains(size, { x: x + step.x, y: y + step.y })).length;
}

function outlierDetail(value: number, neighbours: number[], least: number, room: number): string | undefined {
  if (neighbours.length < 3) return undefined;
  if (Number.isNaN(value)) return neighbours.length >= room - 1 ? 'it has no value where its neighbours do' : undefined;
  // One neighbour may be bad too. An edge in the scene widens the rest, and so raises the bar.
  const spare = neighbours.length === 8 ? 1 : 0;
  const [low, high] = [neighbours[spare], neighbours[neighbours.length - 1 - spare]];
  const clearance = Math.max(value - high, low - value);
  if (clearance <= Math.max(least, 2 * (high - low))) return undefined;
  return `it reads ${value.toFixed(1)} among neighbours at ${low.toFixed(1)} to ${high.toFixed(1)}`;
}

export async function findBadPixels(source: Source, recipe: Recipe, warn: Warn, task: Task): Promise<BadPixel[]> {
  const search = new BadPixelSearch(recipe.info);
  for await (const product of new Pipeline(recipe, {}, warn).run(source, task)) search.add(product);
  return search.find(warn);
}

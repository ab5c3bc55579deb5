import type { Range } from '../../core/statistics.js';

/** More than a plot has columns of pixels. */
const MOST_STRETCHES = 2048;

/** Some readings in a row, taken together. */
export interface Stretch extends Range {
  /** Sums, over `count` readings that had a value. */
  at: number;
  mean: number;
  count: number;
}

function joined(a: Stretch, b: Stretch): Stretch {
  const [min, max] = [Math.min(a.min, b.min), Math.max(a.max, b.max)];
  return { min, max, at: a.at + b.at, mean: a.mean + b.mean, count: a.count + b.count };
}

/** A series of any length in constant memory. Neighbours are joined as it grows, and no extreme is lost. */
export class Trend {
  stretches: Stretch[] = [];
  private readingsEach = 1;
  private readings = 0;

  add(at: number, { min, mean, max }: Record<'min' | 'mean' | 'max', number | null>): void {
    const stretch =
      min === null || mean === null || max === null
        ? { min: Infinity, max: -Infinity, at: 0, mean: 0, count: 0 }
        : { min, max, at, mean, count: 1 };
    if (this.readings === MOST_STRETCHES * this.readingsEach) {
      this.stretches = this.stretches.flatMap((each, i, all) => (i % 2 === 0 ? [joined(each, all[i + 1])] : []));
      this.readingsEach *= 2;
    }
    const last = this.stretches.length - 1;
    if (this.readings++ % this.readingsEach === 0) this.stretches.push(stretch);
    else this.stretches[last] = joined(this.stretches[last], stretch);
  }
}

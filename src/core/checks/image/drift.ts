import { median, rangeOf } from '../../statistics.js';

const MOST_SAMPLES = 1024;

/** How far an image as a whole has moved since its first frame. Medians keep a bad band from passing for that. */
export class Drift {
  private first?: Float64Array;
  private moves = rangeOf([]);

  add(values: Float64Array): void {
    const count = Math.min(values.length, MOST_SAMPLES);
    const samples = Float64Array.from({ length: count }, (_, i) => values[Math.floor((i * values.length) / count)]);
    const first = (this.first ??= samples);
    this.moves = rangeOf([median(samples.map((value, i) => value - first[i]))], this.moves);
  }

  get span(): number {
    return this.moves.max - this.moves.min;
  }

  /** The most that this much noise in each pixel adds to the span. */
  spanOfNoise(noise: number): number {
    return (10 * noise) / Math.sqrt(this.first?.length ?? 1);
  }
}

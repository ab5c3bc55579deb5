import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';

/** Each pixel's mean and temporal spread, in one pass (Welford). A pixel that ever lacks a value has NaN for both. */
export class PixelStatistics {
  frames = 0;
  readonly means: Float64Array;
  private readonly squares: Float64Array;

  constructor(size: Size) {
    this.means = new Float64Array(pixelCount(size));
    this.squares = new Float64Array(pixelCount(size));
  }

  add(pixels: ArrayLike<number>): void {
    const { means, squares } = this;
    const frames = ++this.frames;
    for (let i = 0; i < means.length; i++) {
      const delta = pixels[i] - means[i];
      means[i] += delta / frames;
      squares[i] += delta * (pixels[i] - means[i]);
    }
  }

  /** The sample standard deviation, which a single frame does not have. */
  deviations(): Float64Array {
    return this.squares.map((sum) => Math.sqrt(sum / (this.frames - 1)));
  }
}

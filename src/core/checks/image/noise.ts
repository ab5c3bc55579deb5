// Tells a pixel's own noise from a scene that changes. A lens gives neighbours a share of every change; noise has none.
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { median, quantile } from '../../statistics.js';
import { inShapes, type Flaw } from './defects.js';
import { groupsOf, neighboursOf, ringOf } from './image.js';

/** Times the usual noise. */
const LEAST = { single: 5, overNeighbours: 3, group: 3.5, stirred: 2 };
const SMALLEST_GROUP = 3;
const SHARED = { withNeighbour: 0.5, alongLine: 0.8, acrossLine: 0.3 };
/** Below this, in K or digits, it is rounding and not noise. */
const FAINTEST = 0.01;

/** Sums over each pixel's changes from frame to frame, in which a steady drift is a constant. */
export class Noise {
  private changes = -1;
  private readonly last: Float64Array;
  private readonly change: Float64Array;
  private readonly sums: Record<'plain' | 'squares' | 'logs' | 'withRight' | 'withBelow' | 'withLast', Float64Array>;

  /** `areDigits`: unlike in temperatures, noise is then the same in hot and cold parts of a scene. */
  constructor(
    private readonly size: Size,
    private readonly areDigits: boolean,
  ) {
    const grid = (): Float64Array => new Float64Array(pixelCount(size));
    [this.last, this.change] = [grid(), grid()];
    this.sums = {
      plain: grid(),
      squares: grid(),
      logs: grid(),
      withRight: grid(),
      withBelow: grid(),
      withLast: grid(),
    };
  }

  add(values: ArrayLike<number>): void {
    const { last, change, sums, size } = this;
    for (let i = 0; i < last.length; i++) {
      if (this.changes > 0) sums.withLast[i] += change[i] * (values[i] - last[i]);
      change[i] = values[i] - last[i];
    }
    last.set(values);
    if (++this.changes === 0) return;
    for (let i = 0; i < last.length; i++) {
      sums.plain[i] += change[i];
      sums.squares[i] += change[i] ** 2;
      sums.logs[i] += Math.log(Math.abs(change[i]) + (this.areDigits ? 0.5 : 5 * FAINTEST));
      sums.withRight[i] += change[i] * change[i + 1];
      sums.withBelow[i] += change[i] * change[i + size.width];
    }
  }

  /** An edge that trembles makes a line of pixels look noisy. */
  flawsAmong(pixels: number[], isOnEdge: (pixel: number) => boolean): Flaw[] {
    const { size } = this;
    const ripple = this.ripple(pixels);
    if (ripple) return [ripple];
    const among = new Set(pixels);
    const noise = this.last.map((_, i) => (among.has(i) ? Math.max(this.deviation(i), FAINTEST) : NaN));
    // What is there in every frame, and not only while something passes.
    const steady = this.sums.logs.map((sum) => Math.exp(sum / this.changes));
    const usualOf = (map: Float64Array): number =>
      quantile(
        pixels.map((i) => map[i]),
        this.areDigits ? 0.25 : 0.5,
      );
    const [usual, usualSteady, middle] = [usualOf(noise), usualOf(steady), median(noise)];
    const isStirred = (i: number): boolean =>
      [1, size.width].every((step) =>
        [i - step, i + step].some(
          (j) =>
            noise[j] > LEAST.stirred * usual && Math.abs(this.correlation(Math.min(i, j), step)) > SHARED.withNeighbour,
        ),
      );
    const loud = pixels.filter(
      (i) =>
        noise[i] > LEAST.group * usual &&
        steady[i] > LEAST.group * usualSteady &&
        !isStirred(i) &&
        !this.glides(i) &&
        !isOnEdge(i),
    );
    const grouped = groupsOf(size, loud)
      .filter(
        (group) => group.length >= SMALLEST_GROUP && ringOf(size, group).filter(isStirred).length < group.length / 2,
      )
      .flat();
    const inGroup = new Set(grouped);
    const standsAlone = (i: number): boolean => {
      if (!(noise[i] > LEAST.single * middle)) return false;
      const around = neighboursOf(size, i)
        .map((j) => noise[j] || 0)
        .sort((a, b) => b - a);
      return noise[i] > LEAST.overNeighbours * around[1] && !isStirred(i) && !(this.glides(i) && isOnEdge(i));
    };
    const singles = pixels
      .filter((i) => !inGroup.has(i) && standsAlone(i))
      .map((i): Flaw => ({ fault: 'noisy', pixels: [i] }));
    return [...inShapes('noisy', size, grouped), ...singles].map((flaw) => ({
      ...flaw,
      size: median(flaw.pixels.map((i) => noise[i])) / usual,
    }));
  }

  /** Most rows, or most columns, jump as one and without regard to the next. */
  private ripple(pixels: number[]): Flaw | undefined {
    const [across, down] = [1, this.size.width].map((step) => median(pixels.map((i) => this.correlation(i, step))));
    if (!(Math.max(across, down) > SHARED.alongLine && Math.min(across, down) < SHARED.acrossLine)) return undefined;
    return { fault: across > down ? 'rippling rows' : 'rippling columns', shape: 'area', pixels };
  }

  /** One change follows on from the last, as when an edge moves slowly. Noise turns back. */
  private glides(i: number): boolean {
    return this.sums.withLast[i] > 0.3 * this.sums.squares[i];
  }

  private deviation(i: number): number {
    const { sums, changes } = this;
    return Math.sqrt(Math.max(0, sums.squares[i] / changes - (sums.plain[i] / changes) ** 2));
  }

  private correlation(i: number, step: number): number {
    const { sums, changes } = this;
    const together =
      (step === 1 ? sums.withRight : sums.withBelow)[i] / changes -
      (sums.plain[i] * sums.plain[i + step]) / changes ** 2;
    return together / (this.deviation(i) * this.deviation(i + step));
  }
}

// Tells a pixel's own noise from a scene that changes. A lens gives neighbours a share of every change; noise has none.
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { median } from '../../statistics.js';
import { inShapes, type Flaw } from './defects.js';
import { localMedians } from './image.js';

/** Below this, in K or digits, it is rounding and not noise. */
const FAINTEST = 0.04;
/** Of a change that the optics bring: how alike neighbours move, how loud they get, and their least share of a jump. */
const SHARED = { correlation: 0.5, loudness: 2, ofJump: 0.15 };
/** A jump is this many times the usual change from frame to frame. */
const JUMP_IN_CHANGES = 6.5;

export interface NoiseLimits {
  /** Times the noise of the pixels round it. */
  ratio: number;
  /** In K, or digits. */
  jump: number;
  /** The scene is known to stand still, so a change that neighbours share is the sensor's too. */
  isStill?: boolean;
}

/** Sums over each pixel's changes from frame to frame, in which a steady drift is a constant. */
export class Noise {
  private changes = -1;
  private readonly last: Float64Array;
  private readonly change: Float64Array;
  private readonly sums: Record<'plain' | 'sizes' | 'squares' | 'withRight' | 'withBelow' | 'withLast', Float64Array>;
  /** Each pixel's largest change that its neighbours had no share in. */
  private readonly jumps: Float64Array;
  private readonly largest: Float64Array;

  /** Values are multiplied by `sensitivities`, which makes a dim pixel's noise the same as a bright one's. */
  constructor(
    private readonly size: Size,
    private readonly sensitivities: Float64Array,
  ) {
    const grid = (): Float64Array => new Float64Array(pixelCount(size));
    [this.last, this.change, this.jumps, this.largest] = [grid(), grid(), grid(), grid()];
    this.sums = {
      plain: grid(),
      sizes: grid(),
      squares: grid(),
      withRight: grid(),
      withBelow: grid(),
      withLast: grid(),
    };
  }

  add(values: Float64Array): void {
    const { last, change, sums, jumps, size } = this;
    for (let i = 0; i < last.length; i++) {
      const next = (values[i] - last[i]) * this.sensitivities[i];
      if (this.changes > 0) sums.withLast[i] += change[i] * next;
      change[i] = next;
    }
    last.set(values);
    if (++this.changes === 0) return;
    for (let i = 0; i < last.length; i++) {
      sums.plain[i] += change[i];
      sums.sizes[i] += Math.abs(change[i]);
      sums.squares[i] += change[i] ** 2;
      sums.withRight[i] += change[i] * change[i + 1];
      sums.withBelow[i] += change[i] * change[i + size.width];
      if (Math.abs(change[i]) > this.largest[i]) this.largest[i] = Math.abs(change[i]);
      if (Math.abs(change[i]) > jumps[i] && this.changedAlone(i)) jumps[i] = Math.abs(change[i]);
    }
  }

  /** Each pixel's noise in one frame, and that of the 5 × 5 round it, both times its sensitivity. */
  levels(among: (pixel: number) => boolean): { own: Float64Array; local: Float64Array } {
    const own = this.last.map((_, i) => (among(i) ? Math.max(this.deviation(i) / Math.SQRT2, FAINTEST) : NaN));
    const usual = median(own);
    return { own, local: localMedians({ ...this.size, values: own }).map((level) => level || usual) };
  }

  flawsAmong(pixels: number[], { own, local }: ReturnType<Noise['levels']>, limits: NoiseLimits): Flaw[] {
    const { size, sensitivities } = this;
    const jumps = limits.isStill ? this.largest : this.jumps;
    // Few frames give only a rough idea of a pixel's noise.
    const ratio = Math.max(limits.ratio, 1 + 9 / Math.sqrt(this.changes + 1));
    const isShared = (i: number): boolean =>
      [1, size.width].every((step) =>
        [i - step, i + step].some(
          (j) =>
            own[j] > SHARED.loudness * local[i] &&
            Math.abs(this.correlation(Math.min(i, j), step)) > SHARED.correlation,
        ),
      );
    const hasJumped = (i: number): boolean =>
      jumps[i] > Math.max(limits.jump * sensitivities[i], JUMP_IN_CHANGES * Math.SQRT2 * local[i]);
    const isLoud = (i: number): boolean => own[i] > ratio * local[i] && !this.glides(i);
    const bad = pixels.filter((i) => (hasJumped(i) || isLoud(i)) && (limits.isStill || !isShared(i)));
    // Noise changes in every frame, so its mean change is 0.8 of its RMS. Jumps leave most frames calm.
    const isMostlyCalm = (i: number): boolean => this.sums.sizes[i] / this.changes < 0.65 * this.deviation(i);
    const jumping = new Set(bad.filter((i) => hasJumped(i) && (!isLoud(i) || isMostlyCalm(i))));
    const sized = (flaws: Flaw[], sizeOf: (pixel: number) => number): Flaw[] =>
      flaws.map((flaw) => ({ ...flaw, size: median(flaw.pixels.map(sizeOf)) }));
    const noisy = bad.filter((i) => !jumping.has(i));
    return [
      ...sized(inShapes('jumping', size, [...jumping]), (i) => jumps[i] / sensitivities[i]),
      ...sized(inShapes('noisy', size, noisy), (i) => own[i] / local[i]),
    ];
  }

  private changedAlone(i: number): boolean {
    const { change } = this;
    const { width } = this.size;
    let [sum, sides] = [0, 0];
    for (const side of [i % width > 0 ? i - 1 : -1, (i + 1) % width > 0 ? i + 1 : -1, i - width, i + width]) {
      if (side < 0 || side >= change.length || Number.isNaN(change[side])) continue;
      sum += change[side];
      sides++;
    }
    return sum / sides / change[i] < SHARED.ofJump;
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

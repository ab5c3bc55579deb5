import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { mean } from '../../statistics.js';
import { neighboursOf } from './image.js';

/** The number of healthy pixels that may be expected to look stuck. */
const MOST_FALSE_ALARMS = 0.01;
/** A pixel that stops for half of a run counts as stuck, if that is this many frames. */
const SHORTEST_STOP = 16;
/** A frame is a repeat if nearly all its pixels change alike, or not at all. A recorder may write one twice. */
const FROZEN = { share: 0.95, repeats: 3 };

export interface Stuck {
  pixels: number[];
  /** Pixels that never changed, but where healthy ones change too seldom for that to tell. */
  doubtful: number;
}

/** How often each pixel repeats its last word. A healthy one flickers. */
export class Stillness {
  /** The first of several frames in a row that are the same. */
  frozenFrom?: number;
  private repeats = 0;
  private frames = 0;
  private readonly last: Float64Array;
  private readonly run: Uint32Array;
  private readonly longestRun: Uint32Array;
  /** Runs begun and changes made: a long stop counts once, so that it does not pass for the usual. */
  private readonly stops: Uint32Array;
  private readonly changes: Uint32Array;

  /** Finished values of a frozen sensor still move together, with its ambient. Its own words do not move at all. */
  constructor(
    private readonly size: Size,
    private readonly areOwnWords: boolean,
  ) {
    this.last = new Float64Array(pixelCount(size));
    [this.run, this.longestRun, this.stops, this.changes] = [0, 0, 0, 0].map(() => new Uint32Array(pixelCount(size)));
  }

  add(words: ArrayLike<number>): void {
    const { last, run, longestRun, stops, changes } = this;
    let inStep = 0;
    for (let i = 1; i < last.length; i++)
      if (words[i] - last[i] === (this.areOwnWords ? 0 : words[i - 1] - last[i - 1])) inStep++;
    this.repeats = this.frames > 0 && inStep > FROZEN.share * last.length ? this.repeats + 1 : 0;
    if (this.repeats === FROZEN.repeats) this.frozenFrom ??= this.frames - FROZEN.repeats;
    for (let i = 0; this.frames > 0 && i < last.length; i++) {
      if (words[i] !== last[i]) {
        run[i] = 0;
        changes[i]++;
      } else if (run[i]++ === 0) stops[i]++;
      longestRun[i] = Math.max(longestRun[i], run[i]);
    }
    last.set(words);
    this.frames++;
  }

  neverChanged(pixel: number): boolean {
    return this.frames > 1 && this.changes[pixel] === 0;
  }

  /** Judges by the pixels that do move, however few they are. */
  stuckAmong(pixels: number[]): Stuck {
    const { frames, longestRun, size } = this;
    const usual = this.chanceOfRepeat(pixels);
    const stopped = pixels.filter((i) => this.neverChanged(i) || longestRun[i] >= Math.max(SHORTEST_STOP, frames / 2));
    const expected = (i: number): number =>
      pixels.length * Math.max(usual, this.chanceOfRepeat(neighboursOf(size, i))) ** longestRun[i];
    const inBulk = stopped.length >= pixels.length / 2;
    const sure = stopped.filter((i) => inBulk || expected(i) < MOST_FALSE_ALARMS);
    const found = new Set(sure);
    return { pixels: sure, doubtful: stopped.filter((i) => this.neverChanged(i) && !found.has(i)).length };
  }

  private chanceOfRepeat(pixels: number[]): number {
    const moving = pixels.filter((i) => this.changes[i] > 0);
    return Math.min(1, mean(moving.map((i) => this.stops[i])) / mean(moving.map((i) => this.changes[i])) || 0);
  }
}

import { bytesOf, sameBytes } from '../bytes.js';
import type { Model } from '../models/model.js';
import { isSaturated } from './formulas.js';
import type { SensorFrame, SourceInfo } from './source.js';

/** As in Heimann's sample code. */
const WINDOW = 10;
/** After a longer pause between two frames the sensor may have drifted, and the averages start afresh. */
export const PAUSE_SECONDS = 1;

/** The averaged readings that go with a frame. */
export interface Readings {
  ptat: Float64Array;
  vdd: Float64Array;
  offsets: Float64Array;
}

/** So large that one saturated sample shows in any sum. The mean is then saturated too. */
const SATURATED_WEIGHT = 2 ** 30;

function weightOf(word: number): number {
  return isSaturated(word) ? SATURATED_WEIGHT : word;
}

function isMostlySaturated(words: ArrayLike<number>): boolean {
  let sound = 0;
  for (let i = 0; i < words.length && 2 * sound < words.length; i++) if (!isSaturated(words[i])) sound++;
  return 2 * sound < words.length;
}

/** Why no pixel of a frame can be compensated. Unlike pixels, these words see no scene that could saturate them. */
export function readingsFault({ ptat, vdd, offsets }: SensorFrame | Readings, { fields }: Model): string | undefined {
  if (isMostlySaturated(offsets)) return 'its electrical offsets are 0 or 65535, so they were not read';
  const name = ptat.some(isSaturated) ? 'PTAT' : fields.vddTh1 && vdd.some(isSaturated) && 'VDD';
  return name ? `a ${name} word is 0 or 65535, so it was not read` : undefined;
}

/** The mean of each word over the last few samples; from the first sample on, so there is no run-in. */
class MovingMean {
  means = new Float64Array(0);
  private sums = new Float64Array(0);
  private samples: Uint16Array[] = [];
  private outdated = false;

  constructor(private readonly window: number) {}

  add(sample: Uint16Array): void {
    if (this.window === 1) return this.replace(sample);
    // Frames repeat some words until there are new ones, so what came just after a pause may be from before it.
    if (this.outdated && this.isLatest(sample)) return;
    if (this.outdated || this.samples.length === 0) {
      [this.samples, this.outdated] = [[], false];
      this.sums = new Float64Array(sample.length);
      this.means = new Float64Array(sample.length);
    }
    const { sums, means, samples } = this;
    const oldest = samples.length === this.window ? samples.shift() : undefined;
    const slot = oldest ?? new Uint16Array(sample.length);
    const filled = samples.push(slot);
    for (let i = 0; i < slot.length; i++) {
      sums[i] += weightOf(sample[i]) - (oldest ? weightOf(oldest[i]) : 0);
      means[i] = sums[i] < SATURATED_WEIGHT ? sums[i] / filled : sample[i] === 0xffff ? 0xffff : 0;
    }
    slot.set(sample);
  }

  private replace(sample: Uint16Array): void {
    if (this.means.length !== sample.length) this.means = new Float64Array(sample.length);
    this.means.set(sample);
  }

  /** Until a new sample comes, the last one stands alone. */
  outdate(): void {
    this.means.set(this.samples.at(-1) ?? []);
    this.outdated = true;
  }

  isLatest(sample: Uint16Array): boolean {
    const latest = this.samples.at(-1);
    return latest !== undefined && sameBytes(bytesOf(latest), bytesOf(sample));
  }
}

export class Smoother {
  /** Where PTAT and VDD take turns, a capture of htpa 0.1.0 may carry the PTAT over a pause. */
  ptatIsOld = false;
  private readonly ptat: MovingMean;
  private readonly vdd: MovingMean;
  private readonly offsets: MovingMean;
  private lastTime = NaN;
  private readonly longestIntervalS: number;

  constructor({ averaged, possibleFrameRate = Infinity }: Pick<SourceInfo, 'averaged' | 'possibleFrameRate'>) {
    const window = averaged ? 1 : WINDOW;
    // On a very slow bus a frame alone takes longer than a pause.
    this.longestIntervalS = PAUSE_SECONDS + 2 / possibleFrameRate;
    this.ptat = new MovingMean(window);
    this.vdd = new MovingMean(window);
    this.offsets = new MovingMean(window);
  }

  add(frame: SensorFrame): void {
    const time = frame.time ?? NaN;
    const paused = time - this.lastTime > this.longestIntervalS;
    this.ptatIsOld = paused && this.ptat.isLatest(frame.ptat) && !this.vdd.isLatest(frame.vdd);
    if (paused) for (const each of [this.ptat, this.vdd, this.offsets]) each.outdate();
    this.lastTime = time;
    this.ptat.add(frame.ptat);
    this.vdd.add(frame.vdd);
    // Frames repeat the offsets between samples, and a sample must count once.
    if (!this.offsets.isLatest(frame.offsets)) this.offsets.add(frame.offsets);
  }

  get readings(): Readings {
    return { ptat: this.ptat.means, vdd: this.vdd.means, offsets: this.offsets.means };
  }
}

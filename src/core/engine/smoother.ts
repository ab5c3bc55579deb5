import { bytesOf, sameBytes } from '../bytes.js';
import type { SensorFrame } from './source.js';

/** As in Heimann's sample code. */
const WINDOW = 10;

/** The averaged readings that go with a frame. */
export interface Readings {
  ptat: Float64Array;
  vdd: Float64Array;
  offsets: Float64Array;
}

/** The mean of each word over the last few samples; from the first sample on, so there is no run-in. */
class MovingMean {
  means = new Float64Array(0);
  private sums = new Float64Array(0);
  private readonly samples: Uint16Array[] = [];

  constructor(private readonly window: number) {}

  add(sample: Uint16Array): void {
    if (this.samples.length === 0) {
      this.sums = new Float64Array(sample.length);
      this.means = new Float64Array(sample.length);
    }
    const { sums, means, samples } = this;
    const slot = (samples.length === this.window && samples.shift()) || new Uint16Array(sample.length);
    const filled = samples.push(slot);
    for (let i = 0; i < slot.length; i++) {
      sums[i] += sample[i] - slot[i];
      means[i] = sums[i] / filled;
    }
    slot.set(sample);
  }

  isLatest(sample: Uint16Array): boolean {
    const latest = this.samples.at(-1);
    return latest !== undefined && sameBytes(bytesOf(latest), bytesOf(sample));
  }
}

export class Smoother {
  private readonly ptat: MovingMean;
  private readonly vdd: MovingMean;
  private readonly offsets: MovingMean;

  constructor(alreadyAveraged: boolean) {
    const window = alreadyAveraged ? 1 : WINDOW;
    this.ptat = new MovingMean(window);
    this.vdd = new MovingMean(window);
    this.offsets = new MovingMean(window);
  }

  add(frame: SensorFrame): void {
    this.ptat.add(frame.ptat);
    this.vdd.add(frame.vdd);
    // Frames repeat the offsets between samples, and a sample must count once.
    if (!this.offsets.isLatest(frame.offsets)) this.offsets.add(frame.offsets);
  }

  get readings(): Readings {
    return { ptat: this.ptat.means, vdd: this.vdd.means, offsets: this.offsets.means };
  }
}

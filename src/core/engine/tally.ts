import { round } from '../text.js';
import type { Frame } from './frame.js';
import type { SourceFrame } from './source.js';

/** Figures of a whole run, in the unit of its frames. Null where there was nothing to measure. */
export interface Totals {
  frames: number;
  droppedFrames: number;
  frameRate: number | null;
  min: number | null;
  mean: number | null;
  max: number | null;
  ambient: number | null;
  pixelsWithoutValue: number;
}

export class Tally {
  private frames = 0;
  private dropped = 0;
  private firstTime = NaN;
  private lastTime = NaN;
  private images = 0;
  private min = Infinity;
  private max = -Infinity;
  private sum = 0;
  private pixels = 0;
  private valueless = 0;
  private ambientSum = 0;

  addSourceFrame(frame: SourceFrame): void {
    this.lastTime = frame.time ?? NaN;
    if (this.frames++ === 0) this.firstTime = this.lastTime;
    this.addDropped(frame);
  }

  addDropped({ droppedBefore }: SourceFrame): void {
    this.dropped += droppedBefore;
  }

  addImage({ pixels, ambient }: Frame): void {
    let { min, max } = this;
    let sum = 0;
    let valueless = 0;
    for (let i = 0; i < pixels.length; i++) {
      const value = pixels[i];
      if (Number.isNaN(value)) {
        valueless++;
        continue;
      }
      if (value < min) min = value;
      if (value > max) max = value;
      sum += value;
    }
    this.min = min;
    this.max = max;
    this.sum += sum;
    this.pixels += pixels.length - valueless;
    this.valueless += valueless;
    this.ambientSum += ambient ?? NaN;
    this.images++;
  }

  totals(): Totals {
    const figure = (value: number): number | null => (Number.isFinite(value) ? round(value, 2) : null);
    return {
      frames: this.frames,
      droppedFrames: this.dropped,
      frameRate: figure((this.frames - 1) / (this.lastTime - this.firstTime)),
      min: figure(this.min),
      mean: figure(this.sum / this.pixels),
      max: figure(this.max),
      ambient: figure(this.ambientSum / this.images),
      pixelsWithoutValue: this.valueless,
    };
  }
}

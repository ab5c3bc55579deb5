import { round } from '../text.js';
import type { Frame } from './frame.js';
import { readRegion, type NamedRegion, type RegionReading } from './regions.js';
import type { SourceFrame } from './source.js';

/** Over all pixels of a run that have a value, in the unit of its frames. Null where none has. */
export type Figures = Omit<RegionReading, 'maxX' | 'maxY'>;

export interface Totals extends Figures {
  frames: number;
  droppedFrames: number;
  frameRate: number | null;
  ambient: number | null;
  regions?: (NamedRegion & Figures)[];
}

const figure = (value: number): number | null => (Number.isFinite(value) ? round(value, 2) : null);

class AreaTally {
  private min = Infinity;
  private max = -Infinity;
  private sum = 0;
  private pixels = 0;
  private valueless = 0;

  /** Without a region, the whole image. */
  add(frame: Frame, region = { x: 0, y: 0, width: frame.width, height: frame.height }): void {
    const { min, mean, max, pixelsWithoutValue } = readRegion(frame, region);
    const pixels = region.width * region.height - pixelsWithoutValue;
    this.min = Math.min(this.min, min ?? Infinity);
    this.max = Math.max(this.max, max ?? -Infinity);
    this.sum += (mean ?? 0) * pixels;
    this.pixels += pixels;
    this.valueless += pixelsWithoutValue;
  }

  figures(): Figures {
    const { min, max, sum, pixels, valueless } = this;
    return { min: figure(min), mean: figure(sum / pixels), max: figure(max), pixelsWithoutValue: valueless };
  }
}

export class Tally {
  private frames = 0;
  private dropped = 0;
  private firstTime = NaN;
  private lastTime = NaN;
  private images = 0;
  private ambientSum = 0;
  private readonly image = new AreaTally();
  private readonly regions?: [NamedRegion, AreaTally][];

  constructor(regions?: NamedRegion[]) {
    this.regions = regions?.map((region) => [region, new AreaTally()]);
  }

  addSourceFrame(frame: SourceFrame): void {
    this.lastTime = frame.time ?? NaN;
    if (this.frames++ === 0) this.firstTime = this.lastTime;
    this.addDropped(frame);
  }

  addDropped({ droppedBefore }: SourceFrame): void {
    this.dropped += droppedBefore;
  }

  addImage(frame: Frame): void {
    this.image.add(frame);
    for (const [region, tally] of this.regions ?? []) tally.add(frame, region);
    this.ambientSum += frame.ambient ?? NaN;
    this.images++;
  }

  totals(): Totals {
    return {
      frames: this.frames,
      droppedFrames: this.dropped,
      frameRate: figure((this.frames - 1) / (this.lastTime - this.firstTime)),
      ...this.image.figures(),
      ambient: figure(this.ambientSum / this.images),
      ...(this.regions && { regions: this.regions.map(([region, tally]) => ({ ...region, ...tally.figures() })) }),
    };
  }
}

import type { SourceInfo } from '../../engine/source.js';
import { mean, median } from '../../statistics.js';
import { lacksMarkedPixels, markedPixels } from '../wrong-table-mark.js';
import { groupsOf, ringOf } from './image.js';

/** In K: how far the pixels round something too hot or cold to measure are from the scene, and from those beyond. */
const LEAST = { rise: 20, glow: 5 };

/** Sorts the pixels without a value, frame by frame, into those that an object explains and those that none does. */
export class Gaps {
  readonly explained = new Set<number>();
  readonly unexplained = new Set<number>();
  /** Overwritten by a kit, so they say nothing about the sensor. */
  excluded = new Set<number>();
  /** In any one frame. */
  most = 0;

  constructor(private readonly size: SourceInfo) {}

  add(values: Float64Array): void {
    const { size } = this;
    const gaps: number[] = [];
    if (this.excluded.size === 0 && lacksMarkedPixels(size, values)) this.excluded = new Set(markedPixels(size));
    for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i]) && !this.excluded.has(i)) gaps.push(i);
    this.most = Math.max(this.most, gaps.length);
    if (gaps.length === 0) return;
    const usual = median(values);
    const level = (pixels: number[]): number =>
      mean(pixels.map((i) => values[i]).filter((value) => !Number.isNaN(value)));
    const isObject = (group: number[]): boolean => {
      const ring = ringOf(size, group);
      const [rise, glow] = [level(ring) - usual, level(ring) - level(ringOf(size, [...group, ...ring]))];
      // A pixel that dies in front of a warm target has a warm ring too, but one that is no warmer than the next.
      return Math.abs(rise) > LEAST.rise && glow * Math.sign(rise) > LEAST.glow;
    };
    for (const group of groupsOf(size, gaps)) {
      const kind = gaps.length < values.length / 2 && isObject(group) ? this.explained : this.unexplained;
      for (const i of group) kind.add(i);
    }
  }
}

import { pointAt, type Rectangle } from '../models/geometry.js';
import type { Frame } from './frame.js';

export interface NamedRegion extends Rectangle {
  name: string;
}

/** Over the pixels that have a value. All but the count are null where none has. */
export interface RegionReading {
  min: number | null;
  mean: number | null;
  max: number | null;
  /** Of the first warmest pixel, in the whole image. */
  maxX: number | null;
  maxY: number | null;
  pixelsWithoutValue: number;
}

export function readRegion(frame: Frame, region: Rectangle): RegionReading {
  const { pixels, width } = frame;
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  let counted = 0;
  let warmest = 0;
  for (let y = region.y; y < region.y + region.height; y++) {
    for (let i = y * width + region.x, end = i + region.width; i < end; i++) {
      const value = pixels[i];
      if (Number.isNaN(value)) continue;
      if (value < min) min = value;
      if (value > max) {
        max = value;
        warmest = i;
      }
      sum += value;
      counted++;
    }
  }
  const pixelsWithoutValue = region.width * region.height - counted;
  if (counted === 0) return { min: null, mean: null, max: null, maxX: null, maxY: null, pixelsWithoutValue };
  const { x: maxX, y: maxY } = pointAt(frame, warmest);
  return { min, mean: sum / counted, max, maxX, maxY, pixelsWithoutValue };
}

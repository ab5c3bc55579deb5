import type { Size } from '../models/model.js';
import type { Frame } from './frame.js';

export const FLIPS = ['horizontal', 'vertical', 'both'] as const;

/** The flip comes first; the rotation is clockwise, in degrees. */
export interface Orientation {
  flip?: (typeof FLIPS)[number];
  rotate?: 0 | 90 | 180 | 270;
}

export function isUpright({ flip, rotate }: Orientation): boolean {
  return !flip && !rotate;
}

export function orientedSize({ width, height }: Size, { rotate }: Orientation): Size {
  return rotate === 90 || rotate === 270 ? { width: height, height: width } : { width, height };
}

/** The returned function reuses its pixels. */
export function orienter(size: Size, orientation: Orientation): (frame: Frame) => Frame {
  if (isUpright(orientation)) return (frame) => frame;
  const { flip, rotate = 0 } = orientation;
  const turned = orientedSize(size, orientation);
  const [right, bottom] = [size.width - 1, size.height - 1];
  const targets = Int32Array.from({ length: size.width * size.height }, (_, index) => {
    const [column, row] = [index % size.width, Math.floor(index / size.width)];
    const x = flip === 'horizontal' || flip === 'both' ? right - column : column;
    const y = flip === 'vertical' || flip === 'both' ? bottom - row : row;
    const [toX, toY] = { 0: [x, y], 90: [bottom - y, x], 180: [right - x, bottom - y], 270: [y, right - x] }[rotate];
    return toY * turned.width + toX;
  });
  const pixels = new Float64Array(targets.length);
  return (frame) => {
    for (let i = 0; i < targets.length; i++) pixels[targets[i]] = frame.pixels[i];
    return { ...frame, ...turned, pixels };
  };
}

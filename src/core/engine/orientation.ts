import type { Size } from '../models/model.js';
import type { Frame } from './frame.js';

export const FLIPS = ['horizontal', 'vertical', 'both'] as const;
export const ROTATIONS = [0, 90, 180, 270] as const;

/** The flip comes first; the rotation is clockwise, in degrees. */
export interface Orientation {
  flip?: (typeof FLIPS)[number];
  rotate?: (typeof ROTATIONS)[number];
}

export function isUpright({ flip, rotate }: Orientation): boolean {
  return !flip && !rotate;
}

/** Every orientation is a horizontal flip or none, and then some quarter turns. */
function reduced({ flip, rotate = 0 }: Orientation): { mirrored: boolean; quarters: number } {
  const mirrored = flip === 'horizontal' || flip === 'vertical';
  return { mirrored, quarters: rotate / 90 + (flip === 'vertical' || flip === 'both' ? 2 : 0) };
}

/** The one orientation that does what both do in turn. A single one keeps the words that it was asked for in. */
export function netOrientation(first: Orientation, second: Orientation): Orientation {
  const [a, b] = [reduced(first), reduced(second)];
  const mirrored = a.mirrored !== b.mirrored;
  const rotate = ROTATIONS[(8 + b.quarters + (b.mirrored ? -a.quarters : a.quarters)) % 4];
  const single = isUpright(first) ? second : isUpright(second) ? first : undefined;
  if (single && (mirrored || rotate)) return { flip: single.flip, rotate: single.rotate || undefined };
  if (mirrored && rotate === 180) return { flip: 'vertical', rotate: undefined };
  return { flip: mirrored ? 'horizontal' : undefined, rotate: rotate || undefined };
}

/** What undoes an orientation. A mirror image undoes itself. */
export function inverseOrientation(orientation: Orientation): Orientation {
  const { mirrored, quarters } = reduced(orientation);
  return mirrored ? orientation : { rotate: ROTATIONS[(8 - quarters) % 4] };
}

export function orientedSize({ width, height }: Size, { rotate }: Orientation): Size {
  return rotate === 90 || rotate === 270 ? { width: height, height: width } : { width, height };
}

/** The returned function reuses its pixels. */
export function orienter(
  size: Size,
  orientation: Orientation,
): <Image extends Pick<Frame, 'pixels'>>(frame: Image) => Image {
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

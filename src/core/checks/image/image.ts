import { COMPASS, contains, pixelCount, pointAt, type Rectangle } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { mean, median, quantile, rangeOf } from '../../statistics.js';

/** One number a pixel, row by row. NaN is "no value". */
export interface Image extends Size {
  values: Float64Array;
}

/** NaN outside the image. */
export function valueAt(image: Image, x: number, y: number): number {
  return contains(image, { x, y }) ? image.values[y * image.width + x] : NaN;
}

export function indicesIn({ width }: Size, area: Rectangle): number[] {
  return Array.from({ length: pixelCount(area) }, (_, i) => {
    const { x, y } = pointAt(area, i);
    return (area.y + y) * width + area.x + x;
  });
}

export function cropped(image: Image, area: Rectangle): Image {
  const values = Float64Array.from(indicesIn(image, area), (i) => image.values[i]);
  return { width: area.width, height: area.height, values };
}

export function transposed(image: Image): Image {
  const { width, height } = image;
  const values = image.values.map((_, i) => valueAt(image, Math.floor(i / height), i % height));
  return { width: height, height: width, values };
}

export function neighboursOf(size: Size, index: number): number[] {
  const { x, y } = pointAt(size, index);
  return COMPASS.filter((step) => contains(size, { x: x + step.x, y: y + step.y })).map(
    (step) => index + step.y * size.width + step.x,
  );
}

/** The pixels that touch a group. */
export function ringOf(size: Size, group: number[]): number[] {
  const inside = new Set(group);
  return [...new Set(group.flatMap((i) => neighboursOf(size, i)))].filter((i) => !inside.has(i));
}

/** Splits pixels into groups that touch, and are `alike` where they do. */
export function groupsOf(size: Size, pixels: Iterable<number>, alike?: (a: number, b: number) => boolean): number[][] {
  const left = new Set(pixels);
  const groups: number[][] = [];
  for (const first of left) {
    const group = [first];
    left.delete(first);
    for (const member of group)
      group.push(...neighboursOf(size, member).filter((i) => (alike?.(member, i) ?? true) && left.delete(i)));
    groups.push(group);
  }
  return groups;
}

export function boundsOf(size: Size, pixels: number[]): Rectangle {
  const points = pixels.map((i) => pointAt(size, i));
  const [xs, ys] = [rangeOf(points.map(({ x }) => x)), rangeOf(points.map(({ y }) => y))];
  return { x: xs.min, y: ys.min, width: xs.max - xs.min + 1, height: ys.max - ys.min + 1 };
}

/** The typical difference between pixels that are this far apart. */
export function typicalStep(image: Image, dx: number, dy: number): number {
  return median(
    image.values.map((value, i) => {
      const { x, y } = pointAt(image, i);
      return Math.abs(valueAt(image, x + dx, y + dy) - value);
    }),
  );
}

function eachWindow(image: Image, measure: (window: Float64Array, value: number) => number): Float64Array {
  const window = new Float64Array(25);
  return image.values.map((value, i) => {
    const { x, y } = pointAt(image, i);
    for (let j = 0; j < 25; j++) window[j] = valueAt(image, x + (j % 5) - 2, y + Math.floor(j / 5) - 2);
    return measure(window, value);
  });
}

/** Each pixel less the median of the 5 × 5 round it. Slopes vanish; stripes and spots stay. */
export function fineDetail(image: Image): Float64Array {
  return eachWindow(image, (window, value) => value - median(window));
}

/** The RMS of the fine detail in K, but for the edges of the scene, whose corners would swamp it. */
export function fixedPattern(image: Image): number {
  const spreads = eachWindow(image, (window) => quantile(window, 0.7) - quantile(window, 0.3));
  const calm = Math.max(0.5, 3 * median(spreads));
  const detail = fineDetail(image).filter((value, i) => !Number.isNaN(value) && spreads[i] <= calm);
  return Math.sqrt(mean(detail.map((value) => value ** 2)));
}

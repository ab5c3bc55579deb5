import { COMPASS, pixelCount, pointAt, type Rectangle } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { mean, median, medianOfSorted, quantileOfSorted, rangeOf } from '../../statistics.js';

/** One number a pixel, row by row. NaN is "no value". */
export interface Image extends Size {
  values: Float64Array;
}

/** NaN outside the image. */
export function valueAt({ values, width, height }: Image, x: number, y: number): number {
  return x >= 0 && y >= 0 && x < width && y < height ? values[y * width + x] : NaN;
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
  const { width, height } = size;
  const [x, y] = [index % width, Math.floor(index / width)];
  const neighbours: number[] = [];
  for (const step of COMPASS)
    if (x + step.x >= 0 && y + step.y >= 0 && x + step.x < width && y + step.y < height)
      neighbours.push(index + step.y * width + step.x);
  return neighbours;
}

/** The pixels that touch a group. */
export function ringOf(size: Size, group: number[]): number[] {
  const inside = new Set(group);
  return [...new Set(group.flatMap((i) => neighboursOf(size, i)))].filter((i) => !inside.has(i));
}

/** Splits pixels into groups that touch, and are `alike` where they do. */
export function groupsOf(size: Size, pixels: number[], alike?: (a: number, b: number) => boolean): number[][] {
  const isLeft = new Uint8Array(pixelCount(size));
  for (const i of pixels) isLeft[i] = 1;
  const groups: number[][] = [];
  for (const first of pixels) {
    if (!isLeft[first]) continue;
    const group = [first];
    isLeft[first] = 0;
    for (const member of group) {
      for (const i of neighboursOf(size, member)) {
        if (!isLeft[i] || alike?.(member, i) === false) continue;
        isLeft[i] = 0;
        group.push(i);
      }
    }
    groups.push(group);
  }
  return groups;
}

export function boundsOf(size: Size, pixels: number[]): Rectangle {
  const [xs, ys] = [rangeOf(pixels.map((i) => i % size.width)), rangeOf(pixels.map((i) => Math.floor(i / size.width)))];
  return { x: xs.min, y: ys.min, width: xs.max - xs.min + 1, height: ys.max - ys.min + 1 };
}

/** The typical difference between pixels that are this far apart. */
export function typicalStep(image: Image, dx: number, dy: number): number {
  const { width, values } = image;
  return median(
    values.map((value, i) => Math.abs(valueAt(image, (i % width) + dx, Math.floor(i / width) + dy) - value)),
  );
}

/** Of the 5 × 5 round each pixel: their median, and how far apart their middle two fifths lie. */
function windowsOf(image: Image): { medians: Float64Array; spreads: Float64Array } {
  const { width, height, values } = image;
  const [medians, spreads] = [new Float64Array(values.length), new Float64Array(values.length)];
  const window = new Float64Array(25);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      let length = 0;
      for (let row = y - 2; row <= y + 2; row++) {
        for (let column = x - 2; column <= x + 2; column++) {
          const value = valueAt(image, column, row);
          if (!Number.isNaN(value)) window[length++] = value;
        }
      }
      const sorted = window.subarray(0, length).sort();
      medians[y * width + x] = medianOfSorted(sorted);
      spreads[y * width + x] = quantileOfSorted(sorted, 0.7) - quantileOfSorted(sorted, 0.3);
    }
  }
  return { medians, spreads };
}

export function localMedians(image: Image): Float64Array {
  return windowsOf(image).medians;
}

/** Each pixel less the median of the 5 × 5 round it. Slopes vanish; stripes and spots stay. */
export function fineDetail(image: Image): Float64Array {
  return localMedians(image).map((level, i) => image.values[i] - level);
}

/** The RMS of the fine detail in K, but for the edges of the scene, whose corners would swamp it. */
export function fixedPattern(image: Image): number {
  const { medians, spreads } = windowsOf(image);
  const detail = medians.map((level, i) => image.values[i] - level);
  const calm = Math.max(0.5, 3 * median(spreads));
  const counted = detail.filter((value, i) => !Number.isNaN(value) && spreads[i] <= calm);
  return Math.sqrt(mean(counted.map((value) => value ** 2)));
}

// Sharpness, as the distance over which an edge rises from 10 to 90 %.
import { median, quantile } from '../../statistics.js';
import { transposed, valueAt, type Image } from './image.js';

const LEAST_CONTRAST_K = 5;
const LEAST_LINES = 3;
/** An edge ends where its slope has fallen to this share of its steepest. */
const END_SLOPE = 0.04;

/** Where a rising line passes a level, between `first` and `last`. */
function crossing(line: number[], first: number, last: number, level: number): number {
  let at = first;
  while (at < last - 1 && line[at + 1] < level) at++;
  return at + (level - line[at]) / (line[at + 1] - line[at]);
}

/** Of the steepest edge in a row, if it has this rise, lies wholly in view, and is more upright than level. */
function widthInRow(image: Image, y: number, leastRise: number): number[] {
  const row = Array.from({ length: image.width }, (_, x) => valueAt(image, x, y));
  let x = 0;
  const stepAt = (at: number): number => Math.abs(row[at + 1] - row[at]) || 0;
  for (let at = 1; at < row.length - 1; at++) if (stepAt(at) > stepAt(x)) x = at;
  const line = row.map((value) => value * Math.sign(row[x + 1] - row[x]));
  let [first, last] = [x, x + 1];
  while (line[first] - line[first - 1] > END_SLOPE * stepAt(x)) first--;
  while (line[last + 1] - line[last] > END_SLOPE * stepAt(x)) last++;
  const rise = line[last] - line[first];
  const slopeDown = (at: number): number => (valueAt(image, at, y + 1) - valueAt(image, at, y - 1)) / 2;
  const slant = Math.abs(slopeDown(x) + slopeDown(x + 1)) / 2 / stepAt(x);
  if (!(rise >= leastRise && slant <= 1) || Number.isNaN(line[first - 1] + line[last + 1])) return [];
  // A thin line, such as a bad column, is sharp whatever the lens does.
  const fallsBack = [1, 2].some(
    (far) => Math.max(line[last] - line[last + far], line[first - far] - line[first]) > rise / 2,
  );
  if (fallsBack) return [];
  const [low, high] = [0.1, 0.9].map((share) => crossing(line, first, last, line[first] + share * rise));
  return [(high - low) / Math.hypot(1, slant)];
}

/** In pixels, and NaN where no edge is in view. The image is in K. A perfect step gives 0.8. */
export function edgeWidth(image: Image): number {
  const [cold, hot] = [0.05, 0.99].map((share) => quantile(image.values, share));
  if (!(hot - cold >= LEAST_CONTRAST_K)) return NaN;
  // A lens blurs radiance, which goes with about the fourth power of the temperature.
  const radiance = { ...image, values: image.values.map((kelvin) => kelvin ** 4) };
  const widths = [radiance, transposed(radiance)].flatMap((each) =>
    Array.from({ length: each.height }, (_, y) => widthInRow(each, y, (hot ** 4 - cold ** 4) / 2)).flat(),
  );
  return widths.length >= LEAST_LINES ? median(widths) : NaN;
}

// The smooth surface through an image of a flat field. Lenses and targets shade, and defects must not bend it.
import { pixelCount } from '../../models/geometry.js';
import { median, sortedValues } from '../../statistics.js';
import { boundsOf, groupsOf, neighboursOf, ringOf, type Image } from './image.js';

const SWEEPS = 6;
/** A quartic would follow the defects of a smaller array. */
const LEAST_PIXELS_FOR_QUARTIC = 1024;
/** Legendre's, since a fit with them settles in few sweeps. */
const POLYNOMIALS: ((u: number) => number)[] = [
  () => 1,
  (u) => u,
  (u) => 3 * u ** 2 - 1,
  (u) => 5 * u ** 3 - 3 * u,
  (u) => 35 * u ** 4 - 30 * u ** 2 + 3,
];

/** The middle of the quarter of the values that lie closest. A median would fall between two halves that differ. */
export function commonestLevel(values: ArrayLike<number>): number {
  const sorted = sortedValues(values);
  const span = sorted.length >> 2;
  let best = 0;
  for (let i = 0; i + span < sorted.length; i++)
    if (sorted[i + span] - sorted[i] < sorted[best + span] - sorted[best]) best = i;
  return sorted[best + (span >> 1)];
}

/**
 * A weighted quartic that begins flat at `level`. A pixel counts less the further it is off, and not at all beyond
 * `band`. The surface itself stays within twice that of the level.
 */
export function fitSurface(image: Image, uncertainties: Float64Array, level: number, band: number): Float64Array {
  const { width, height, values } = image;
  const order = pixelCount(image) >= LEAST_PIXELS_FOR_QUARTIC ? 4 : 2;
  const along = (length: number): Float64Array[] =>
    POLYNOMIALS.map((polynomial) => Float64Array.from({ length }, (_, i) => polynomial((2 * i + 1) / length - 1)));
  const [across, down] = [along(width), along(height)];
  const terms = across.flatMap((ofX, power) =>
    down
      .slice(0, Math.max(0, order + 1 - power))
      .map((ofY) => values.map((_, i) => ofX[i % width] * ofY[Math.floor(i / width)])),
  );
  const surface = new Float64Array(values.length).fill(level);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const weights = values.map(
      (value, i) =>
        Math.max(0, 1 - ((value - surface[i]) / band) ** 2) ** 2 / (1 + ((4 * uncertainties[i]) / band) ** 2) || 0,
    );
    for (const term of terms) {
      let [product, norm] = [0, 0];
      for (let i = 0; i < term.length; i++) {
        if (weights[i] === 0) continue;
        product += weights[i] * term[i] * (values[i] - surface[i]);
        norm += weights[i] * term[i] ** 2;
      }
      const amount = product / norm || 0;
      for (let i = 0; i < term.length; i++) surface[i] += amount * term[i];
    }
  }
  return surface.map((value) => Math.max(level - 2 * band, Math.min(level + 2 * band, value)));
}

/** Touching pixels that all lie on one side of the surface. */
export interface Patch {
  pixels: number[];
  /** Those that are beyond their own limit, too. */
  bad: number[];
  /** Their median distance from the surface. */
  size: number;
  /** A fault of the die ends from one pixel to the next. What comes through the lens fades out. */
  isSharp: boolean;
  /** It cuts a corner off, or crosses the image, as the edge of a target does. */
  isAtRim: boolean;
}

/** `residuals` are from the surface, and NaN where a pixel is not judged. `limits` are `least` or wider. */
export function patchesOf(residuals: Image, limits: Float64Array, least: number): Patch[] {
  const { values } = residuals;
  const off = [...values.keys()].filter((i) => Math.abs(values[i]) > least);
  const levelOf = (pixels: number[]): number => median(pixels.map((i) => values[i]));
  return groupsOf(residuals, off, (a, b) => values[a] * values[b] > 0).flatMap((pixels) => {
    const bad = pixels.filter((i) => Math.abs(values[i]) > limits[i]);
    if (bad.length === 0) return [];
    const ring = new Set(ringOf(residuals, pixels));
    const rim = pixels.filter((i) => neighboursOf(residuals, i).some((j) => ring.has(j)));
    const size = levelOf(pixels);
    const isSharp = levelOf(rim) / size > 0.8 && !(levelOf([...ring]) * Math.sign(size) > 0.35 * least);
    const { x, y, width, height } = boundsOf(residuals, pixels);
    const borders = [x === 0, y === 0, x + width === residuals.width, y + height === residuals.height];
    return [{ pixels, bad, size, isSharp, isAtRim: borders.filter(Boolean).length >= 2 }];
  });
}

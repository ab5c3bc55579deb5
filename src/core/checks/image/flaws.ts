// The rules that tell, in the mean image, a fault of the sensor from the scene in front of it.
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { median, quantile, rangeOf } from '../../statistics.js';
import { shapeOf, type DefectKind, type Flaw } from './defects.js';
import { boundsOf, indicesIn, neighboursOf, typicalStep, type Image } from './image.js';
import { findColumns, findRows, findSteps, type Offset } from './lines.js';
import { findSpots, type Spot } from './spots.js';
import { commonestLevel, fitSurface, patchesOf } from './surface.js';

/** In K. Real columns are up to 0.4 K apart, and a real channel can show a ghost of 2 to 3 K. */
const LEAST = { line: 2, spot: 3 };
/** In a noisy image the bars rise with the typical step from pixel to pixel. */
const IN_STEPS = { line: 5, spot: 9 };
const LARGEST_CLUSTER = 12;
/** In K, from the tenth of the pixels that is coldest to the warmest tenth. */
const EVEN_SCENE = 5;
const SHADOW = { leastHeatK: 10, share: 0.15, mostArea: 0.2 };
/** A difference proves something if it is this many times its uncertainty. */
export const PROOF = 7;
/** Below this, in K or digits, it is rounding and not noise. */
const FAINTEST_NOISE = 0.05;
const QUIET_FACTOR = 10;
/** In K. The fewer the pixels, the more a scene differs from one to the next. */
const ROUGH = { from256Pixels: 3, from1024Pixels: 1.5 };

function without(image: Image, flaws: Flaw[]): Image {
  const values = image.values.slice();
  for (const { pixels } of flaws) for (const i of pixels) values[i] = NaN;
  return { ...image, values };
}

function lineFlaw(image: Size, line: Offset, shape: DefectKind): Flaw {
  return { fault: 'off', shape, size: line.size, pixels: indicesIn(image, line) };
}

function spotFlaw(image: Size, spot: Spot): Flaw {
  return {
    ...spot,
    fault: 'off',
    shape: spot.pixels.length > 1 ? (isLarge(image, spot) ? 'area' : 'cluster') : undefined,
  };
}

/** Too large to be told from an object by its rim alone. */
function isLarge(image: Size, { pixels }: Pick<Flaw, 'pixels'>): boolean {
  const { width, height } = boundsOf(image, pixels);
  return pixels.length > LARGEST_CLUSTER && pixels.length > 2 * Math.max(width, height);
}

/** In a scene, pixels differ more the further apart they are. In a broken image neighbours are strangers too. */
function roughness(image: Image): Flaw[] {
  const near = Math.min(typicalStep(image, 1, 0), typicalStep(image, 0, 1));
  const far = Math.min(typicalStep(image, 3, 0), typicalStep(image, 0, 3));
  const isRough =
    pixelCount(image) >= 256 &&
    near > (pixelCount(image) >= 1024 ? ROUGH.from1024Pixels : ROUGH.from256Pixels) &&
    near > 0.8 * far;
  return isRough ? [{ fault: 'rough', shape: 'area', size: near, pixels: [...image.values.keys()] }] : [];
}

function isEven({ values }: Image, kelvin: number): boolean {
  return quantile(values, 0.9) - quantile(values, 0.1) <= EVEN_SCENE * kelvin;
}

/** Dust takes a share of what a hot, even target sends. A scene at room temperature would show none. */
function shadows(image: Image, limits: Float64Array, ambient: number): Flaw[] {
  const level = commonestLevel(image.values);
  const least = Math.max(EVEN_SCENE, SHADOW.share * (level - ambient));
  if (!(level - ambient >= SHADOW.leastHeatK)) return [];
  const surface = fitSurface(
    image,
    limits.map((limit) => limit / PROOF),
    level,
    least,
  );
  const residuals = { ...image, values: image.values.map((value, i) => value - surface[i]) };
  const patches = patchesOf(residuals, limits, least);
  const outOfPlace = patches.reduce((sum, { pixels }) => sum + pixels.length, 0);
  if (outOfPlace > SHADOW.mostArea * pixelCount(image) || !isEven({ ...image, values: surface }, least / 2)) return [];
  return patches
    .filter(({ size, isAtRim, isSharp }) => size < 0 && (isSharp || !isAtRim))
    .map(({ pixels, bad, size }) => ({
      fault: 'shadow',
      pixels: bad,
      size,
      response: 1 + rangeOf(pixels.map((i) => residuals.values[i])).min / (level - ambient),
      shape: shapeOf(image, bad),
    }));
}

/** Without a table, digits can only be judged by how they scatter. */
function kelvinIn(image: Image, inDigits: boolean): number {
  return inDigits ? Math.max(1, 6 * Math.min(typicalStep(image, 0, 1), typicalStep(image, 1, 0)) || 0) : 1;
}

export function edgeTest(mean: Image, inDigits: boolean): (pixel: number) => boolean {
  const least = EVEN_SCENE * kelvinIn(mean, inDigits);
  return (pixel) => {
    const { min, max } = rangeOf(neighboursOf(mean, pixel).map((i) => mean.values[i]));
    return max - min > least;
  };
}

export interface MeanImage extends Image {
  /** Of each pixel. */
  uncertainties: Float64Array;
  /** In the unit of the values. Undefined for digits. */
  ambient?: number;
}

/**
 * Pixels that read too high or too low. Only what no object could look like is a fault: a sharp rim in calm
 * surroundings, or a shadow on an even target. The rest is suspect. `known` are bad already, and are not judged by.
 */
export function offsetFlaws(mean: MeanImage, known: Flaw[], blockRows?: number): Flaw[] {
  const [image, inDigits] = [without(mean, known), mean.ambient === undefined];
  const limits = mean.uncertainties.map((uncertainty) => PROOF * uncertainty || 0);
  const rough = inDigits ? [] : roughness(image);
  if (rough.length > 0) return rough;
  // Each direction is judged by the steps along it, which its own stripes do not touch.
  const [down, across] = [typicalStep(image, 0, 1) || 0, typicalStep(image, 1, 0) || 0];
  const calmest = Math.min(down, across);
  const kelvin = kelvinIn(image, inDigits);
  const [column, row] = [down, across].map((step) =>
    Math.max(LEAST.line * kelvin, IN_STEPS.line * Math.min(step, 2 * calmest)),
  );
  const stripes = [
    ...findColumns(image, column).map((line) => lineFlaw(image, line, 'column')),
    ...findRows(image, row).map((line) => lineFlaw(image, line, 'row')),
  ];
  const rest = without(image, stripes);
  const steps = blockRows === undefined ? [] : findSteps(rest, blockRows, row);
  const flaws = [
    ...stripes,
    ...steps.map((step) => lineFlaw(image, step, 'block-step')),
    ...findSpots(rest, Math.max(LEAST.spot * kelvin, IN_STEPS.spot * calmest))
      .map((spot) => spotFlaw(image, spot))
      .filter(({ shape }) => shape !== 'area' || steps.length === 0),
  ].filter(({ size = 0, pixels }) => Math.abs(size) > median(pixels.map((i) => limits[i])));
  const remainder = without(image, flaws);
  const isEvenScene = isEven(remainder, kelvin);
  // On a small array an everyday object is a pixel or two wide, and so has no halo either.
  const mayBeObject = ({ shape }: Flaw): boolean => !isEvenScene && (shape === 'area' || pixelCount(image) < 1024);
  return [
    ...flaws.map((flaw) => ({ ...flaw, suspect: mayBeObject(flaw) })),
    ...shadows(remainder, limits, mean.ambient ?? NaN),
  ];
}

/** Compensation makes a stuck pixel move a little, so in finished values it shows only as far too quiet. */
export function quietPixels(noise: Image, among: number[]): number[] {
  const overall = median(noise.values);
  return among.filter((i) => {
    // Movement makes neighbours noisier than the whole, and heat makes them quieter.
    const usual = Math.min(overall, median(neighboursOf(noise, i).map((j) => noise.values[j])));
    return usual > FAINTEST_NOISE && noise.values[i] > 0 && noise.values[i] < usual / QUIET_FACTOR;
  });
}

// The rules that tell, in the mean image, a fault of the sensor from the scene in front of it.
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { median, quantile, rangeOf } from '../../statistics.js';
import type { DefectKind, Flaw } from './defects.js';
import { boundsOf, indicesIn, neighboursOf, typicalStep, type Image } from './image.js';
import { findColumns, findRows, findSteps, type Offset } from './lines.js';
import { findSpots, type Spot } from './spots.js';

/** In K. Real columns are up to 0.4 K apart, and a real channel can show a ghost of 2 to 3 K. */
const LEAST = { line: 2, spot: 3 };
/** In a noisy image the bars rise with the typical step from pixel to pixel. */
const IN_STEPS = { line: 5, spot: 9 };
const LARGEST_CLUSTER = 12;
const EVEN_SCENE = 5;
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

/** A large patch with a sharp rim is only suspect: it could be an object that the lens shows very well. */
function spotFlaw(image: Size, spot: Spot): Flaw {
  const { width, height } = boundsOf(image, spot.pixels);
  const { length } = spot.pixels;
  if (length > LARGEST_CLUSTER && length > 2 * Math.max(width, height))
    return { ...spot, fault: 'off', shape: 'area', suspect: true };
  return { ...spot, fault: 'off', shape: length > 1 ? 'cluster' : undefined };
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

/** On a small array an everyday object is a pixel or two wide. Only in an even scene must such a spot be a fault. */
function showsEveryObjectSharp(rest: Image, kelvin: number): boolean {
  return pixelCount(rest) < 1024 && quantile(rest.values, 0.9) - quantile(rest.values, 0.1) > EVEN_SCENE * kelvin;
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

/** Pixels that read too high or too low in the mean image. `known` are bad already, and are not judged by. */
export function offsetFlaws(mean: Image, known: Flaw[], inDigits: boolean, blockRows?: number): Flaw[] {
  const image = without(mean, known);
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
      .filter(({ suspect }) => !suspect || steps.length === 0),
  ];
  return showsEveryObjectSharp(without(image, flaws), kelvin)
    ? flaws.map((flaw) => ({ ...flaw, suspect: true }))
    : flaws;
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

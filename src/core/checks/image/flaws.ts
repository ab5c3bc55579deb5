// The rules that tell a fault of the sensor from the scene in front of it.
import { pixelCount } from '../../models/geometry.js';
import type { Size } from '../../models/model.js';
import { median } from '../../statistics.js';
import { inShapes, type DefectKind, type Flaw } from './defects.js';
import { boundsOf, groupsOf, indicesIn, neighboursOf, ringOf, typicalStep, type Image } from './image.js';
import { findColumns, findRows, findSteps, type Offset } from './lines.js';
import { findSpots } from './spots.js';

/** In K. Real columns are up to 0.4 K apart, and a real channel can show a ghost of 2 to 3 K. */
const LEAST = { line: 2, spot: 3, roughness: 3, hotRing: 20 };
/** In a noisy image the bars rise with the typical step from pixel to pixel. */
const IN_STEPS = { line: 5, spot: 9 };
/** As powers of two of the noise. */
const LEAST_NOISE = { line: 2, spot: Math.log2(3), overUsual: Math.log2(5) };
/** Below this, in K or digits, it is rounding and not noise. */
const FAINTEST_NOISE = 0.05;
const QUIET_FACTOR = 10;
const SMALLEST_TO_BE_ROUGH = 256;

function without(image: Image, flaws: Flaw[]): Image {
  const values = image.values.slice();
  for (const { pixels } of flaws) for (const i of pixels) values[i] = NaN;
  return { ...image, values };
}

function stripesIn(image: Image, least: { column: number; row: number }, fault: Flaw['fault']): Flaw[] {
  return [
    ...findColumns(image, least.column).map((line): Flaw => lineFlaw(image, line, 'column', fault)),
    ...findRows(image, least.row).map((line): Flaw => lineFlaw(image, line, 'row', fault)),
  ];
}

function lineFlaw(image: Size, line: Offset, shape: DefectKind, fault: Flaw['fault']): Flaw {
  return { fault, shape, size: line.size, pixels: indicesIn(image, line) };
}

function spotsIn(image: Image, least: number, fault: Flaw['fault']): Flaw[] {
  return findSpots(image, least).map((spot) => ({
    ...spot,
    fault,
    shape: spot.pixels.length > 1 ? 'cluster' : undefined,
  }));
}

/** In a scene, pixels differ more the further apart they are. In a broken image neighbours are strangers too. */
function roughness(image: Image): Flaw[] {
  const near = Math.min(typicalStep(image, 1, 0), typicalStep(image, 0, 1));
  const far = Math.min(typicalStep(image, 3, 0), typicalStep(image, 0, 3));
  const isRough = pixelCount(image) >= SMALLEST_TO_BE_ROUGH && near > LEAST.roughness && near > 0.8 * far;
  return isRough ? [{ fault: 'rough', shape: 'area', size: near, pixels: [...image.values.keys()] }] : [];
}

/** Pixels that read too high or too low in the mean image. `known` are bad already, and are not judged by. */
export function offsetFlaws(mean: Image, known: Flaw[], inDigits: boolean, blockRows?: number): Flaw[] {
  const image = without(mean, known);
  const rough = inDigits ? [] : roughness(image);
  if (rough.length > 0) return rough;
  // Each direction is judged by the steps along it, which its own stripes do not touch.
  const [down, across] = [typicalStep(image, 0, 1) || 0, typicalStep(image, 1, 0) || 0];
  const calmest = Math.min(down, across);
  const kelvin = inDigits ? Math.max(1, 6 * calmest) : 1;
  const [column, row] = [down, across].map((step) =>
    Math.max(LEAST.line * kelvin, IN_STEPS.line * Math.min(step, 2 * calmest)),
  );
  const stripes = stripesIn(image, { column, row }, 'off');
  const rest = without(image, stripes);
  const steps = blockRows === undefined ? [] : findSteps(rest, blockRows, row);
  return [
    ...stripes,
    ...steps.map((step) => lineFlaw(image, step, 'block-step', 'off')),
    ...spotsIn(rest, Math.max(LEAST.spot * kelvin, IN_STEPS.spot * calmest), 'off'),
  ];
}

/** Movement in the scene stirs the neighbours as well, and so makes no stripe or spot. */
export function noiseFlaws(noise: Image, known: Flaw[]): Flaw[] {
  const image = without(
    { ...noise, values: noise.values.map((value) => Math.log2(Math.max(value, FAINTEST_NOISE / 5))) },
    known,
  );
  const bar = median(image.values) + LEAST_NOISE.overUsual;
  const stripes = stripesIn(image, { column: LEAST_NOISE.line, row: LEAST_NOISE.line }, 'noisy');
  const rest = without(image, stripes);
  const singles = [...rest.values.keys()].flatMap((i): Flaw[] => {
    if (!(rest.values[i] > bar)) return [];
    const around = neighboursOf(rest, i)
      .map((j) => rest.values[j])
      .filter((value) => !Number.isNaN(value))
      .sort((a, b) => a - b);
    const size = rest.values[i] - (around.at(-2) ?? -Infinity);
    return size > LEAST_NOISE.spot ? [{ fault: 'noisy', pixels: [i], size: rest.values[i] - median(around) }] : [];
  });
  const clusters = spotsIn(without(rest, singles), LEAST_NOISE.overUsual, 'noisy').filter(({ shape }) => shape);
  return [...stripes, ...clusters, ...singles]
    .filter(({ size = 0 }) => size > 0)
    .map((flaw) => ({ ...flaw, size: 2 ** (flaw.size ?? 0) }));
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

/** Pixels without a value, but for those that something too hot or cold in view explains. */
export function gapFlaws(mean: Image, among: number[], isAlive: (pixel: number) => boolean): Flaw[] {
  const gaps = among.filter((i) => Number.isNaN(mean.values[i]));
  if (gaps.length >= pixelCount(mean) / 2) return inShapes('no value', mean, gaps);
  const usual = median(mean.values);
  const isObject = (group: number[]): boolean => {
    const { width, height } = boundsOf(mean, group);
    if (Math.min(width, height) >= 3 && group.filter(isAlive).length > group.length / 2) return true;
    const ring = ringOf(mean, group);
    const level = (pixels: number[]): number => median(pixels.map((i) => mean.values[i]));
    const [rise, glow] = [level(ring) - usual, level(ring) - level(ringOf(mean, [...group, ...ring]))];
    // A pixel that dies in front of a warm target has a warm ring too, but one that is no warmer than the next.
    return Math.abs(rise) > LEAST.hotRing && glow * Math.sign(rise) > LEAST.hotRing / 4;
  };
  return inShapes(
    'no value',
    mean,
    groupsOf(mean, gaps)
      .filter((group) => !isObject(group))
      .flat(),
  );
}

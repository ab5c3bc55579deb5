// Evens ThOffset out on a uniform scene.
import { maxIndex } from 'd3-array';
import { decodeCalibration } from '../../core/calibration/calibration.js';
import { writeField } from '../../core/calibration/fields.js';
import { cropped, neighboursOf, transposed, typicalStep, type Image } from '../../core/checks/image/image.js';
import { pixC } from '../../core/engine/formulas.js';
import { mirrorIndex, pointAt, type Point } from '../../core/models/geometry.js';
import { fieldOf, type ArrayModel, type Memory } from '../../core/models/model.js';
import type { SceneConditions } from '../../core/provenance.js';
import { mean, median, rangeOf, within } from '../../core/statistics.js';
import { DEFAULT_PC_SCALE } from '../../core/tables/table.js';
import { round } from '../../core/text.js';
import { assertSteady, sceneSpreadK, type MeanImage } from './mean-image.js';
import { refusal } from './refusal.js';

const LEAST_FRAMES = 16;
/** Further from the ambient, errors of sensitivity would be taken for offsets. */
const MOST_K = { fromAmbient: 10, unevenness: 1.5, blob: 0.7, correction: 10 };
const PROFILE_WINDOW = 4;

/** The median of each column, and the image without them. */
function withoutColumns(image: Image): { profile: number[]; rest: Image } {
  const { width, height } = image;
  const profile = Array.from({ length: width }, (_, x) => median(cropped(image, { x, y: 0, width: 1, height }).values));
  return { profile, rest: { width, height, values: image.values.map((value, i) => value - profile[i % width]) } };
}

/** Stripes change from one line to the next. What changes slowly is in the scene. */
function slopeK(profile: number[]): number {
  const reach = Math.min(PROFILE_WINDOW, profile.length >> 3);
  const { min, max } = rangeOf(profile.map((_, i) => median(profile.slice(Math.max(0, i - reach), i + reach + 1))));
  return max - min - 2 * median(profile.slice(1).map((value, i) => Math.abs(value - profile[i])));
}

/** An offset belongs to one pixel or one line, and holds still. An object spreads over its neighbours, or moves. */
function objectIn({ noise }: MeanImage, rest: Image): number | undefined {
  const least = Math.max(MOST_K.blob, 2.2 * typicalStep(rest, 1, 0));
  const restless = Math.max(MOST_K.blob, 5 * median(noise));
  const isBlob = (i: number): boolean =>
    Math.abs(median([i, ...neighboursOf(rest, i)].map((j) => rest.values[j]))) > least;
  return [...noise.keys()].find((i) => noise[i] > restless || isBlob(i));
}

export function assertFlat(average: MeanImage): void {
  const { name, mean: image, ambientC } = average;
  assertSteady(average, LEAST_FRAMES);
  const level = mean(image.values);
  const columns = withoutColumns(image);
  const rows = withoutColumns(transposed(columns.rest));
  const unevenness = Math.max(slopeK(columns.profile), slopeK(rows.profile), sceneSpreadK(rows.rest));
  if (unevenness > MOST_K.unevenness)
    throw refusal(
      'not-uniform',
      `${name} is not uniform: besides its stripes it varies by ${unevenness.toFixed(1)} K.`,
      'Fill the whole view with one even, matt surface.',
    );
  const object = objectIn(average, transposed(rows.rest));
  if (object !== undefined) {
    const { x, y } = pointAt(image, object);
    throw refusal(
      'not-uniform',
      `${name} shows an object, or a restless pixel, near (${x},${y}).`,
      'Fill the whole view with one even, still surface, and mask bad pixels with --mask-from.',
    );
  }
  if (Math.abs(level - ambientC) > MOST_K.fromAmbient)
    throw refusal(
      'far-from-ambient',
      `${name} is at ${level.toFixed(1)} °C, and the ambient at ${ambientC.toFixed(1)} °C.`,
      `Use a surface within ${MOST_K.fromAmbient} K of the ambient.`,
    );
  const { x, y, correctionK } = largestCorrection(average);
  if (Math.abs(correctionK) <= MOST_K.correction) return;
  throw refusal(
    'too-large',
    `Pixel (${x},${y}) is ${(-correctionK).toFixed(1)} K off; a healthy one needs ${MOST_K.correction} K at most.`,
    'Mask it with --mask-from, or look for the cause with "htpa mask inspect --capture FILE".',
  );
}

/** `digits` is the mean compensated image, and `seen` what it was computed with. Its mean stays. */
export function flattened(model: ArrayModel, bytes: Uint8Array, digits: Float64Array, seen: SceneConditions): Memory {
  const calibration = decodeCalibration(model, bytes);
  const dead = new Set(calibration.deadPixels.map(({ x, y }) => y * model.width + x));
  const level = mean(digits.filter((_, i) => !dead.has(i)));
  const offsets = calibration.thOffset.map((_, stored) => {
    const i = mirrorIndex(model, stored);
    const change = dead.has(i)
      ? 0
      : ((digits[i] - level) * pixC(calibration, i, seen.emissivity) * (seen.windowTransmission ?? 1)) /
        DEFAULT_PC_SCALE;
    return calibration.thOffset[i] + Math.round(change);
  });
  if (!offsets.every((offset) => within(offset, [-0x8000, 0x7fff])))
    throw refusal(
      'does-not-fit',
      'A ThOffset would not fit its 16 bits.',
      'Check the calibration with "htpa flash verify".',
    );
  const corrected = new Uint8Array(bytes);
  writeField(corrected, fieldOf(model, 'thOffset'), offsets);
  return { model, bytes: corrected };
}

/** The pixel of a uniform scene that is furthest from the mean, and what brings it there. */
export function largestCorrection({ mean: image }: MeanImage): Point & { correctionK: number } {
  const level = mean(image.values);
  const worst = maxIndex(image.values, (value) => Math.abs(value - level));
  return { ...pointAt(image, worst), correctionK: round(level - image.values[worst], 3) };
}

// Measures each pixel on a cold and a hot flat field, where it cannot be mistaken for what it looks at.
import type { PixelSummary, Search } from '../../core/checks/image/bad-pixels.js';
import { BLIND_RESPONSE, shapeOf, type Flaw } from '../../core/checks/image/defects.js';
import { PROOF } from '../../core/checks/image/flaws.js';
import { boundsOf, ringOf, type Image } from '../../core/checks/image/image.js';
import { commonestLevel, fitSurface, patchesOf, type Patch } from '../../core/checks/image/surface.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { pixelCount, pointAt, type Point } from '../../core/models/geometry.js';
import { mean, median, quantile, rangeOf } from '../../core/statistics.js';
import type { Observed } from './frame-measurements.js';
import { FLAT_DEFAULTS, type Limits } from './limits.js';

const LEAST_CONTRAST_K = 10;
/** Limits on the response: the widest that the median pixel may need, and the widest that still judges a pixel. */
const WIDEST = { usual: 0.3, judged: 0.5 };
/** How far the surfaces may stray from their level, in the share of the image that may do so. */
const SHADING = { response: 0.1, offsetK: 5, share: 0.2 };
/** A smaller patch cannot show whether it fades out. */
const SMALLEST_BLUR = 4;
/** Dust, and any fault but blindness or an offset, covers at most this share of the image. */
const LARGEST_DEFECT = 0.2;
const MOST_DRIFT_K = 1.5;

export interface Flats {
  /** The level of each, in °C. */
  coldC: number;
  hotC: number;
  found: Search;
  tooDim: Point[];
  /** NaN where a pixel was not judged. The response and the noise are against the surroundings, and the offset in K. */
  maps: Record<'response' | 'offset' | 'noise', Float64Array>;
}

const degrees = (celsius: number): string => `${celsius.toFixed(1)} °C`;

export function byTemperature(...pair: [Observed, Observed]): number {
  const [a, b] = pair.map(({ mean: { values } }) => values);
  return mean(a.map((value, i) => value - b[i]).filter(Number.isFinite));
}

/** A healthy pixel that has a value on one flat has one on the other, unless that lies beyond the table. */
function assertInTable(cold: Observed, hot: Observed): void {
  const { values } = cold.mean;
  const lacksOne = (i: number): boolean => Number.isNaN(values[i]) !== Number.isNaN(hot.mean.values[i]);
  const lacking = [...values.keys()].filter(
    (i) => lacksOne(i) && !cold.summary.isTooNoisy(i) && !hot.summary.isTooNoisy(i),
  );
  if (lacking.length < Math.max(4, values.length / 500)) return;
  throw htpaError(
    'flat-outside-table',
    `${lacking.length} pixels have a value on only one of the flats.`,
    'Choose temperatures that the sensor and its table cover with room to spare.',
  );
}

function assertSteady(name: string, { search, summary }: Observed): void {
  const { drift } = search;
  if (!(drift.span > MOST_DRIFT_K + drift.spanOfNoise(median(summary.noise)))) return;
  throw htpaError(
    'flat-drifting',
    `The ${name} flat changed by ${drift.span.toFixed(1)} K while it was recorded.`,
    'Let the target and the sensor settle, keep both still, and test again.',
  );
}

function tooCloseError(coldC: number, contrast: number, needed: number): HtpaError {
  return htpaError(
    'flats-too-close',
    `The flats read ${degrees(coldC)} and ${degrees(coldC + contrast)}, and this sensor needs them ${Math.ceil(needed)} K apart.`,
    'Make the hot flat hotter, and see that it fills the whole view. If it is hot and does, the sensor is blind.',
  );
}

function notFlatError(name: string, how: string): HtpaError {
  return htpaError(
    'flat-uneven',
    `The ${name} flat is not flat: ${how}.`,
    'Use an even target that fills the whole view, close to the lens. If it does, the lens is dirty or the sensor is faulty.',
  );
}

function placeText(image: Image, { pixels, size }: Patch, kelvin: number): string {
  const { x, y, width, height } = boundsOf(image, pixels);
  return `columns ${x} to ${x + width - 1} of rows ${y} to ${y + height - 1} are ${Math.abs(size * kelvin).toFixed(1)} K off`;
}

/** Shading that the surface follows hides no defect. But beyond what a lens does, it shows a target that is uneven. */
function assertLittleShading(
  name: string,
  residuals: Image,
  patches: Patch[],
  isShaded: (pixel: number) => boolean,
): void {
  const off = new Set(patches.flatMap(({ pixels }) => pixels));
  const good = [...residuals.values.keys()].filter((i) => !off.has(i) && !Number.isNaN(residuals.values[i]));
  if (good.filter(isShaded).length > SHADING.share * pixelCount(residuals))
    throw notFlatError(name, 'it is much warmer in one part of the image than in another');
}

/** With the calibration known, noise on a flat is the same everywhere. So a noisy region cannot set its own standard. */
function withEvenNoise(summary: PixelSummary): PixelSummary {
  const { own, local } = summary.levels;
  const most = summary.wander ? 1.5 * quantile(own, 0.25) : Infinity;
  return { ...summary, levels: { own, local: local.map((level) => Math.min(level, most)) } };
}

/** The same pixel may show a fault on both flats. */
function withoutRepeats(flaws: Flaw[]): Flaw[] {
  const seen = new Set<number>();
  return flaws.filter(({ pixels }) => {
    const isNew = pixels.filter((i) => !seen.has(i)).length > pixels.length / 2;
    for (const i of pixels) seen.add(i);
    return isNew;
  });
}

/** In either order. Throws where the bench, and not the unit, is at fault. */
export function judgeFlats(pair: Observed[], limits: Limits, warn: Warn): Flats {
  const [cold, hot] = pair.toSorted(byTemperature);
  const { maxResponseErrorPercent, maxOffsetK, maxNoiseRatio, maxJumpK } = { ...FLAT_DEFAULTS, ...limits };
  const leastResponse = maxResponseErrorPercent / 100;
  const image = (values: Float64Array): Image => ({ ...cold.mean, values });
  const { listed, isTooNoisy, noise, wander = noise.map((each) => each / 2) } = cold.summary;
  assertInTable(cold, hot);
  assertSteady('cold', cold);
  assertSteady('hot', hot);

  const rise = hot.mean.values.map((value, i) => (listed.has(i) || isTooNoisy(i) ? NaN : value - cold.mean.values[i]));
  const responsive = quantile(rise, 0.9) / 2;
  const contrast = commonestLevel(rise.filter((each) => each >= responsive));
  const offsetErrors = noise.map((each, i) => Math.hypot(each / Math.sqrt(cold.totals.frames), wander[i]));
  const riseErrors = offsetErrors.map((each, i) =>
    Math.hypot(each, hot.summary.noise[i] / Math.sqrt(hot.totals.frames)),
  );
  const needed = Math.max(LEAST_CONTRAST_K, (PROOF * median(riseErrors)) / Math.max(WIDEST.usual, leastResponse));
  if (!(contrast >= needed)) throw tooCloseError(median(cold.mean.values), contrast || 0, needed);

  const responseLimits = riseErrors.map((error) => Math.max(leastResponse, (PROOF * error) / contrast));
  const isTooDim = (i: number): boolean => isTooNoisy(i) || responseLimits[i] > Math.max(WIDEST.judged, leastResponse);
  const judged = (values: Float64Array): Image =>
    image(values.map((value, i) => (isTooDim(i) || listed.has(i) ? NaN : value)));
  const riseSurface = fitSurface(judged(rise), riseErrors, contrast, SHADING.response * contrast);
  const response = judged(rise.map((each, i) => each / riseSurface[i] - 1));
  const responsePatches = patchesOf(response, responseLimits, leastResponse);

  const explained = new Set(responsePatches.flatMap(({ pixels }) => [...pixels, ...ringOf(response, pixels)]));
  const coldImage = judged(cold.mean.values);
  const coldC = commonestLevel(coldImage.values.filter((_, i) => !explained.has(i))) || median(coldImage.values);
  const coldSurface = fitSurface(coldImage, offsetErrors, coldC, 0.8 * SHADING.offsetK);
  const offset = image(coldImage.values.map((value, i) => value - coldSurface[i]));
  const offsetLimits = offsetErrors.map((error) => Math.max(maxOffsetK, PROOF * error));
  const offsetPatches = patchesOf(offset, offsetLimits, maxOffsetK);

  const ambient = Number.isFinite(cold.search.ambient.min) ? cold.search.ambient.min : coldC;
  const flaws: Flaw[] = [];
  for (const patch of responsePatches) {
    const { pixels, bad, size, isSharp, isAtRim } = patch;
    const [isSmall, isBlurred] = [
      pixels.length <= LARGEST_DEFECT * rise.length,
      !isSharp && pixels.length >= SMALLEST_BLUR,
    ];
    // Dust pulls both flats towards the ambient. Something warm before the cold one takes from the response too.
    const coldsShare = median(pixels.map((i) => offset.values[i])) - size * (coldC - ambient);
    const isColdsFault = Math.abs(coldsShare) > 0.7 * Math.abs(size * contrast);
    const isBlind = 1 + size < BLIND_RESPONSE;
    const mayBeTargetsEdge = isAtRim && pixels.length > 1 && pixels.length < SMALLEST_BLUR && !isBlind;
    const isDefect = isBlurred
      ? isSmall && size < 0 && !isAtRim && !isColdsFault
      : (isSmall || isBlind || isColdsFault) && !mayBeTargetsEdge;
    if (!isDefect) throw notFlatError(isColdsFault ? 'cold' : 'hot', placeText(response, patch, contrast));
    const left = 1 + (isBlurred ? rangeOf(pixels.map((i) => response.values[i])).min : size);
    flaws.push({
      fault: isBlurred ? 'shadow' : 'response',
      pixels: bad,
      size: size * contrast,
      response: left,
      shape: shapeOf(response, bad),
    });
  }
  for (const patch of offsetPatches) {
    const { pixels, bad, size, isSharp } = patch;
    const isExplained = pixels.filter((i) => explained.has(i)).length > pixels.length / 4;
    if (!isSharp && pixels.length >= SMALLEST_BLUR && !isExplained)
      throw notFlatError('cold', placeText(offset, patch, 1));
    flaws.push({ fault: 'off', pixels: bad, size, shape: shapeOf(offset, bad) });
  }
  assertLittleShading('cold', offset, offsetPatches, (i) => Math.abs(coldSurface[i] - coldC) > SHADING.offsetK);
  assertLittleShading(
    'hot',
    response,
    responsePatches,
    (i) => Math.abs(riseSurface[i] / contrast - 1) > SHADING.response,
  );

  const [ofCold, ofHot] = [cold, hot].map(({ search, summary }) =>
    search.flawsOverTime(withEvenNoise(summary), { ratio: maxNoiseRatio, jump: maxJumpK, isStill: true }),
  );
  // Finished values that follow the step between the flats are not stuck. Rounding has hidden their noise.
  const isOnlyRounded = ({ fault, pixels }: Flaw): boolean =>
    fault === 'stuck' && !cold.summary.wander && pixels.every((i) => Math.abs(response.values[i]) <= leastResponse);
  // On a flat field nothing is too hot to measure, so a pixel without a value is bad wherever it is.
  const lacking = [...rise.keys()].filter((i) => Number.isNaN(rise[i]) && !listed.has(i) && !isTooDim(i));
  const all = [
    ...[...ofCold.flaws, ...ofHot.flaws].filter((flaw) => !isOnlyRounded(flaw)),
    ...flaws,
    ...lacking.map((i): Flaw => ({ fault: 'no value', pixels: [i] })),
  ];
  const ratiosOf = ({ summary: { levels } }: Observed): Float64Array =>
    levels.own.map((own, i) => own / levels.local[i]);
  const [coldRatios, hotRatios] = [ratiosOf(cold), ratiosOf(hot)];
  const good = [...rise.keys()].filter((i) => Math.abs(response.values[i]) <= leastResponse);
  const levelOf = ({ mean: { values } }: Observed): number => mean(good.map((i) => values[i]));
  return {
    coldC: levelOf(cold),
    hotC: levelOf(hot),
    found: cold.search.describe(withoutRepeats(all), cold.summary, { pixels: [], doubtful: 0 }, warn),
    tooDim: [...rise.keys()].filter((i) => isTooDim(i) && !listed.has(i)).map((i) => pointAt(cold.mean, i)),
    maps: {
      response: response.values.map((each) => 1 + each),
      offset: offset.values,
      noise: coldRatios.map((ratio, i) => Math.max(ratio, hotRatios[i])),
    },
  };
}

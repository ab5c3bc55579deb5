// Fits GlobalGain and GlobalOff to black bodies.
import { readHeader, writeField, type Header } from '../../core/calibration/fields.js';
import { cropped, fineDetail } from '../../core/checks/image/image.js';
import { convertUnit } from '../../core/engine/units.js';
import { pointAt, type Rectangle } from '../../core/models/geometry.js';
import type { Memory } from '../../core/models/model.js';
import { mean, rangeOf, within } from '../../core/statistics.js';
import { lookUp } from '../../core/tables/look-up.js';
import type { Table } from '../../core/tables/table.js';
import { round } from '../../core/text.js';
import { assertSteady, sceneSpreadK, type MeanImage } from './mean-image.js';
import { refusal } from './refusal.js';

export interface BlackBody {
  average: MeanImage;
  expectC: number;
}

type Fit = Pick<Header, 'globalGain' | 'globalOff'>;

const LEAST_FRAMES = 8;
/** Closer to the ambient than this, a gain has nothing to act on. Closer to each other, two points cannot tell it from an offset. */
const LEAST_SPAN_K = { fromAmbient: 15, betweenPoints: 20 };
/** Five times the datasheet's 3 %, and well over its 3 K. */
const MOST_CHANGE = { gain: 0.15, offsetDk: 50 };
const OFFSET_FIELD = [-128, 127] as const;

export function errorK({ average, expectC }: BlackBody): number {
  return mean(average.regionMeans) - expectC;
}

/** What the datasheet's accuracy would be, were it a third as wide. */
export function mostResidualK({ average, expectC }: BlackBody): number {
  return Math.max(1, 0.01 * Math.abs(expectC - average.ambientC));
}

export function assertUsablePoints(points: BlackBody[], region: Rectangle): void {
  for (const { average, expectC } of points) {
    assertSteady(average, LEAST_FRAMES);
    const [target, most] = [cropped(average.mean, region), Math.max(2, 0.04 * Math.abs(expectC - average.ambientC))];
    const [spread, detail] = [sceneSpreadK(target), fineDetail(target)];
    const stray = detail.findIndex((off) => Math.abs(off) > 1.5 * most);
    if (stray >= 0) {
      const { x, y } = pointAt(region, stray);
      throw refusal(
        'not-uniform',
        `Pixel (${region.x + x},${region.y + y}) of ${average.name} is ${detail[stray].toFixed(1)} K from those round it.`,
        'Move the --region off it, or deal with it first with --mask-from or --flat.',
      );
    }
    if (spread > most)
      throw refusal(
        'not-uniform',
        `The region of ${average.name} is not uniform: it spans ${spread.toFixed(1)} K.`,
        'Give a --region that lies well inside the black body.',
      );
  }
  const { min, max } = rangeOf(points.map(({ expectC }) => expectC));
  if (points.length > 1 && max - min < LEAST_SPAN_K.betweenPoints)
    throw refusal(
      'points-too-close',
      `The points are ${round(max - min, 1)} K apart, which cannot tell a gain from an offset.`,
      `Use points ${LEAST_SPAN_K.betweenPoints} K apart or more, or only one.`,
    );
}

/** The place in a range where a function with one valley is lowest. */
function minimise(cost: (at: number) => number, [from, to]: readonly [number, number]): number {
  for (let step = 0; step < 60; step++) {
    const [left, right] = [from + (to - from) / 3, to - (to - from) / 3];
    if (cost(left) < cost(right)) to = right;
    else from = left;
  }
  return (from + to) / 2;
}

/** In dK, what a point would read at `factor` times the gain, before GlobalOff. */
function readingAt(table: Table, ambientC: number, seenC: number, globalOff: number): (factor: number) => number {
  const [ambient, seen] = [ambientC, seenC].map((celsius) => convertUnit(celsius, 'C', 'dK'));
  const at = (digits: number): number => lookUp(table, digits, ambient).dK;
  const known = table.digits.filter((digits) => !Number.isNaN(at(digits)));
  const ends = [known[0], known[known.length - 1]] as const;
  const digits = minimise((each) => Math.abs(at(each) + globalOff - seen), ends);
  return (factor) => at(Math.max(ends[0], Math.min(ends[1], digits / factor)));
}

function isNearAmbient({ average, expectC }: BlackBody): boolean {
  return Math.abs(expectC - average.ambientC) < LEAST_SPAN_K.fromAmbient;
}

/** What a fit to one point assumes, and the errors that it leaves if the opposite is true. `point` is as before the fit. */
export function onePointText(point: BlackBody, table: Table, { globalOff }: Header): string {
  const [{ ambientC }, error] = [point.average, errorK(point)];
  const inCelsius = (dK: number): number => convertUnit(dK + globalOff, 'dK', 'C');
  const read = (seenC: number, factor: number): number =>
    inCelsius(readingAt(table, ambientC, seenC, globalOff)(factor));
  const pointAtGain = readingAt(table, ambientC, point.expectC + error, globalOff);
  const plausible = [1 - MOST_CHANGE.gain, 1 + MOST_CHANGE.gain] as const;
  const factor = minimise((each) => Math.abs(inCelsius(pointAtGain(each)) - point.expectC), plausible);
  const [fitted, assumed] = isNearAmbient(point) ? ['offset', 'gain'] : ['gain', 'offset'];
  const isInTable = (celsius: number): boolean => Math.abs(read(1.2 * celsius, 1) - 1.2 * celsius) < 1;
  const errors = [Math.round(ambientC), 100, 200].filter(isInTable).map((celsius) => {
    const reading = isNearAmbient(point) ? read(celsius, 1 / factor) - error : read(celsius + error, factor);
    return `${Math.abs(reading - celsius).toFixed(1)} K at ${celsius} °C`;
  });
  return `One point cannot tell gain from offset, so the ${assumed} is assumed to be right, and the error of ${error.toFixed(1)} K is put down to the ${fitted}. If it is really the ${assumed}'s, the result is wrong by ${errors.join(', ')}. Check it at a second temperature, ${LEAST_SPAN_K.betweenPoints} K away or more.`;
}

/** Least squares through the table. `points` are as the given gain and offset see them. */
function fitPoints(points: BlackBody[], table: Table, { globalGain, globalOff }: Fit): Fit {
  const readings = points.map(({ average }) =>
    readingAt(table, average.ambientC, mean(average.regionMeans), globalOff),
  );
  const misses = (factor: number): number[] =>
    points.map(({ expectC }, i) => convertUnit(expectC, 'C', 'dK') - readings[i](factor));
  const bestFactor = (offsetFor: (missed: number[]) => number): number =>
    minimise(
      (factor) => {
        const missed = misses(factor);
        return mean(missed.map((miss) => (miss - offsetFor(missed)) ** 2));
      },
      [0.25, 4],
    );
  if (points.length === 1 && isNearAmbient(points[0])) return { globalGain, globalOff: Math.round(misses(1)[0]) };
  const offset = points.length === 1 ? globalOff : Math.round(mean(misses(bestFactor(mean))));
  return { globalGain: Math.round(globalGain * bestFactor(() => offset)), globalOff: offset };
}

/** `points` are as `memory` sees them. The size of the change is measured from the `factory`'s values. */
export function withFit(memory: Memory, points: BlackBody[], table: Table, factory: Fit): Memory {
  const { model, bytes } = memory;
  const fit = fitPoints(points, table, readHeader(memory));
  const cure =
    'Check the temperature of the target, the region, the emissivity and the table. A part that is really so far off is faulty.';
  if (!model.fields.globalOff && fit.globalOff !== 0)
    throw refusal(
      'no-such-field',
      `A ${model.name} has no GlobalOff.`,
      `Give one point, ${LEAST_SPAN_K.fromAmbient} K or more from the ambient, to fit its gain.`,
    );
  if (!within(fit.globalOff, OFFSET_FIELD))
    throw refusal('does-not-fit', `GlobalOff would be ${fit.globalOff}, and holds ${OFFSET_FIELD.join(' to ')}.`, cure);
  const [gainChange, offsetChange] = [fit.globalGain / factory.globalGain - 1, fit.globalOff - factory.globalOff];
  if (Math.abs(gainChange) > MOST_CHANGE.gain)
    throw refusal(
      'too-large',
      `The gain would change by ${round(100 * gainChange, 1)} % from the factory's ${factory.globalGain}; a healthy part needs ${100 * MOST_CHANGE.gain} % at most.`,
      cure,
    );
  if (Math.abs(offsetChange) > MOST_CHANGE.offsetDk)
    throw refusal(
      'too-large',
      `The offset would change by ${offsetChange / 10} K from the factory's; a healthy part needs ${MOST_CHANGE.offsetDk / 10} K at most.`,
      cure,
    );
  const corrected = new Uint8Array(bytes);
  for (const key of ['globalGain', 'globalOff'] as const)
    if (model.fields[key]) writeField(corrected, model.fields[key], [fit[key]]);
  return { model, bytes: corrected };
}

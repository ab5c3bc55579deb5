// What a test measures in the frames.
import { listedAddresses } from '../../core/calibration/dead-pixels.js';
import {
  BadPixelSearch,
  FRAMES_FOR_NOISE,
  type PixelSummary,
  type Search,
} from '../../core/checks/image/bad-pixels.js';
import { edgeWidth } from '../../core/checks/image/focus.js';
import { cropped, fixedPattern, indicesIn, type Image } from '../../core/checks/image/image.js';
import { WRONG_TABLE_TEXT } from '../../core/checks/wrong-table-mark.js';
import type { SourceInfo } from '../../core/engine/source.js';
import type { Totals } from '../../core/engine/tally.js';
import { convertUnit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import { pixelCount } from '../../core/models/geometry.js';
import { mean, median, rangeOf, type Range } from '../../core/statistics.js';
import { count, quote } from '../../core/text.js';
import { datasheetToleranceK, type Limits, type Region } from './limits.js';
import { faultCount, measure, skipped, type Measurement } from './measurement.js';

export interface Observed {
  totals: Totals;
  /** In °C. */
  mean: Image;
  noise: Image;
  search: BadPixelSearch;
  summary: PixelSummary;
}

export const NEW_BAD_PIXELS = 'new bad pixels';
const MOST_NAMED = 8;

export function listedDeadPixels({ memory }: SourceInfo): number | undefined {
  return memory?.model.fields.deadPixAdr ? listedAddresses(memory).length : undefined;
}

function exclusionText(pixels: number): string | undefined {
  return pixels > 0 ? `Not judged: ${count(pixels, 'pixel')} under the kit's wrong-table mark.` : undefined;
}

/** `excluded` is how many pixels a kit has overwritten. */
export function newBadPixels(
  found: Search | undefined,
  excluded: number,
  info: SourceInfo,
  limits: Limits,
): Measurement {
  const { maxDeadPixels, maxNewBadPixels } = limits;
  // A limit on dead pixels would be hollow if those that died since the calibration did not count.
  const allowance =
    maxDeadPixels === undefined ? undefined : Math.max(0, maxDeadPixels - (listedDeadPixels(info) ?? 0));
  const { badPixels, singles = [], defects = [], blindSpot } = found ?? {};
  const places = singles.slice(0, MOST_NAMED).map(({ x, y, kind, detail }) => `(${x},${y}) ${kind}: ${detail}.`);
  const named = defects.slice(0, MOST_NAMED).map(({ message }) => message);
  const detail = [...places, ...named, blindSpot, exclusionText(excluded)].filter(Boolean).join(' ') || undefined;
  const reading = { name: NEW_BAD_PIXELS, unit: '', max: maxNewBadPixels ?? allowance, detail } as const;
  const counted = measure({ ...reading, value: badPixels?.length });
  if (counted.status !== 'pass' || !blindSpot) return counted;
  // The count is only a part. That fails a limit which was asked for, and passes none.
  return maxNewBadPixels === undefined ? { ...counted, status: 'skipped' } : measure({ ...reading, value: null });
}

/** It has a limit whatever the file says. */
function frozen(observed: Observed | undefined): Measurement {
  if (!observed || observed.totals.frames < FRAMES_FOR_NOISE)
    return skipped('frozen', `It takes ${FRAMES_FOR_NOISE} frames to tell.`);
  const { frozenFrom } = observed.search.stillness;
  const detail = frozenFrom === undefined ? undefined : `The image does not change from frame ${frozenFrom}.`;
  return faultCount('frozen', Number(frozenFrom !== undefined), detail);
}

function focus(observed: Observed | undefined, max: number): Measurement {
  const value =
    observed &&
    edgeWidth({ ...observed.mean, values: observed.mean.values.map((each) => convertUnit(each, 'C', 'K')) });
  if (Number.isNaN(value))
    throw htpaError(
      'no-edge',
      'There is no edge in view to measure the focus on.',
      'Show a straight edge of something at least 10 K warmer than its background, well inside the image.',
    );
  return measure({ name: 'edge width', value, unit: 'px', max });
}

/** `badPixels` goes among them, where this scene is what they are judged by. */
export function runMeasurements(
  observed: Observed | undefined,
  info: SourceInfo,
  limits: Limits,
  badPixels: Measurement[],
): Measurement[] {
  const [{ totals, mean } = {}, ambient] = [observed, observed?.search.ambient];
  const underHalf = observed && Math.ceil(pixelCount(info) / 2) - 1;
  const isSeen = observed && underHalf !== undefined && observed.mean.values.filter(Number.isNaN).length <= underHalf;
  return [
    measure({ name: 'frames', value: totals?.frames, unit: '', min: limits.frames ?? 1 }),
    ...badPixels,
    measure({ name: 'lowest ambient', value: ambient?.min, unit: '°C', min: limits.minAmbientC }),
    measure({ name: 'highest ambient', value: ambient?.max, unit: '°C', max: limits.maxAmbientC }),
    measure({ name: 'frame rate', value: totals?.frameRate, unit: 'frames/s', min: limits.minFrameRate }),
    measure({ name: 'dropped frames', value: totals?.droppedFrames, unit: '', max: limits.maxDroppedFrames }),
    measure({
      name: 'pixels without a value',
      value: observed?.search.gaps.most,
      unit: '',
      max: limits.maxPixelsWithoutValue ?? underHalf,
    }),
    measure({
      name: 'fixed pattern',
      value: mean && isSeen ? 1000 * fixedPattern(mean) : null,
      unit: 'mK',
      max: limits.maxFixedPatternMk,
    }),
    frozen(observed),
    ...(limits.maxEdgeWidthPx === undefined ? [] : [focus(observed, limits.maxEdgeWidthPx)]),
  ];
}

export function regionMeasurements(region: Region, observed: Observed | undefined): Measurement[] {
  const { name, width, height, expectC } = region;
  const unseen = { width, height, values: new Float64Array(width * height).fill(NaN) };
  const [image, noiseImage] = [observed?.mean, observed?.noise].map((map) => (map ? cropped(map, region) : unseen));
  const pixels = observed ? indicesIn(observed.mean, region) : [];
  const [means, noise] = [image, noiseImage].map(({ values }) =>
    values.filter((_, i) => !observed?.search.gaps.excluded.has(pixels[i])),
  );
  if (means.length === 0)
    throw htpaError(
      'kit-fault',
      `The region ${quote(name)} cannot be judged. ${WRONG_TABLE_TEXT}`,
      "Build it with this sensor's table, or move the region.",
    );
  const valueless = means.filter(Number.isNaN).length;
  // Judging the rest of the pixels would hide the ones that have no value.
  const unlessGaps = (value: number): number => (valueless > 0 ? NaN : value);
  const detail =
    valueless > 0 ? `${valueless} of its pixels have no value.` : exclusionText(width * height - means.length);
  const shared = { region: name, detail };
  const still = pixels.filter(
    (i) => observed?.search.stillness.neverChanged(i) && !observed.search.gaps.excluded.has(i),
  ).length;
  const netd = measure({
    name: 'NETD',
    ...shared,
    value: unlessGaps(1000 * median(noise)),
    unit: 'mK',
    max: region.maxNetdMk,
  });
  const frozen = { status: 'fail', detail: `${still} of its pixels never change, so this is not its noise.` } as const;
  const tolerance = region.toleranceK ?? datasheetToleranceK(expectC ?? 0);
  const bounds = expectC === undefined ? {} : { min: expectC - tolerance, max: expectC + tolerance };
  const { min, max } = rangeOf(means);
  const pattern = { name: 'fixed pattern', ...shared, unit: 'mK', max: region.maxFixedPatternMk } as const;
  return [
    measure({ name: 'mean', ...shared, value: mean(means), unit: '°C', ...bounds }),
    netd.status === 'pass' && 2 * still >= means.length ? { ...netd, ...frozen } : netd,
    measure({ name: 'spread', ...shared, value: unlessGaps(max - min), unit: 'K', max: region.maxSpreadK }),
    // One pixel has no pattern to show.
    ...(pattern.max === undefined
      ? []
      : [measure({ ...pattern, value: means.length > 1 ? unlessGaps(1000 * fixedPattern(image)) : null })]),
  ];
}

/** Against the datasheet's accuracy, where the flats' true temperatures are known. */
export function accuracyMeasurements({ coldC, hotC }: { coldC: number; hotC: number }, truth: Range): Measurement[] {
  const [coldK, hotK] = [truth.min, truth.max].map(datasheetToleranceK);
  const contrast = truth.max - truth.min;
  const within = (name: Measurement['name'], value: number, unit: string, max: number): Measurement =>
    measure({ name, value, unit, min: -max, max });
  return [
    within('offset error', coldC - truth.min, 'K', coldK),
    within('hot flat error', hotC - truth.max, 'K', hotK),
    within('gain error', 100 * ((hotC - coldC) / contrast - 1), '%', (100 * (coldK + hotK)) / contrast),
  ];
}

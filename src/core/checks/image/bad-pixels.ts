import { readDeadPixels } from '../../calibration/dead-pixels.js';
import type { Code } from '../../codes.js';
import type { Recipe } from '../../engine/engine.js';
import { Pipeline, type Product } from '../../engine/pipeline.js';
import type { Source, SourceInfo } from '../../engine/source.js';
import { convertUnit, type Unit } from '../../engine/units.js';
import { finding, type Finding, type Severity, type Warn } from '../../findings.js';
import { pixelCount, pointAt, rowsPerBlock } from '../../models/geometry.js';
import { asArray } from '../../models/model.js';
import { median, rangeOf } from '../../statistics.js';
import type { Task } from '../../task.js';
import { count } from '../../text.js';
import { hasWrongTableMark, WRONG_TABLE_TEXT, wrongTableError } from '../wrong-table-mark.js';
import {
  defectOf,
  faultText,
  inShapes,
  withChannels,
  type BadPixel,
  type Defect,
  type DefectKind,
  type Flaw,
} from './defects.js';
import { Drift } from './drift.js';
import { edgeTest, offsetFlaws, quietPixels } from './flaws.js';
import { Gaps } from './gaps.js';
import type { Image } from './image.js';
import { Noise, type NoiseLimits } from './noise.js';
import { PixelStatistics } from './pixel-statistics.js';
import { darkCorners, sensitivityOf, type Sensitivity } from './sensitivity.js';
import { Stillness, type Stuck } from './stillness.js';

export interface Search {
  /** Every one, those of the defects too. */
  badPixels: BadPixel[];
  defects: Defect[];
  /** Bad pixels that are in no defect. */
  singles: BadPixel[];
  frames: number;
  /** Whether there were enough of them to find stuck and noisy pixels. */
  overTime: boolean;
  /** What could not be looked for, and why. */
  blindSpot?: string;
}

export interface PixelSummary {
  mean: Image;
  /** In one frame, as a healthy pixel in each place would have it. */
  noise: Float64Array;
  /** What no number of frames averages away. Undefined without a calibration and a table. */
  wander?: Float64Array;
  levels: ReturnType<Noise['levels']>;
  /** Pixels that the memory lists as dead, or a kit has overwritten. */
  listed: Set<number>;
  isTooNoisy: (pixel: number) => boolean;
}

/** With fewer frames a healthy pixel looks stuck or noisy by chance. */
export const FRAMES_FOR_NOISE = 8;
const ONE_SCENE: NoiseLimits = { ratio: 4, jump: 3 };
/** What a healthy pixel's offset may wander by, as the sensor warms. */
const WANDER_DIGITS = 2.5;
/** With more noise than this in a frame, a pixel falls out of the table by chance. */
const MOST_NOISE_K = 10;
const ROOM_C = 25;

const PIXEL_KINDS: Record<Flaw['fault'], BadPixel['kind']> = {
  stuck: 'stuck',
  noisy: 'noisy',
  'no value': 'outlier',
  off: 'outlier',
  rough: 'outlier',
  frozen: 'stuck',
  jumping: 'noisy',
  response: 'outlier',
  shadow: 'outlier',
};

/** Finds, in a run of frames in K, °C or digits, the bad pixels that the sensor's own list lacks. */
export class BadPixelSearch {
  readonly values: PixelStatistics;
  readonly stillness: Stillness;
  readonly gaps: Gaps;
  readonly drift = new Drift();
  /** In the unit of the frames. */
  ambient = rangeOf([]);
  private readonly noise: Noise;
  private readonly sensitivity: Sensitivity;
  private readonly info: SourceInfo;
  private readonly frameUnit: Unit;
  private readonly unit: Defect['unit'];

  constructor({ info, unit }: Recipe) {
    [this.info, this.frameUnit] = [info, unit];
    this.unit = unit === 'digits' ? unit : 'K';
    this.values = new PixelStatistics(info);
    this.stillness = new Stillness(info, info.hasSensorWords);
    this.gaps = new Gaps(info);
    this.sensitivity = sensitivityOf(info);
    this.noise = new Noise(info, this.sensitivity.relative);
  }

  add({ frame, origin }: Product): void {
    // Compensation makes a stuck pixel move, so it shows best in the sensor's own words.
    const words = origin && 'pixels' in origin ? origin.pixels : frame.pixels;
    const given = origin && 'values' in origin ? origin.values : words;
    if (this.info.stage === 'temperature' && hasWrongTableMark(this.info, given)) throw wrongTableError();
    this.values.add(frame.pixels);
    this.stillness.add(words);
    this.noise.add(frame.pixels);
    this.gaps.add(frame.pixels);
    this.drift.add(frame.pixels);
    this.ambient = rangeOf([frame.ambient ?? NaN], this.ambient);
  }

  /** What the frames so far say about each pixel. */
  summary(): PixelSummary {
    const { info, values, sensitivity } = this;
    const { width, height, memory } = info;
    const dead = (memory ? readDeadPixels(memory) : []).map(({ x, y }) => y * width + x);
    const listed = new Set([...dead, ...this.gaps.excluded]);
    const levels = this.noise.levels((i) => !listed.has(i));
    const sceneDk = this.unit === 'K' ? convertUnit(median(values.means), this.frameUnit, 'dK') : NaN;
    const digit = sensitivity.kelvinPerDigit(sceneDk);
    // Without a calibration, only its own noise shows how dim a corner is.
    const noise = levels.local.map((local, i) =>
      Number.isNaN(digit)
        ? Math.max(local, levels.own[i] || 0) / sensitivity.relative[i]
        : local / sensitivity.relative[i],
    );
    const dark = new Set(Number.isNaN(digit) ? darkCorners({ width, height, values: levels.own }) : []);
    return {
      mean: { width, height, values: values.means },
      noise,
      wander: Number.isNaN(digit) ? undefined : sensitivity.relative.map((each) => (WANDER_DIGITS * digit) / each),
      levels,
      listed,
      isTooNoisy: (i) => dark.has(i) || (this.unit === 'K' && levels.local[i] / sensitivity.relative[i] > MOST_NOISE_K),
    };
  }

  /** Pixels without a value, and those that are frozen, stuck, noisy or jumping. */
  flawsOverTime({ listed, levels, isTooNoisy }: PixelSummary, limits: NoiseLimits): { flaws: Flaw[]; stuck: Stuck } {
    const { info, values, stillness, gaps } = this;
    const judged = [...values.means.keys()].filter((i) => !listed.has(i));
    const valueless = judged.filter((i) => gaps.unexplained.has(i) && (!isTooNoisy(i) || stillness.neverChanged(i)));
    const flaws = inShapes('no value', info, valueless);
    if (values.frames < FRAMES_FOR_NOISE) return { flaws, stuck: { pixels: [], doubtful: 0 } };
    const withValue = judged.filter((i) => !Number.isNaN(values.means[i]));
    const stuck = stillness.stuckAmong(withValue);
    const { frozenFrom } = stillness;
    if (frozenFrom !== undefined)
      return { flaws: [...flaws, { fault: 'frozen', shape: 'area', pixels: withValue, fromFrame: frozenFrom }], stuck };
    const deviations = { width: info.width, height: info.height, values: values.deviations() };
    const stopped = new Set([...stuck.pixels, ...(info.stage === 'raw' ? [] : quietPixels(deviations, withValue))]);
    const moving = withValue.filter((i) => !stopped.has(i) && !isTooNoisy(i));
    flaws.push(...inShapes('stuck', info, [...stopped]), ...this.noise.flawsAmong(moving, levels, limits));
    return { flaws, stuck };
  }

  /** All that one scene can prove. What it can only suggest is a warning. */
  find(warn: Warn, summary = this.summary()): Search {
    const { info, values, gaps } = this;
    const { mean, noise, wander } = summary;
    const inDigits = this.unit === 'digits';
    const { flaws: overTime, stuck } = this.flawsOverTime(summary, ONE_SCENE);
    // An edge that trembles makes a line of pixels look noisy, and a thing that moves leaves a trail.
    const isOnEdge = edgeTest(mean, inDigits);
    const mayBeScene = ({ fault, pixels }: Flaw): boolean =>
      (fault === 'noisy' || fault === 'jumping') &&
      pixels.length > 1 &&
      pixels.filter(isOnEdge).length > pixels.length / 2;
    const flaws = overTime.filter((flaw) => !mayBeScene(flaw));
    const uncertainties = noise.map((each, i) => Math.hypot(each / Math.sqrt(values.frames), wander?.[i] ?? each));
    const ambient = inDigits
      ? undefined
      : (this.ambient.min + this.ambient.max) / 2 || convertUnit(ROOM_C, 'C', this.frameUnit);
    const array = asArray(info.model);
    flaws.push(...offsetFlaws({ ...mean, uncertainties, ambient }, flaws, array && rowsPerBlock(array)));
    if (gaps.explained.size > 0)
      warn(
        'no-value',
        `${count(gaps.explained.size, 'pixel')} could not be judged: something in view is too hot or cold to have a value.`,
      );
    for (const flaw of flaws)
      if (flaw.suspect) warn('suspect-area', defectOf(flaw, flaw.shape ?? 'cluster', info, this.unit).message);
    return this.describe(
      flaws.filter(({ suspect }) => !suspect),
      summary,
      stuck,
      warn,
    );
  }

  describe(flaws: Flaw[], { listed }: PixelSummary, stuck: Stuck, warn: Warn): Search {
    const { info, values, gaps } = this;
    if (gaps.excluded.size > 0)
      warn(
        'pixels-excluded',
        `${count(gaps.excluded.size, 'pixel')} were left out, and not judged. ${WRONG_TABLE_TEXT}`,
      );
    const [array, overTime] = [asArray(info.model), values.frames >= FRAMES_FOR_NOISE];
    const fresh = flaws.filter(({ pixels }) => pixels.some((i) => !listed.has(i)));
    return {
      ...this.named(array ? withChannels(array, fresh) : fresh, listed),
      frames: values.frames,
      overTime,
      blindSpot: blindSpotOf(overTime, stuck, warn),
    };
  }

  private named(flaws: Flaw[], listed: Set<number>): Pick<Search, 'badPixels' | 'singles' | 'defects'> {
    const { info, unit } = this;
    // Of each pixel, the first flaw that holds it. That puts the lists into image order.
    const flawAt = new Int32Array(pixelCount(info)).fill(-1);
    flaws.forEach(({ pixels }, flaw) => {
      for (const i of pixels) if (flawAt[i] < 0 && !listed.has(i)) flawAt[i] = flaw;
    });
    const details = flaws.map(
      (flaw) => `${flaw.shape ? `its ${flaw.shape.replace('-step', '')}` : 'it'} ${faultText(flaw, unit)}`,
    );
    const [badPixels, singles]: BadPixel[][] = [[], []];
    flawAt.forEach((flaw, i) => {
      if (flaw < 0) return;
      const { x, y } = pointAt(info, i);
      const pixel = { x, y, kind: PIXEL_KINDS[flaws[flaw].fault], detail: details[flaw] };
      badPixels.push(pixel);
      if (!flaws[flaw].shape) singles.push(pixel);
    });
    return {
      badPixels,
      singles,
      defects: flaws.flatMap((flaw) => (flaw.shape ? [defectOf(flaw, flaw.shape, info, unit)] : [])),
    };
  }
}

function blindSpotOf(timed: boolean, { doubtful }: Stuck, warn: Warn): string | undefined {
  if (timed && doubtful === 0) return undefined;
  const message = timed
    ? `${count(doubtful, 'pixel')} never changed, but healthy ones change too seldom here to call that stuck. Take more frames.`
    : `It takes ${FRAMES_FOR_NOISE} frames to find stuck and noisy pixels. Only outliers were looked for.`;
  warn('few-frames', message);
  return message;
}

export async function findBadPixels(source: Source, recipe: Recipe, warn: Warn, task: Task): Promise<Search> {
  const search = new BadPixelSearch(recipe);
  for await (const product of new Pipeline(recipe, {}, warn).run(source, task)) search.add(product);
  return search.find(warn);
}

const DEFECT_CODES: Record<DefectKind, Code> = {
  column: 'bad-column',
  row: 'bad-row',
  channel: 'bad-channel',
  cluster: 'pixel-cluster',
  'block-step': 'block-step',
  area: 'bad-area',
};

export function defectFindings(defects: Defect[], severity: Severity): Finding[] {
  return defects.map(({ kind, message }) => finding(severity, DEFECT_CODES[kind], message));
}

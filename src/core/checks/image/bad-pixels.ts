import { readDeadPixels } from '../../calibration/dead-pixels.js';
import type { Code } from '../../codes.js';
import type { Recipe } from '../../engine/engine.js';
import { Pipeline, type Product } from '../../engine/pipeline.js';
import type { Source, SourceInfo } from '../../engine/source.js';
import { finding, type Finding, type Severity, type Warn } from '../../findings.js';
import { pixelCount, pointAt, rowsPerBlock } from '../../models/geometry.js';
import { asArray } from '../../models/model.js';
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
import { edgeTest, offsetFlaws, quietPixels } from './flaws.js';
import { Gaps } from './gaps.js';
import { Noise } from './noise.js';
import { PixelStatistics } from './pixel-statistics.js';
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

/** With fewer frames a healthy pixel looks stuck or noisy by chance. */
const FRAMES_FOR_NOISE = 8;

const PIXEL_KINDS: Record<Flaw['fault'], BadPixel['kind']> = {
  stuck: 'stuck',
  noisy: 'noisy',
  'no value': 'outlier',
  off: 'outlier',
  rough: 'outlier',
  frozen: 'stuck',
  'rippling rows': 'noisy',
  'rippling columns': 'noisy',
};

/** Finds, in a run of frames in K, °C or digits, the bad pixels that the sensor's own list lacks. */
export class BadPixelSearch {
  readonly values: PixelStatistics;
  readonly stillness: Stillness;
  readonly gaps: Gaps;
  private readonly noise: Noise;
  private readonly info: SourceInfo;
  private readonly unit: Defect['unit'];

  constructor({ info, unit }: Recipe) {
    this.info = info;
    this.unit = unit === 'digits' ? unit : 'K';
    this.values = new PixelStatistics(info);
    this.stillness = new Stillness(info);
    this.gaps = new Gaps(info);
    this.noise = new Noise(info, info.hasSensorWords && info.stage === 'raw');
  }

  add({ frame, origin }: Product): void {
    this.values.add(frame.pixels);
    // Compensation makes a stuck pixel move, so it shows best in the sensor's own words.
    const words = origin && 'pixels' in origin ? origin.pixels : frame.pixels;
    if (
      this.info.stage === 'temperature' &&
      origin &&
      hasWrongTableMark(this.info, 'pixels' in origin ? words : origin.values)
    )
      throw wrongTableError();
    this.stillness.add(words);
    this.noise.add(words);
    this.gaps.add(frame.pixels);
  }

  find(warn: Warn): Search {
    const { info, values, stillness, gaps } = this;
    const { width, height, memory } = info;
    const dead = (memory ? readDeadPixels(memory) : []).map(({ x, y }) => y * width + x);
    const listed = new Set([...dead, ...gaps.excluded]);
    if (gaps.excluded.size > 0)
      warn(
        'pixels-excluded',
        `${count(gaps.excluded.size, 'pixel')} were left out, and not judged. ${WRONG_TABLE_TEXT}`,
      );
    const judged = [...values.means.keys()].filter((i) => !listed.has(i));
    const withValue = judged.filter((i) => !Number.isNaN(values.means[i]));
    const [mean, noise] = [values.means, values.deviations()].map((map) => ({ width, height, values: map }));
    const timed = values.frames >= FRAMES_FOR_NOISE;
    const stuck = timed ? stillness.stuckAmong(withValue) : { pixels: [], doubtful: 0 };
    const quiet = timed && info.stage !== 'raw' ? quietPixels(noise, withValue) : [];
    const { frozenFrom } = stillness;
    const stopped: Flaw[] =
      timed && frozenFrom !== undefined
        ? [{ fault: 'frozen', shape: 'area', pixels: withValue, fromFrame: frozenFrom }]
        : inShapes('stuck', info, [...new Set([...stuck.pixels, ...quiet])]);
    const flaws = [
      ...inShapes(
        'no value',
        info,
        judged.filter((i) => gaps.unexplained.has(i)),
      ),
      ...stopped,
    ];
    const [array, known] = [asArray(info.model), new Set(stopped.flatMap(({ pixels }) => pixels))];
    if (timed)
      flaws.push(
        ...this.noise.flawsAmong(
          withValue.filter((i) => !known.has(i)),
          edgeTest(mean, this.unit === 'digits'),
        ),
      );
    flaws.push(...offsetFlaws(mean, flaws, this.unit === 'digits', array && rowsPerBlock(array)));
    if (gaps.explained.size > 0)
      warn(
        'no-value',
        `${count(gaps.explained.size, 'pixel')} could not be judged: something in view is too hot or cold to have a value.`,
      );
    for (const flaw of flaws)
      if (flaw.suspect) warn('suspect-area', defectOf(flaw, flaw.shape ?? 'cluster', info, this.unit).message);
    const fresh = flaws.filter(({ pixels, suspect }) => !suspect && pixels.some((i) => !listed.has(i)));
    return {
      ...this.named(array ? withChannels(array, fresh) : fresh, listed),
      frames: values.frames,
      overTime: timed,
      blindSpot: blindSpotOf(timed, stuck, warn),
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

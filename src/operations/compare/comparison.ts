import type { Code } from '../../core/codes.js';
import type { Frame } from '../../core/engine/frame.js';
import { convertUnit, type Unit } from '../../core/engine/units.js';
import { finding, verdictOf, type Finding, type Verdict } from '../../core/findings.js';
import { sameSize, sizeText } from '../../core/models/catalog.js';
import { pointAt, type Point } from '../../core/models/geometry.js';
import { provenanceLines, type Provenance } from '../../core/provenance.js';
import { count, round } from '../../core/text.js';

export interface Comparison extends Verdict {
  /** Of the tolerance and of every difference. */
  unit: 'K' | 'digits';
  tolerance: number;
  frames: { a: number; b: number };
  pixelsCompared: number;
  pixelsOverTolerance: number;
  /** Pixels that have a value on one side only. */
  valueMismatches: number;
  /** Differences are A − B. */
  worst: (Point & { frame: number; a: number; b: number; difference: number }) | null;
  meanDifference: number | null;
  meanAbsoluteDifference: number | null;
  rmsDifference: number | null;
}

/** A comparison of two files. */
export interface Compared extends Comparison {
  a: string;
  b: string;
  /** On either side. */
  simulated: boolean;
  caveats: { a: Provenance; b: Provenance };
  /** B has one frame, and each chosen frame of A was held against it. */
  oneFrameGolden?: boolean;
  inFileUnit: WorstValues;
}

/** The two values of the worst pixel, as the files have them. */
export interface WorstValues {
  unit: Unit;
  a: number | null;
  b: number | null;
}

export function inUnit({ worst, unit: from }: Comparison, unit: Unit): WorstValues {
  const [a, b] = [worst?.a, worst?.b].map((value) =>
    value === undefined ? null : round(convertUnit(value, from, unit), 6),
  );
  return { unit, a, b };
}

/** The provenance of both sides, each line once, with the sides that it is about. */
export function comparisonAlerts({ caveats }: Compared): string[] {
  const [a, b] = [provenanceLines(caveats.a), provenanceLines(caveats.b)];
  const sidesOf = (sentence: string): string => (!a.includes(sentence) ? 'B' : b.includes(sentence) ? 'A and B' : 'A');
  return [...new Set([...a, ...b])].map((sentence) => `${sentence} (${sidesOf(sentence)})`);
}

/** Keeps float noise from failing a difference that is exactly the tolerance. */
const SLACK = 1e-9;

/** Compares two runs of frames, both in K or both in digits, a pair at a time. */
export class Comparer {
  /** Each pixel's largest difference; NaN where only one side had a value. */
  map?: Frame;
  private readonly frames = { a: 0, b: 0 };
  private readonly sums = { pixels: 0, signed: 0, absolute: 0, squares: 0, over: 0, mismatches: 0 };
  private worst: Comparison['worst'] = null;
  private firstMismatch = '';
  private shapes?: string;

  constructor(
    private readonly tolerance: number,
    private readonly unit: Comparison['unit'],
  ) {}

  /** A side that has run out of frames is undefined. */
  add(a: Frame | undefined, b: Frame | undefined): void {
    if (a) this.frames.a++;
    if (b) this.frames.b++;
    if (!a || !b) return;
    if (sameSize(a, b)) this.addPixels(a, b);
    else this.shapes = `A is ${sizeText(a)} and B is ${sizeText(b)}`;
  }

  private addPixels(a: Frame, b: Frame): void {
    this.map ??= { ...a, pixels: new Float64Array(a.pixels.length) };
    const { sums } = this;
    const largest = this.map.pixels;
    for (let i = 0; i < largest.length; i++) {
      const difference = a.pixels[i] - b.pixels[i];
      if (Number.isNaN(difference)) {
        if (Number.isNaN(a.pixels[i]) === Number.isNaN(b.pixels[i])) continue;
        largest[i] = NaN;
        if (sums.mismatches++ === 0) this.firstMismatch = placeText({ ...pointAt(a, i), frame: a.index });
        continue;
      }
      const size = Math.abs(difference);
      sums.pixels++;
      sums.signed += difference;
      sums.absolute += size;
      sums.squares += size * size;
      if (size > this.tolerance + SLACK) sums.over++;
      if (size > Math.abs(largest[i])) largest[i] = difference;
      if (!this.worst || size > Math.abs(this.worst.difference)) {
        this.worst = { frame: a.index, ...pointAt(a, i), a: a.pixels[i], b: b.pixels[i], difference };
      }
    }
  }

  result(): Comparison {
    const { sums, worst } = this;
    const perPixel = (value: number): number | null => (sums.pixels > 0 ? round(value, 6) : null);
    return {
      ...verdictOf(this.findings()),
      unit: this.unit,
      tolerance: this.tolerance,
      frames: this.frames,
      pixelsCompared: sums.pixels,
      pixelsOverTolerance: sums.over,
      valueMismatches: sums.mismatches,
      worst: worst && { ...worst, a: round(worst.a, 6), b: round(worst.b, 6), difference: round(worst.difference, 6) },
      meanDifference: perPixel(sums.signed / sums.pixels),
      meanAbsoluteDifference: perPixel(sums.absolute / sums.pixels),
      rmsDifference: perPixel(Math.sqrt(sums.squares / sums.pixels)),
    };
  }

  private findings(): Finding[] {
    const { sums, frames, worst, unit } = this;
    const findings: Finding[] = [];
    const fail = (code: Code, message: string): number => findings.push(finding('error', code, message));
    if (this.shapes) fail('shape', `The shapes differ: ${this.shapes}.`);
    else if (sums.pixels === 0) fail('nothing-compared', 'No pixel has a value on both sides.');
    const advice = frames.b === 1 ? ' To hold each frame of A against the one of B, add --select 0-.' : '';
    if (frames.a !== frames.b) fail('frame-count', `A has ${count(frames.a, 'frame')} and B has ${frames.b}.${advice}`);
    if (sums.mismatches > 0) {
      fail(
        'valueless-pixels',
        `Only one side has a value in ${count(sums.mismatches, 'pixel')}, first ${this.firstMismatch}.`,
      );
    }
    if (worst && sums.over > 0) {
      fail(
        'over-tolerance',
        `The difference is over ${this.tolerance} ${unit} in ${count(sums.over, 'pixel')}; the worst is ${round(worst.difference, 3)} ${unit} ${placeText(worst)}.`,
      );
    }
    return findings;
  }
}

export function placeText({ x, y, frame }: Point & { frame: number }): string {
  return `at (${x},${y}) in frame ${frame}`;
}

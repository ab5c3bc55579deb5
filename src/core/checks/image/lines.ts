// Stripes and steps. Each place along a line votes, and places where the scene is too steep to tell abstain.
import type { Rectangle } from '../../models/geometry.js';
import { mean, median, rangeOf } from '../../statistics.js';
import { transposed, valueAt, type Image } from './image.js';

/** An area that is `size` off from what lies beside it. */
export interface Offset extends Rectangle {
  size: number;
}

/** At one place on a line. `size` is undefined where the scene hides the answer. */
interface Vote {
  size?: number;
  /** How far the surroundings lean the same way. */
  halo: number;
}

const ABSTAINS: Vote = { halo: 0 };
const WIDTHS = [1, 2, 3];
const LEAST_VOTES = 6;
const LEAST_TURNOUT = 0.35;
const LEAST_MAJORITY = 0.85;
/** Optics spread a thin object into its neighbours. A fault of the read-out has no such halo. */
const MOST_HALO = 0.06;

function outcomeOf(votes: Vote[], least: number): number | undefined {
  const cast = votes.flatMap(({ size, halo }) => (size === undefined || Number.isNaN(size) ? [] : [{ size, halo }]));
  const size = median(cast.map((vote) => vote.size));
  const agreeing = cast.filter((vote) => vote.size * Math.sign(size) >= least / 2);
  const needed = Math.max(LEAST_VOTES, LEAST_TURNOUT * votes.length, LEAST_MAJORITY * cast.length);
  if (!(Math.abs(size) >= least) || agreeing.length < needed) return undefined;
  return median(agreeing.map(({ halo }) => halo)) > MOST_HALO * Math.abs(size) ? undefined : size;
}

/** `at(0)` to `at(width - 1)` is the stripe. */
function voteBetween(at: (offset: number) => number, width: number, least: number): Vote {
  const [left, right] = [at(-1), at(width)];
  const offsets = Array.from({ length: width }, (_, i) => at(i) - left - ((right - left) * (i + 1)) / (width + 1));
  const size = mean(offsets);
  const sign = Math.sign(size);
  const clearances = [at(0) - left, at(width - 1) - right].map((step) => step * sign);
  const standsClear = Math.min(...clearances) >= least / 2;
  if (!standsClear) return Math.abs(left - right) < least ? { size: 0, halo: 0 } : ABSTAINS;
  const { min, max } = rangeOf(offsets.map((offset) => offset * sign));
  const halos = [left - at(-2), right - at(width + 1)].filter((step) => !Number.isNaN(step));
  return { size: min >= max / 2 ? size : 0, halo: mean(halos) * sign };
}

/** A jump from `at(-1)` to `at(0)`, with calm on each side that there is. */
function voteOnJump(at: (offset: number) => number, least: number): Vote {
  const slopes = [at(-1) - at(-2), at(1) - at(0)].filter((step) => !Number.isNaN(step));
  const size = at(0) - at(-1) - mean(slopes);
  if (Math.max(...slopes.map(Math.abs)) > Math.max(least, Math.abs(size) / 2)) return ABSTAINS;
  // A slope that is on both sides is the scene's, and one side alone may be on a slope. So this halo counts less.
  return { size, halo: 0.4 * Math.max(...slopes.map((step) => step * Math.sign(size))) };
}

/** Only a place that stands clear of its left neighbour can vote for a stripe, and most columns have too few. */
function mayBeStripe(image: Image, { x, y, height }: Rectangle, least: number): boolean {
  let clear = 0;
  for (let row = y; row < y + height; row++)
    if (Math.abs(valueAt(image, x, row) - valueAt(image, x - 1, row)) >= least / 2) clear++;
  return clear >= Math.max(LEAST_VOTES, LEAST_TURNOUT * height);
}

function stripeAt(image: Image, area: Rectangle, least: number): Offset[] {
  const { x, width } = area;
  const [atLeft, atRight] = [x === 0, x + width === image.width];
  if ((atLeft || atRight) && width > 2) return [];
  if (!atLeft && !atRight && !mayBeStripe(image, area, least)) return [];
  const votes = Array.from({ length: area.height }, (_, i) => {
    const at = (offset: number): number => valueAt(image, x + offset, area.y + i);
    if (atLeft) return voteOnJump((offset) => at(width - 1 - offset), least);
    return atRight ? voteOnJump(at, least) : voteBetween(at, width, least);
  });
  const size = outcomeOf(votes, least);
  return size === undefined ? [] : [{ ...area, size }];
}

function touch(a: Rectangle, b: Rectangle): boolean {
  return a.x <= b.x + b.width && b.x <= a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** Whole columns, and those of one half, as each half has its own amplifiers. */
export function findColumns(image: Image, least: number): Offset[] {
  const half = image.height >> 1;
  const spans = [
    { y: 0, height: image.height },
    { y: 0, height: half },
    { y: half, height: image.height - half },
  ];
  const atBorder = ({ x, width }: Offset): number => Number(x === 0 || x + width === image.width);
  const candidates = spans.flatMap((span) =>
    WIDTHS.flatMap((width) =>
      Array.from({ length: Math.max(0, image.width - width + 1) }, (_, x) =>
        stripeAt(image, { ...span, x, width }, least),
      ).flat(),
    ),
  );
  // A stripe makes what is beside it look odd, too.
  candidates.sort((a, b) => atBorder(a) - atBorder(b) || b.height - a.height || Math.abs(b.size) - Math.abs(a.size));
  const found: Offset[] = [];
  for (const candidate of candidates) if (!found.some((other) => touch(other, candidate))) found.push(candidate);
  return found.sort((a, b) => a.x - b.x);
}

export function findRows(image: Image, least: number): Offset[] {
  return findColumns(transposed(image), least).map(({ x, y, width, height, size }) => ({
    x: y,
    y: x,
    width: height,
    height: width,
    size,
  }));
}

/** Each is the first row of a block that does not join the block above it. */
export function findSteps(image: Image, blockRows: number, least: number): Offset[] {
  const { width, height } = image;
  return Array.from({ length: height / blockRows - 1 }, (_, i) => (i + 1) * blockRows).flatMap((y) => {
    const votes = Array.from({ length: width }, (_, x) => voteOnJump((offset) => valueAt(image, x, y + offset), least));
    const size = outcomeOf(votes, least);
    return size === undefined ? [] : [{ x: 0, y, width, height: 1, size }];
  });
}

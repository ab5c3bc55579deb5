import { htpaError, type HtpaError } from '../errors.js';
import { quote } from '../text.js';

/** Inclusive ranges of frame numbers, from 0. */
export type Selection = { first: number; last: number }[];

/** Reads `7`, `10-19`, `50-` or several of those with commas. */
export function parseSelection(text: string): Selection {
  return text.split(',').map((part) => {
    const [, from, dash, to] = /^\s*(\d+)\s*(-)?\s*(\d*)\s*$/.exec(part) ?? [];
    const first = Number(from);
    const last = dash ? Number(to || Infinity) : first;
    if (first <= last && (dash || !to)) return { first, last };
    throw htpaError('bad-selection', `${quote(part)} selects no frames.`, 'Write, say, 0 or 10-19 or 50- or 1,5,9.');
  });
}

export function isSelected(selection: Selection, index: number): boolean {
  return selection.some(({ first, last }) => index >= first && index <= last);
}

export function isSingleFrame(selection: Selection): boolean {
  return selection.length === 1 && selection[0].first === selection[0].last;
}

export function lastSelected(selection: Selection): number {
  return Math.max(...selection.map(({ last }) => last));
}

export function assertSelectionMet(selection: Selection, name: string, frames: number): void {
  const needed = Math.max(...selection.map(({ first, last }) => (last === Infinity ? first : last)));
  if (needed >= frames) throw missingFrameError(name, needed, frames);
}

export function missingFrameError(name: string, index: number, frames: number): HtpaError {
  return htpaError('bad-selection', `${name} has no frame ${index}.`, `Its frames are 0 to ${frames - 1}.`);
}

/** Times in files are rounded, and a frame that is due must not be missed for that. */
const SLACK_S = 1e-6;

/** Picks the first frame of every interval. The intervals count from the first frame, so a long log does not drift. */
export class Sampler {
  private start?: number;
  private taken = -1;

  constructor(private readonly seconds?: number) {}

  takes(time: number | null): boolean {
    if (this.seconds === undefined || time === null) return true;
    const interval = Math.floor((time - (this.start ??= time) + SLACK_S) / this.seconds);
    if (interval === this.taken) return false;
    this.taken = interval;
    return true;
  }
}

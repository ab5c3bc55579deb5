import { usageError } from '../errors.js';
import { quote } from '../text.js';

/** Inclusive ranges of frame numbers, from 0. */
export type Selection = { first: number; last: number }[];

export const EVERY_FRAME: Selection = [{ first: 0, last: Infinity }];

/** Reads `7`, `10-19`, `50-` or several of those with commas. */
export function parseSelection(text: string): Selection {
  return text.split(',').map((part) => {
    const [, from, dash, to] = /^\s*(\d+)\s*(-)?\s*(\d*)\s*$/.exec(part) ?? [];
    const first = Number(from);
    const last = dash ? Number(to || Infinity) : first;
    if (first <= last && (dash || !to)) return { first, last };
    throw usageError('bad-selection', `${quote(part)} selects no frames.`, 'Write, say, 0 or 10-19 or 50- or 1,5,9.');
  });
}

export function isSelected(selection: Selection, index: number): boolean {
  return selection.some(({ first, last }) => index >= first && index <= last);
}

export function lastSelected(selection: Selection): number {
  return Math.max(...selection.map(({ last }) => last));
}

export function assertSelectionMet(selection: Selection, name: string, frames: number): void {
  const needed = Math.max(...selection.map(({ first, last }) => (last === Infinity ? first : last)));
  if (needed < frames) return;
  throw usageError('bad-selection', `${name} has no frame ${needed}.`, `Its frames are 0 to ${frames - 1}.`);
}

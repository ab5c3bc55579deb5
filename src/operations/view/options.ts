import type { Verdict } from '../../core/findings.js';
import type { OptionValues } from '../../session/options/option.js';
import { IMAGE_OPTIONS, reworded, SOURCE_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';

export const VIEW_OPTIONS = {
  frames: reworded(OPTIONS.frames, 'Stop after this many frames.'),
  ...IMAGE_OPTIONS,
  ...SOURCE_OPTIONS,
};
export type ViewOptions = OptionValues<typeof VIEW_OPTIONS>;

export interface Shown extends Verdict {
  frames: number;
  snapshots: string[];
}

/** A longer gap in a recording is played as this. */
export const LONGEST_PAUSE_S = 1;

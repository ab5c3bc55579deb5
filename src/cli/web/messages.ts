// What htpa sends to its pages.
import type { Frame } from '../../core/engine/frame.js';
import type { Range } from '../../core/statistics.js';
import type { PaletteName } from '../../formats/render/palette-names.js';
import type { UnitSummary } from '../station/unit-summary.js';

/** A page hears from htpa at least this often. */
export const HEARTBEAT_MS = 1000;

export interface Picture extends Omit<Frame, 'pixels'> {
  /** Float32 in base64, since JSON has no NaN. */
  pixels: string;
  title: string;
  alerts: string[];
  palette?: PaletteName;
  range?: Range;
}

export interface ViewState {
  picture?: Picture;
  warnings: string[];
}

export interface ListedUnit extends UnitSummary {
  /** The link to its report, if it has one. */
  report?: string;
}

export interface StationState {
  phase: 'ready' | 'prompt' | 'testing';
  /** A scan names the turn in which it was begun. */
  turn: number;
  prompt: string;
  serial?: string;
  picture?: Picture;
  verdict?: ListedUnit;
  /** The newest first. */
  units: Pick<ListedUnit, 'outcome' | 'serial' | 'report'>[];
  shift: [string, string][];
}

import type { OnFrame } from '../../session/live/watching.js';
import { callback, satisfying } from '../../session/options/kinds.js';
import { option, required, type OptionValues } from '../../session/options/option.js';
import {
  CALCULATION_OPTIONS,
  pick,
  READING_RUN_OPTIONS,
  reworded,
  STREAM_OPTIONS,
  WIRING_OPTIONS,
} from '../../session/options/sets.js';
import { LIMITS_OPTION } from '../test/options.js';
import type { Shift, StationUnit } from './shift.js';

type Serials = Iterable<string> | AsyncIterable<string>;

export interface Prompt {
  name: string;
  prompt: string;
  /** Aborted once the answer is no longer needed, as after the start button. */
  signal: AbortSignal;
}

/** A calibration file or a trace belongs to one unit, so a station takes neither. */
export const STATION_OPTIONS = {
  limits: required(reworded(LIMITS_OPTION, 'The limits, as JSON. They are read once, at the start.')),
  /** The next is asked for only when the station is ready for it. */
  serials: required(
    option(
      satisfying<Serials>(
        (value: object) => typeof value === 'object' && (Symbol.iterator in value || Symbol.asyncIterator in value),
      ),
    ),
  ),
  /** Asked before each step. The step runs once this says true, or the start button is pressed. */
  onPrompt: option(callback<(prompt: Prompt) => boolean | Promise<boolean>>()),
  /** Told of each unit once its record is on disk. */
  onUnit: option(callback<(unit: StationUnit, shift: Shift) => void | Promise<void>>()),
  /** Sees the frames of each step, and those before the sensor while a prompt waits. */
  onFrame: option(callback<OnFrame>()),
  ...pick('serialPattern', 'flats', 'records', 'station', 'operator', 'model', 'kit'),
  ...WIRING_OPTIONS,
  ...pick('startGpio', 'passGpio', 'failGpio', 'history', 'sim', 'simSeed', 'simFault', 'simFast'),
  ...CALCULATION_OPTIONS,
  ...STREAM_OPTIONS,
  ...READING_RUN_OPTIONS,
};
export type StationOptions = OptionValues<typeof STATION_OPTIONS>;

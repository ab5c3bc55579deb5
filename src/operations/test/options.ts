import * as z from 'zod/mini';
import { callback, files } from '../../session/options/kinds.js';
import { option, withoutFlag, type Option, type OptionValues } from '../../session/options/option.js';
import {
  CALCULATION_OPTIONS,
  CALIBRATION_OPTIONS,
  DEVICE_OPTIONS,
  pick,
  RUN_OPTIONS,
  STREAM_OPTIONS,
} from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import type { Limits } from './limits.js';

/** `validateLimits` looks inside an object, and says more than a shape could. */
export const LIMITS_OPTION: Option<Limits | string> = {
  ...OPTIONS.limits,
  shape: z.union([z.string(), z.custom<Limits>((value) => typeof value === 'object')]),
};

export const TEST_OPTIONS = {
  /** The limits, or the path of a file with them. */
  limits: LIMITS_OPTION,
  /** A recording for each step. Without any, the sensor. */
  input: option(files, undefined, { isInput: true }),
  /** Asked before each step on a sensor. The step runs once this says true. */
  onPrompt: option(callback<(step: { name: string; prompt: string }) => boolean | Promise<boolean>>()),
  ...pick('flats', 'junit', 'serial', 'records', 'station', 'operator', 'inputUnit'),
  skipDamaged: withoutFlag(OPTIONS.skipDamaged),
  ...CALCULATION_OPTIONS,
  ...CALIBRATION_OPTIONS,
  ...DEVICE_OPTIONS,
  ...STREAM_OPTIONS,
  ...RUN_OPTIONS,
};
export type TestOptions = OptionValues<typeof TEST_OPTIONS>;
/** What a run of the test needs. How the operator is asked is its caller's business. */
export type BenchOptions = Omit<TestOptions, 'onPrompt'>;

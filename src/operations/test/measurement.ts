import type { Code, StringWhenPublished } from '../../core/codes.js';
import { round } from '../../core/text.js';

/** Each measurement's name, and the code of the finding if it fails. */
export const FAILURE_CODES = {
  'memory errors': 'memory-errors',
  'mask errors': 'mask-errors',
  'table errors': 'table-errors',
  'trim or table mismatches': 'trim-or-table-mismatches',
  'dead pixels': 'dead-pixels',
  frames: 'frames',
  'new bad pixels': 'new-bad-pixels',
  'lowest ambient': 'lowest-ambient',
  'highest ambient': 'highest-ambient',
  'frame rate': 'frame-rate',
  'dropped frames': 'dropped-frames',
  'pixels without a value': 'pixels-without-a-value',
  'fixed pattern': 'fixed-pattern',
  frozen: 'frozen',
  'changed memory': 'changed-memory',
  'edge width': 'edge-width',
  'offset error': 'offset-error',
  'gain error': 'gain-error',
  'hot flat error': 'hot-flat-error',
  mean: 'mean',
  NETD: 'netd',
  spread: 'spread',
} satisfies Record<string, Code>;

/** One line of a test's result. `info` has no limit; `skipped` does not apply to this source. */
export interface Measurement<Name extends string = StringWhenPublished<keyof typeof FAILURE_CODES>> {
  name: Name;
  step?: string;
  region?: string;
  status: 'pass' | 'fail' | 'info' | 'skipped';
  value: number | null;
  unit: string;
  min?: number;
  max?: number;
  detail?: string;
}

/** One measurement of one region under one set of limits, whatever its value. */
export type Characteristic = Pick<Measurement<string>, 'name' | 'step' | 'region' | 'unit' | 'min' | 'max'>;

type Reading = Omit<Measurement, 'status' | 'value'> & { value: number | null | undefined };

/** Against a limit, a value that is missing fails. */
export function measure({ value, ...rest }: Reading): Measurement {
  const { min, max } = rest;
  const known = typeof value === 'number' && Number.isFinite(value);
  const passes = known && value >= (min ?? -Infinity) && value <= (max ?? Infinity);
  const status = min === undefined && max === undefined ? 'info' : passes ? 'pass' : 'fail';
  return { ...rest, status, value: known ? round(value, 4) : null };
}

/** A count of faults, of which none is allowed. */
export function faultCount(name: Measurement['name'], value: number, detail: string | undefined): Measurement {
  return measure({ name, value, unit: '', max: 0, detail: detail || undefined });
}

export function skipped(name: Measurement['name'], detail: string): Measurement {
  return { name, status: 'skipped', value: null, unit: '', detail };
}

export function measurementTitle({ name, step, region }: Characteristic): string {
  return [step, region, name].filter((part) => part !== undefined).join(': ');
}

export function valueText({ value, unit, status }: Measurement): string {
  if (value === null) return status === 'skipped' ? '–' : 'no value';
  return `${round(value, unit === 'mK' ? 0 : 2)} ${unit}`.trim();
}

export function limitText({ min, max, unit }: Characteristic): string {
  const [low, high] = [min, max].map((bound) => (bound === undefined ? undefined : round(bound, 3)));
  if (low === undefined && high === undefined) return '';
  const bounds = low === undefined ? `≤ ${high}` : high === undefined ? `≥ ${low}` : `${low} to ${high}`;
  return `${bounds} ${unit}`.trim();
}

export function failureText(measurement: Measurement): string {
  const { detail } = measurement;
  const found = measurement.value === null ? 'could not be measured' : `is ${valueText(measurement)}`;
  const sentence = `${measurementTitle(measurement)} ${found}; the limit is ${limitText(measurement)}.`;
  return detail ? `${sentence} ${detail}` : sentence;
}

import { limitText, measurementTitle, type Measurement } from '../test/measurement.js';

/** One measurement of one region under one set of limits. Values that were judged differently are not pooled. */
export type Characteristic = Pick<Measurement<string>, 'name' | 'step' | 'region' | 'unit' | 'min' | 'max'>;

const UNMEASURED = { status: 'info', value: null } as const;

export function titleOf(characteristic: Characteristic): string {
  return measurementTitle({ ...characteristic, ...UNMEASURED });
}

export function boundsOf(characteristic: Characteristic): string {
  return limitText({ ...characteristic, ...UNMEASURED });
}

// What keeps a bench from a verdict, and must never count against the unit.
import { sameBytes } from '../../core/bytes.js';
import type { SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { sameSize } from '../../core/models/catalog.js';
import { failureText, type Measurement } from './measurement.js';

/** A kit and its network set the pace, and may give no ambient or no memory. Only another failure can be the unit's. */
export function assertNoKitFault(measurements: Measurement[]): void {
  const failed = measurements.filter(({ status }) => status === 'fail');
  const isKits = ({ name, value }: Measurement): boolean =>
    name === 'dropped frames' ||
    name === 'frame rate' ||
    ((name.endsWith(' ambient') || name === 'dead pixels') && value === null);
  if (failed.length === 0 || !failed.every(isKits)) return;
  throw htpaError(
    'kit-fault',
    `A limit is missed through the kit, its network or this computer, and not through the unit: ${failed.map(failureText).join(' ')}`,
    'Use a cable, give a kit that sends no memory its dump with --calibration, or take that limit out. Then test the unit again.',
  );
}

/** IDs can repeat between parts, so the memories are compared too. */
export function assertSameUnit(first: SourceInfo, next: SourceInfo): void {
  const differ = <Value>(
    of: (info: SourceInfo) => Value | undefined,
    same: (a: Value, b: Value) => boolean = Object.is,
  ): boolean => {
    const [a, b] = [of(first), of(next)];
    return a !== undefined && b !== undefined && !same(a, b);
  };
  const difference = [
    !sameSize(first, next) && 'their sizes',
    differ(({ deviceId }) => deviceId) && `their device IDs, ${first.deviceId} and ${next.deviceId},`,
    differ(({ ownMemory, memory }) => (ownMemory ?? memory)?.bytes, sameBytes) && 'their memories',
    differ(({ memory }) => memory?.bytes, sameBytes) && 'their calibrations',
    differ(({ provenance: { flip, rotate } }) => `${flip} ${rotate}`) && 'their flips or rotations',
  ].find(Boolean);
  if (!difference) return;
  throw htpaError(
    'different-units',
    `The steps were not taken with one sensor in one way: ${difference} differ.`,
    'Take all steps of a unit with that unit, and test again.',
  );
}

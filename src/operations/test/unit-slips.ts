// Limits that were typed in another unit scrap good parts, or pass any.
import type { Warn } from '../../core/findings.js';
import { roomDoubt, targetDoubt, toleranceDoubt, warnOfUnit } from '../../core/suspect-units.js';
import { quote } from '../../core/text.js';
import type { Region } from './limits.js';
import type { Measurement } from './measurement.js';
import type { Step } from './steps.js';

/** A sensor may be specified up to 85 °C, so a limit on its ambient is never taken for °F. */
const HOTTEST_AMBIENT_C = 125;

/** `measurements` are those of this step, and `flatC` is what it read if it is a flat. */
export function warnOfUnitSlips(
  step: Step,
  regions: Region[],
  measurements: Measurement[],
  flatC: number | undefined,
  warn: Warn,
): void {
  for (const key of ['minAmbientC', 'maxAmbientC'] as const)
    if (key === 'minAmbientC' || (step[key] ?? 0) > HOTTEST_AMBIENT_C) warnOfUnit(key, roomDoubt(step[key]), warn);
  for (const key of ['maxOffsetK', 'maxJumpK'] as const) warnOfUnit(key, toleranceDoubt(step[key]), warn);
  warnOfUnit(`the ${step.flat} flat`, targetDoubt(step.expectC ?? NaN, flatC ?? NaN), warn);
  for (const { name, expectC = NaN, toleranceK, maxSpreadK } of regions) {
    const readC = measurements.find((each) => each.region === name && each.name === 'mean')?.value ?? NaN;
    warnOfUnit(`expectC in ${quote(name)}`, targetDoubt(expectC, readC), warn);
    warnOfUnit(`toleranceK in ${quote(name)}`, toleranceDoubt(toleranceK), warn);
    warnOfUnit(`maxSpreadK in ${quote(name)}`, toleranceDoubt(maxSpreadK), warn);
  }
}

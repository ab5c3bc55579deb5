import type { Recording } from '../../engine/source.js';
import { convertUnit, TEMPERATURE_UNITS, type TemperatureUnit } from '../../engine/units.js';
import { usageError } from '../../errors.js';
import type { Warn } from '../../findings.js';
import { Lookahead } from '../../io/lookahead.js';
import { median, within } from '../../statistics.js';

/** Looks at the first frame without using it up. */
function typicalValue(recording: Recording): number {
  const frames = new Lookahead(recording.frames()[Symbol.iterator]());
  recording.frames = () => frames;
  const first = frames.peek();
  return first && 'values' in first ? median(first.values) : NaN;
}

/**
 * Gives a unit to a bare grid of numbers. Only dK can be told from the numbers alone. With `nearDk`, the typical
 * temperature that the grid is expected to show, it is the unit that comes closest to that.
 */
export function settleUnit(
  recording: Recording,
  warn: Warn,
  nearDk?: number,
  among: readonly TemperatureUnit[] = TEMPERATURE_UNITS,
): void {
  const { info } = recording;
  if (info.unit) return;
  const typical = typicalValue(recording);
  const distance = (unit: TemperatureUnit): number => Math.abs(convertUnit(typical, unit, 'dK') - (nearDk ?? NaN));
  if (nearDk !== undefined) info.unit = among.toSorted((a, b) => distance(a) - distance(b))[0];
  else if (within(typical, [2000, 15_000])) info.unit = 'dK';
  else {
    throw usageError(
      'no-unit',
      `${info.name} does not say its unit, and values around ${typical} could be in several.`,
      'Name it with --input-unit C, K, F, dK or digits.',
    );
  }
  warn(
    'assumed-unit',
    `${info.name} does not say its unit. Going by its values it is ${info.unit}; --input-unit overrides that.`,
  );
}

import type { Recording, SourceInfo } from '../../core/engine/source.js';
import { convertUnit, TEMPERATURE_UNITS, type TemperatureUnit, type Unit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { median, within } from '../../core/statistics.js';
import { round } from '../../core/text.js';
import { Lookahead } from '../io/lookahead.js';

/** Raw digits lie above this, and everyday temperatures in other units below. */
export const LIKELY_DK = [2000, 15_000] as const;
/** Outside that range, only so close an agreement with the expected temperature shows dK. */
const CLOSE_FRACTION = 0.1;

/** Looks at the first frame without using it up. */
function typicalValue(recording: Recording): number {
  const frames = new Lookahead(recording.frames()[Symbol.iterator]());
  recording.frames = () => frames;
  const first = frames.peek();
  return first && 'values' in first ? median(first.values) : NaN;
}

function assume(info: SourceInfo, unit: Unit, typical: number, warn: Warn): void {
  info.unit = unit;
  if (unit === 'digits') info.stage = 'raw';
  warn(
    'assumed-unit',
    `${info.name} does not say its unit. Going by its values it is ${unit} (they are around ${round(typical, 2)}); --input-unit overrides that.`,
  );
}

/** Gives a unit to a bare grid of numbers. Only dK can be told from the numbers alone. */
export function settleUnit(recording: Recording, warn: Warn): void {
  const { info } = recording;
  if (info.unit) return;
  const typical = typicalValue(recording);
  if (!within(typical, LIKELY_DK)) {
    throw htpaError(
      'no-unit',
      `${info.name} does not say its unit, and ${Number.isNaN(typical) ? 'its values' : `values around ${round(typical, 1)}`} could be in several.`,
      'Name it with --input-unit C, K, F, dK or digits.',
    );
  }
  assume(info, 'dK', typical, warn);
}

/** Takes a bare grid for raw digits if its values are too large for anything else. */
export function settleIfDigits(recording: Recording, warn: Warn): void {
  if (recording.info.unit) return;
  const typical = typicalValue(recording);
  if (typical > LIKELY_DK[1]) assume(recording.info, 'digits', typical, warn);
}

/** Gives a bare grid the unit that brings it closest to `nearDk`, the temperature that it is expected to show. */
export function settleUnitNear(
  recording: Recording,
  warn: Warn,
  nearDk: number,
  among: readonly TemperatureUnit[] = TEMPERATURE_UNITS,
): void {
  if (recording.info.unit) return;
  const typical = typicalValue(recording);
  const distance = (unit: TemperatureUnit): number => Math.abs(convertUnit(typical, unit, 'dK') - nearDk);
  // Taking other values for dK would shrink their differences tenfold.
  const mayBeDk = within(typical, LIKELY_DK) || distance('dK') < CLOSE_FRACTION * nearDk;
  const [closest] = among.filter((unit) => unit !== 'dK' || mayBeDk).sort((a, b) => distance(a) - distance(b));
  assume(recording.info, !mayBeDk && typical > LIKELY_DK[1] ? 'digits' : closest, typical, warn);
}

// Whether a typed value makes more sense in another unit than in the one that it is taken in.
import { convertUnit, UNIT_SYMBOLS, type Unit } from './engine/units.js';
import type { Warn } from './findings.js';
import { within, type Range } from './statistics.js';
import { round } from './text.js';

/** The temperatures of a room, in °C. Few are taken for °F, since those numbers are also an oven's in °C. */
const ROOM_C = { K: [-30, 70], dK: [-30, 70], F: [17, 35] } as const;
const OTHER_UNITS = ['K', 'dK', 'F'] as const;

function doubtText(celsius: number, unit: keyof typeof ROOM_C | undefined): string | undefined {
  if (!unit) return undefined;
  const meant = round(convertUnit(celsius, unit, 'C'), 1);
  return `is taken as ${celsius} °C. If you meant ${celsius} ${UNIT_SYMBOLS[unit]}, give ${meant}.`;
}

/** For a temperature of the surroundings. Like the others here, it returns a sentence without its subject. */
export function roomDoubt(celsius: unknown): string | undefined {
  if (typeof celsius !== 'number') return undefined;
  const unit = OTHER_UNITS.find((each) => within(convertUnit(celsius, each, 'C'), ROOM_C[each]));
  return doubtText(celsius, unit);
}

/** A target may have any temperature, so only what the sensor reads can give its unit away. */
export function targetDoubt(celsius: number, readC: number): string | undefined {
  const missIn = (unit: keyof typeof ROOM_C): number => Math.abs(convertUnit(celsius, unit, 'C') - readC);
  const [likeliest] = OTHER_UNITS.toSorted((a, b) => missIn(a) - missIn(b));
  return doubtText(celsius, Math.max(3, missIn(likeliest)) < Math.abs(celsius - readC) / 3 ? likeliest : undefined);
}

/** A scale that holds none of the values shows one colour. */
export function rangeDoubt(scale: Range, values: Range, unit: Unit): string | undefined {
  if (values.min > values.max || (scale.min <= values.max && scale.max >= values.min)) return undefined;
  return `is taken as ${scale.min} to ${scale.max} ${UNIT_SYMBOLS[unit]}, but the frames run from ${values.min} to ${values.max}.`;
}

/** For an ambient in dK, as the tables have it. */
export function tableAmbientDoubt({ ambientDk }: { ambientDk: number }): string | undefined {
  const unit = (['C', 'K'] as const).find((each) => within(convertUnit(ambientDk, each, 'C'), ROOM_C.K));
  if (!unit) return undefined;
  const meant = Math.round(convertUnit(ambientDk, unit, 'dK'));
  return `has an ambient of ${ambientDk} dK. If you meant ${ambientDk} ${UNIT_SYMBOLS[unit]}, give ${meant}.`;
}

/** Only polished metal is this low. It is more often a percentage that was divided twice, or a zero too many. */
export function fractionDoubt(fraction: unknown): string | undefined {
  if (typeof fraction !== 'number' || !within(fraction, [Number.MIN_VALUE, 0.1])) return undefined;
  const meant = fraction * (fraction <= 0.01 ? 100 : 10);
  return `is taken as ${round(100 * fraction, 4)} %. If you meant ${round(100 * meant, 2)} %, give ${round(meant, 4)}.`;
}

/** A difference this wide passes anything. */
export function toleranceDoubt(kelvin: unknown): string | undefined {
  if (typeof kelvin !== 'number' || kelvin < 100) return undefined;
  return `is taken as ${kelvin} K. If you meant ${kelvin} mK, give ${kelvin / 1000}.`;
}

export function warnOfUnit(name: string, doubt: string | undefined, warn: Warn): void {
  if (doubt) warn('suspect-unit', `The value of ${name} ${doubt}`);
}

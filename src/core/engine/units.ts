export const TEMPERATURE_UNITS = ['C', 'K', 'F', 'dK'] as const;
export type TemperatureUnit = (typeof TEMPERATURE_UNITS)[number];
export type Unit = TemperatureUnit | 'digits';

/** Heimann's zero, not 2731.5: their tables and their software use it. */
const ZERO_CELSIUS_DK = 2732;

/** value × scale + shift */
export interface Linear {
  scale: number;
  shift: number;
}

const FROM_DK: Record<TemperatureUnit, Linear> = {
  C: { scale: 0.1, shift: -ZERO_CELSIUS_DK / 10 },
  K: { scale: 0.1, shift: 0 },
  F: { scale: 0.18, shift: 32 - 0.18 * ZERO_CELSIUS_DK },
  dK: { scale: 1, shift: 0 },
};

export const UNIT_SYMBOLS: Record<Unit, string> = { C: '°C', K: 'K', F: '°F', dK: 'dK', digits: 'digits' };

/** Digits are left as they are. */
export function conversion(from: Unit, to: Unit): Linear {
  if (from === to || from === 'digits' || to === 'digits') return { scale: 1, shift: 0 };
  const scale = FROM_DK[to].scale / FROM_DK[from].scale;
  return { scale, shift: FROM_DK[to].shift - FROM_DK[from].shift * scale };
}

export function convertUnit(value: number, from: Unit, to: Unit): number {
  const { scale, shift } = conversion(from, to);
  return value * scale + shift;
}

/** Ambient is a temperature even where the pixels are digits. */
export function ambientUnit(unit: Unit): TemperatureUnit {
  return unit === 'digits' ? 'C' : unit;
}

/** Enough for 0.01 K. */
export function decimalsOf(unit: Unit): number {
  return unit === 'dK' ? 1 : 2;
}

export function withUnit(value: number, unit: Unit): string {
  return Number.isFinite(value) ? `${value.toFixed(decimalsOf(unit))} ${UNIT_SYMBOLS[unit]}` : 'no value';
}

export function inDisplayUnit(dK: number, unit: TemperatureUnit = 'C'): string {
  return withUnit(convertUnit(dK, 'dK', unit), unit);
}

/** Takes any case, and a degree sign in any code page. */
export function parseUnit(text: string): Unit | undefined {
  const letters = text.replace(/[^a-z]/gi, '').toLowerCase();
  return [...TEMPERATURE_UNITS, 'digits' as const].find((unit) => unit.toLowerCase() === letters);
}

// Commands for the user to paste.
import type { Model } from '../core/models/model.js';
import type { DeviceOptions } from '../hw/open-sensor.js';

export function deviceWords(
  model: Model,
  { spi, i2c, kit, selectGpio, readyGpio, gpioChip, speed }: DeviceOptions,
): string[] {
  const wiring = { spi, i2c, 'select-gpio': selectGpio, 'ready-gpio': readyGpio, 'gpio-chip': gpioChip, speed };
  const flags = { model: model.name, ...(kit === undefined ? wiring : { kit }) };
  return Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, String(value)]));
}

export function commandLine(...words: string[]): string {
  const quoted = words.map((word) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return `htpa ${quoted.join(' ')}`;
}

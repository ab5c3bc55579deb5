// Commands for the user to paste.
import type { Model } from '../core/models/model.js';
import { SCENE } from '../core/provenance.js';
import type { DeviceOptions } from '../hw/open-sensor.js';
import type { FrameOptions } from './recipe.js';

function flagWords(flags: Record<string, string | number | undefined>): string[] {
  return Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, String(value)]));
}

export function deviceWords(
  model: Model,
  { spi, i2c, kit, selectGpio, readyGpio, gpioChip, speed }: DeviceOptions,
): string[] {
  const wiring = { spi, i2c, 'select-gpio': selectGpio, 'ready-gpio': readyGpio, 'gpio-chip': gpioChip, speed };
  return flagWords({ model: model.name, ...(kit === undefined ? wiring : { kit }) });
}

/** What changes the temperatures, so that a command which repeats a run gives the same ones. */
export function sceneWords(options: FrameOptions): string[] {
  const scene = SCENE.map(({ key, flag }) => [flag, options[key]] as const);
  return flagWords({ table: options.table, 'table-name': options.tableName, ...Object.fromEntries(scene) });
}

export function commandLine(...words: string[]): string {
  const quoted = words.map((word) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return `htpa ${quoted.join(' ')}`;
}

// Commands for the user to paste.
import type { Model } from '../core/models/model.js';
import { flagName, type OptionSet } from './options/option.js';
import { pick, SCENE_OPTIONS, WIRING_OPTIONS, type DeviceOptions, type FrameOptions } from './options/sets.js';

function flagWords(set: OptionSet, values: Record<string, unknown>): string[] {
  return Object.entries(set).flatMap(([name, entry]) => {
    const value = values[name] as string | number | undefined;
    return value === undefined ? [] : [`--${flagName(name, entry)}`, String(value)];
  });
}

export function deviceWords(model: Model, options: DeviceOptions): string[] {
  return ['--model', model.name, ...flagWords(options.kit === undefined ? WIRING_OPTIONS : pick('kit'), options)];
}

/** What changes the temperatures, so that a command which repeats a run gives the same ones. */
export function sceneWords(options: FrameOptions): string[] {
  return flagWords({ ...pick('table', 'tableName'), ...SCENE_OPTIONS }, options);
}

export function commandLine(...words: string[]): string {
  const quoted = words.map((word) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return `htpa ${quoted.join(' ')}`;
}

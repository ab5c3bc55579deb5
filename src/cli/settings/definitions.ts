// The options that are also an HTPA_* variable and a key of the settings files.
import { resolve } from 'node:path';
import { flagName, type OptionSet } from '../../session/options/option.js';
import { OPTIONS } from '../../session/options/table.js';

/** By their keys, which are the names of their flags. */
export const SETTINGS: OptionSet = Object.fromEntries(
  Object.entries(OPTIONS as OptionSet).flatMap(([name, entry]) =>
    entry.setting ? [[flagName(name, entry), entry]] : [],
  ),
);
export const SETTING_KEYS = Object.keys(SETTINGS);

export type SettingValues = Partial<Record<string, string | number>> & { model?: string; speed?: number };

export function isSettingKey(key: string): boolean {
  return Object.hasOwn(SETTINGS, key);
}

export function parseSetting(key: string, text: string, origin: string, folder?: string): string | number {
  const { parse, isPath } = SETTINGS[key];
  const value = parse?.(text, origin) as string | number;
  return isPath && folder !== undefined ? resolve(folder, String(value)) : value;
}

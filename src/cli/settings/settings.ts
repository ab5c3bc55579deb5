import { dirname, join, resolve } from 'node:path';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { quote } from '../../core/text.js';
import { configFolder } from '../../formats/io/folders.js';
import { readSettingsFile } from '../../formats/settings-file.js';
import { flagName, type OptionSet } from '../../session/options/option.js';
import { OPTIONS } from '../../session/options/table.js';

/** The options that are also an HTPA_* variable and a key of the settings files, by the names of their flags. */
export const SETTINGS: OptionSet = Object.fromEntries(
  Object.entries(OPTIONS as OptionSet).flatMap(([name, entry]) =>
    entry.setting ? [[flagName(name, entry), entry]] : [],
  ),
);
export const SETTING_KEYS = Object.keys(SETTINGS);

export type SettingValues = Partial<Record<string, string | number>> & { model?: string; speed?: number };

export function parseSetting(key: string, text: string, origin: string, folder?: string): string | number {
  const { parse, isPath } = SETTINGS[key];
  const value = parse?.(text, origin) as string | number;
  return isPath && folder !== undefined ? resolve(folder, String(value)) : value;
}

export const LOCAL_FILE = './htpa.json';

export function userFile(): string {
  return join(configFolder(), 'config.json');
}

interface Layer {
  texts: Partial<Record<string, string>>;
  source: (key: string) => string;
  folder?: string;
}

function variableOf(key: string): string {
  return `HTPA_${key.toUpperCase().replaceAll('-', '_')}`;
}

function fileLayer(path: string, warn: Warn): Layer {
  const texts: Layer['texts'] = {};
  for (const [key, value] of Object.entries(readSettingsFile(path, SETTING_KEYS, warn))) {
    if (!SETTING_KEYS.includes(key)) {
      const cure = `Mend it, or remove it with "htpa config unset${path === LOCAL_FILE ? ' --local' : ''} KEY". The keys are ${SETTING_KEYS.join(', ')}.`;
      throw htpaError('bad-settings', `${path} has the unknown setting ${quote(key)}.`, cure);
    }
    if (value !== null && value !== '') texts[key] = typeof value === 'string' ? value : JSON.stringify(value);
  }
  return { texts, source: () => path, folder: dirname(path) };
}

/** Each value comes from the flag, then HTPA_*, then ./htpa.json, then the user's file. */
export class Settings {
  private loaded?: Layer[];

  constructor(
    private readonly flags: object,
    private readonly warn: Warn,
  ) {}

  /** Read late, so that a broken settings file stops no command that has no use for it. */
  private get layers(): Layer[] {
    const variables = SETTING_KEYS.map((key) => [key, process.env[variableOf(key)] || undefined]);
    return (this.loaded ??= [
      { texts: this.flags, source: (key) => `--${key}` },
      { texts: Object.fromEntries(variables) as Layer['texts'], source: variableOf },
      fileLayer(LOCAL_FILE, this.warn),
      fileLayer(userFile(), this.warn),
    ]);
  }

  /** The flag, the variable or the file that gives the value. */
  sourceOf(key: string): string | undefined {
    return this.layers.find(({ texts }) => texts[key] !== undefined)?.source(key);
  }

  get<Key extends string>(key: Key): SettingValues[Key] | undefined {
    for (const { texts, source, folder } of this.layers) {
      const text = texts[key];
      const origin = folder === undefined ? source(key) : `${key} in ${source(key)}`;
      if (text !== undefined) return parseSetting(key, text, origin, folder);
    }
    return undefined;
  }
}

import { Flags } from '@oclif/core';
import type { Warn } from '../../core/findings.js';
import { readSettingsFile, type StoredSettings } from '../../core/formats/settings-file.js';
import { SETTING_KEYS } from './definitions.js';
import { LOCAL_FILE, userFile } from './settings.js';

export const localFlag = { local: Flags.boolean({ summary: `Change ${LOCAL_FILE}, not your own settings file.` }) };

/** The file that `config set` and `config unset` change, unchecked, so that a bad value can be mended. */
export function savedSettings(local: boolean, warn: Warn): { file: string; stored: StoredSettings } {
  const file = local ? LOCAL_FILE : userFile();
  return { file, stored: readSettingsFile(file, SETTING_KEYS, warn) };
}

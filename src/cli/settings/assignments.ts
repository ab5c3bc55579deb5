import { usageError } from '../../core/errors.js';
import { canonicalKey } from '../../core/formats/io/json-file.js';
import { quote } from '../../core/text.js';
import { isSettingKey, parseSetting, SETTING_KEYS, type SettingKey, type SettingValues } from './definitions.js';

export function settingKey(text: string): SettingKey {
  const key = canonicalKey(text, SETTING_KEYS);
  if (isSettingKey(key)) return key;
  throw usageError(
    'unknown-setting',
    `There is no setting ${quote(text)}.`,
    `The settings are ${SETTING_KEYS.join(', ')}.`,
  );
}

/** Reads KEY=VALUE words. Paths are made absolute, so that they hold from any folder. */
export function parseAssignments(words: string[]): SettingValues {
  const entries = words.map((word) => {
    const equals = word.indexOf('=');
    if (equals < 0) throw usageError('usage', `${quote(word)} is not KEY=VALUE.`, 'Write, say, model=120x84d-r2.');
    const key = settingKey(word.slice(0, equals));
    return [key, parseSetting(key, word.slice(equals + 1), key, '.')];
  });
  return Object.fromEntries(entries) as SettingValues;
}

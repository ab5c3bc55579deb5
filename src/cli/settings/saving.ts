// What `config set` and `config unset` do to a settings file.
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { findModelIfNamed } from '../../core/models/naming.js';
import { speedFor } from '../../core/models/timing.js';
import { assertTrimsFit, namedTrims } from '../../core/models/trims.js';
import { didYouMean, likelyNames } from '../../core/suggestions.js';
import { warnOfUnit } from '../../core/suspect-units.js';
import { quote } from '../../core/text.js';
import { canonicalKey } from '../../formats/io/json-file.js';
import { readSettingsFile, writeSettingsFile, type StoredSettings } from '../../formats/settings-file.js';
import type { FlagValues } from '../flags.js';
import { trimsFrom } from '../options.js';
import {
  LOCAL_FILE,
  parseSetting,
  SETTING_KEYS,
  SETTINGS,
  Settings,
  userFile,
  type SettingValues,
} from './settings.js';

function settingKey(text: string): string {
  const key = canonicalKey(text, SETTING_KEYS);
  if (SETTING_KEYS.includes(key)) return key;
  throw htpaError(
    'unknown-setting',
    `There is no setting ${quote(text)}.`,
    `${didYouMean(likelyNames(text, SETTING_KEYS))} The settings are ${SETTING_KEYS.join(', ')}.`.trim(),
  );
}

/** Reads KEY=VALUE words. Paths are made absolute, so that they hold from any folder. */
function parseAssignments(words: string[]): SettingValues {
  const isKeyAndValue = words.length === 2 && !words.some((word) => word.includes('='));
  const entries = (isKeyAndValue ? [words.join('=')] : words).map((word) => {
    const equals = word.indexOf('=');
    if (equals < 0) throw htpaError('usage', `${quote(word)} is not KEY=VALUE.`, 'Write, say, model=120x84d-r2.');
    const key = settingKey(word.slice(0, equals));
    return [key, parseSetting(key, word.slice(equals + 1), key, '.')];
  });
  return Object.fromEntries(entries) as SettingValues;
}

/** Beside KEY=VALUE words, or with --store, a device flag says which sensor is meant, and is not saved. */
export function valuesToSave(words: string[], flags: FlagValues, warn: Warn): SettingValues {
  const given = SETTING_KEYS.filter((key) => flags[key] !== undefined);
  const unsaved = words.length > 0 || flags.store ? given.filter((key) => SETTINGS[key].group === 'DEVICE') : [];
  for (const key of flags.store ? [] : unsaved)
    warn(
      'not-saved',
      `--${key} is not saved when there are KEY=VALUE words. To save it, write ${key}=${String(flags[key])}.`,
    );
  const fromFlags = given
    .filter((key) => !unsaved.includes(key))
    .map((key) => [key, parseSetting(key, String(flags[key]), `--${key}`, '.')]);
  const values = { ...(Object.fromEntries(fromFlags) as SettingValues), ...parseAssignments(words) };
  if (Object.keys(values).length > 0) return values;
  const example = flags.store ? 'mbit=11' : 'model=120x84d-r2';
  throw htpaError('usage', 'No setting is given.', `Write, say, ${example}. "htpa config show" lists the keys.`);
}

/** Unchecked, so that a bad value can be mended. */
function savedSettings(local: boolean, warn: Warn): { file: string; stored: StoredSettings } {
  const file = local ? LOCAL_FILE : userFile();
  return { file, stored: readSettingsFile(file, SETTING_KEYS, warn) };
}

export function saveSettings(
  values: SettingValues,
  flags: FlagValues,
  warn: Warn,
): { file: string; set: SettingValues } {
  const { file, stored } = savedSettings(flags.local === true, warn);
  const settings = new Settings(flags, warn);
  const trims = trimsFrom((name) => values[name] ?? (values.model === undefined ? undefined : settings.get(name)));
  const hasTrims = namedTrims(trims).length > 0;
  const model = findModelIfNamed(
    hasTrims || values.speed !== undefined ? (values.model ?? settings.get('model')) : undefined,
  );
  if (model) {
    assertTrimsFit(model, trims);
    speedFor(model, values.speed);
  } else if (hasTrims)
    warn('no-model', 'No model is set, so the trims will be checked against it at the next capture.');
  if (hasTrims)
    warn(
      'saved-trims',
      'Saved trims apply to every capture. Where they differ from the calibration, temperatures are invalid.',
    );
  for (const [key, value] of Object.entries(values)) warnOfUnit(key, SETTINGS[key].doubt?.(value), warn);
  writeSettingsFile(file, { ...stored, ...values });
  const after = new Settings({}, warn);
  for (const key of Object.keys(values)) {
    const source = after.sourceOf(key);
    if (source !== file) warn('shadowed', `${key} is saved, but ${source} comes first.`);
  }
  return { file, set: values };
}

export function removeSettings(words: string[], local: boolean, warn: Warn): { file: string; removed: string[] } {
  const { file, stored } = savedSettings(local, warn);
  const keys = words.map((word) => (Object.hasOwn(stored, word) ? word : settingKey(word)));
  const removed = keys.filter((key) => Object.hasOwn(stored, key));
  for (const key of keys.filter((each) => !removed.includes(each)))
    warn('not-set', `${key} is not set in ${file}. "htpa config show" says where it comes from.`);
  if (removed.length > 0)
    writeSettingsFile(file, Object.fromEntries(Object.entries(stored).filter(([key]) => !removed.includes(key))));
  return { file, removed };
}

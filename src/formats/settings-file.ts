import { dirname } from 'node:path';
import { htpaError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import type { ByteReader } from './io/byte-reader.js';
import { newerVersionError } from './io/file-errors.js';
import { exists, makeFolder } from './io/folders.js';
import { isRecord, readEditedJson } from './io/json-file.js';
import { RunFiles } from './io/run-files.js';

const VERSION = 1;

export type StoredSettings = Record<string, unknown>;

export function parseSettingsFile(reader: ByteReader, keys: readonly string[], warn: Warn): StoredSettings {
  const value = readEditedJson(reader, [...keys, 'version'], warn);
  if (!isRecord(value)) {
    throw htpaError(
      'bad-settings',
      `${reader.name} is not a JSON object.`,
      'Mend it, or delete it and use "htpa config set".',
    );
  }
  const { version = VERSION, ...settings } = value;
  if (version !== VERSION && version !== String(VERSION)) {
    throw newerVersionError(reader.name, 'a settings file', JSON.stringify(version), VERSION);
  }
  return settings;
}

/** A file that is not there has no settings. */
export function readSettingsFile(path: string, keys: readonly string[], warn: Warn): StoredSettings {
  return exists(path) ? new RunFiles().read(path, (reader) => parseSettingsFile(reader, keys, warn)) : {};
}

export function writeSettingsFile(path: string, settings: StoredSettings): void {
  makeFolder(dirname(path));
  new RunFiles().write(path, `${JSON.stringify({ version: VERSION, ...settings }, null, 2)}\n`, { overwrite: true });
}

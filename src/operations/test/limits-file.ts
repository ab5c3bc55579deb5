import type { Warn } from '../../core/findings.js';
import type { ByteReader } from '../../formats/io/byte-reader.js';
import { parseNumber } from '../../formats/io/delimited.js';
import { newerVersionError } from '../../formats/io/file-errors.js';
import { isRecord, readEditedJson } from '../../formats/io/json-file.js';
import { LIMIT_KEYS, validateLimits, type Limits } from './limits.js';

/** Spreadsheet exports put numbers in quotes, perhaps with a decimal comma. */
function withNumbers(value: unknown, key = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => withNumbers(item));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withNumbers(item, name)]));
  if (key === 'name' || key === 'prompt') return typeof value === 'number' ? String(value) : value;
  return typeof value === 'string' ? (parseNumber(value) ?? value) : value;
}

export function parseLimits(reader: ByteReader, warn: Warn): Limits {
  const value = withNumbers(readEditedJson(reader, LIMIT_KEYS, warn));
  if (isRecord(value) && typeof value.version === 'number' && value.version > 1) {
    throw newerVersionError(reader.name, 'a limits file', value.version, 1);
  }
  return validateLimits(reader.name, value);
}

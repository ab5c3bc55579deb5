// An operator who changes the serial but not the sensor, or the reverse, ships a unit that never passed.
import { join } from 'node:path';
import { HtpaError, resultOrError } from '../../core/errors.js';
import { quote, sensorTitle } from '../../core/text.js';
import { subfolderNames } from '../../formats/io/folders.js';
import type { Run } from '../../session/run.js';
import { parseRecord, type StoredRecord } from './record-reader.js';
import { MEMORY_FILE, RECORD_FILE, type TestRecord } from './test-record.js';

/** The newest that are read: with this device ID, and with any. A test must not slow down, and `yield` reads all. */
const MOST_RECORDS = { ofId: 50, ofAny: 10 };

/** A record's folder begins with this, and its time follows. */
export function folderPrefix({ deviceId, model }: TestRecord): string {
  return `${deviceId ?? model ?? 'unknown'}-`;
}

/** Undefined where that cannot be told. */
function isSameSensor(earlier: StoredRecord, record: TestRecord, memoryHash?: string): boolean | undefined {
  if (earlier.sensorFingerprint && record.sensorFingerprint)
    return earlier.sensorFingerprint === record.sensorFingerprint;
  if (record.deviceId === null || typeof earlier.deviceId !== 'number') return undefined;
  // Older records have only the hash of the whole memory, which a correction changes, and a kit may give no memory.
  return earlier.deviceId === record.deviceId && (earlier.hashes?.[MEMORY_FILE] === memoryHash || undefined);
}

/** Those with a verdict and a serial, the newest first. */
function earlierRecords(record: TestRecord, folder: string, { files, warn }: Run): StoredRecord[] {
  const names = resultOrError(() => subfolderNames(folder));
  if (names instanceof HtpaError) warn('unreadable-folder', `${names.message} No earlier test was looked for.`);
  const byTime = (Array.isArray(names) ? names : [])
    .map((name) => ({ name, time: /\d{8}T\d{6}Z/.exec(name)?.[0] ?? '' }))
    .sort((a, b) => (a.time > b.time ? -1 : 1));
  const ofId = byTime.filter(({ name }) => name.startsWith(folderPrefix(record)));
  return [...new Set([...ofId.slice(0, MOST_RECORDS.ofId), ...byTime.slice(0, MOST_RECORDS.ofAny)])].flatMap(
    ({ name }) => {
      const earlier = resultOrError(() => files.glance(join(folder, name, RECORD_FILE), parseRecord));
      if (earlier instanceof HtpaError || earlier.outcome === 'ERROR' || !earlier.serial?.trim()) return [];
      return earlier.simulated === record.simulated ? earlier : [];
    },
  );
}

export function warnOfMixUps(record: TestRecord, memoryHash: string | undefined, folder: string, run: Run): void {
  const serial = record.serial?.trim();
  if (serial === '') run.warn('serial-missing', 'The serial is empty, so the unit is known only by its sensor.');
  if (!serial) return;
  const records = earlierRecords(record, folder, run);
  const find = (sameSerial: boolean): StoredRecord | undefined =>
    records.find(
      (each) =>
        (each.serial?.trim() === serial) === sameSerial && isSameSensor(each, record, memoryHash) === !sameSerial,
    );
  const [leftIn, notScanned] = [find(false), find(true)];
  if (leftIn)
    run.warn(
      'sensor-shared',
      `This very sensor was tested as ${quote(leftIn.serial?.trim() ?? '')} at ${leftIn.startedAt}, and now as ${quote(serial)}. Was it left in the socket?`,
    );
  if (notScanned)
    run.warn(
      'serial-shared',
      `${quote(serial)} was another sensor at ${notScanned.startedAt} (${sensorTitle(notScanned.model, notScanned.deviceId)}), with a ${notScanned.outcome}. Was the new serial scanned?`,
    );
}

// An operator who scans a new serial and forgets to change the sensor ships a unit that was never tested.
import { join } from 'node:path';
import { HtpaError, resultOrError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { subfolderNames } from '../../formats/io/folders.js';
import type { Run } from '../../session/run.js';
import { parseRecord, type StoredRecord } from './record-reader.js';
import { MEMORY_FILE, RECORD_FILE, type TestRecord } from './test-record.js';

/** Where all parts have one ID or none, a test must not slow down with every record. `yield` reads them all. */
const MOST_RECORDS = 50;

/** A record's folder begins with this. */
export function folderPrefix({ deviceId, model }: TestRecord): string {
  return `${deviceId ?? model ?? 'unknown'}-`;
}

function isSameSensor(earlier: StoredRecord, record: TestRecord, memoryHash: string | undefined): boolean {
  if (earlier.model !== record.model || earlier.simulated !== record.simulated) return false;
  if (earlier.sensorFingerprint) return earlier.sensorFingerprint === record.sensorFingerprint;
  // Older records have only the hash of the whole memory, and a kit may give no memory at all.
  return (record.sensorFingerprint ?? record.deviceId) !== null && earlier.hashes?.[MEMORY_FILE] === memoryHash;
}

export function warnOfEarlierSerial(
  record: TestRecord,
  memoryHash: string | undefined,
  records: string,
  run: Run,
): void {
  const serial = record.serial?.trim();
  const names = resultOrError(() => subfolderNames(records));
  if (!serial) return;
  if (names instanceof HtpaError)
    return run.warn('unreadable-folder', `${names.message} No earlier serial was looked for.`);
  const ofSensor = names.filter((name) => name.startsWith(folderPrefix(record)));
  for (const name of ofSensor.slice(-MOST_RECORDS).reverse()) {
    const earlier = resultOrError(() => run.files.glance(join(records, name, RECORD_FILE), parseRecord));
    if (earlier instanceof HtpaError || earlier.outcome === 'ERROR') continue;
    const other = earlier.serial?.trim();
    if (!other || other === serial || !isSameSensor(earlier, record, memoryHash)) continue;
    return run.warn(
      'sensor-shared',
      `This very sensor was tested as ${quote(other)} at ${earlier.startedAt}, and now as ${quote(serial)}. Was it left in the socket?`,
    );
  }
}

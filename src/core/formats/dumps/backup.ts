import { join } from 'node:path';
import { timestamp } from '../../text.js';
import { dataFolder, makeFolder, unusedPath } from '../io/folders.js';
import { writeWholeFile } from '../io/output-file.js';

/** Saves a memory image for good, and returns where. An earlier backup is never replaced. */
export function saveBackup(bytes: Uint8Array, sensorName: string, path?: string): string {
  const target =
    path ?? unusedPath(join(makeFolder(join(dataFolder(), 'backups')), `${sensorName}-${timestamp()}.bin`));
  return writeWholeFile(target, bytes, { durable: true });
}

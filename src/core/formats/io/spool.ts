import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from './file-errors.js';

/** Equal-sized records parked on disk, for formats that must see every frame before they can write the first. */
export class Spool {
  length = 0;
  private fd: number;
  private readonly name: string;

  constructor(folder: string) {
    this.name = `a temporary file in ${folder}`;
    this.fd = attempt('write', this.name, () => {
      const scratch = mkdtempSync(join(folder, '.htpa-'));
      const fd = openSync(join(scratch, 'spool'), 'w+');
      // Unlinked at once, so that even a killed run leaves nothing behind.
      rmSync(scratch, { recursive: true });
      return fd;
    });
  }

  append(record: Uint8Array): void {
    attempt('write', this.name, () => {
      for (let done = 0; done < record.length;) {
        done += writeSync(this.fd, record, done, record.length - done, this.length * record.length + done);
      }
    });
    this.length++;
  }

  readInto(record: Uint8Array, index: number): void {
    attempt('read', this.name, () => readSync(this.fd, record, 0, record.length, index * record.length));
  }

  close(): void {
    if (this.fd >= 0) closeSync(this.fd);
    this.fd = -1;
  }
}

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from './file-errors.js';
import { removeFile } from './folders.js';

/** Equal-sized records parked on disk, for formats that must see every frame before they can write the first. */
export class Spool {
  length = 0;
  private fd: number;
  private readonly name: string;
  private readonly path: string;

  constructor(folder: string) {
    this.name = `a temporary file in ${folder}`;
    this.path = join(folder, `.htpa-${randomUUID()}`);
    this.fd = attempt('write', this.name, () => openSync(this.path, 'wx+'));
    // Where an open file can lose its name, even a killed run leaves nothing behind.
    if (process.platform !== 'win32') removeFile(this.path);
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
    removeFile(this.path);
  }
}

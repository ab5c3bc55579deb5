import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../core/errors.js';
import { sleepSync } from '../../core/task.js';
import { attempt, ioError } from './file-errors.js';
import { removeFile, unusedPath, withSuffix } from './folders.js';
import { openPath, waitFor, type PipeWaiting } from './pipes.js';

export interface OutputOptions {
  overwrite?: boolean;
  /** Grow under the final name where that is free, so that a killed run leaves its data where it is expected. */
  inPlace?: boolean;
  /** Reach the disk before returning. Always so when a file is replaced. */
  durable?: boolean;
}

/** On Windows a virus scanner holds a new file for a moment, and it cannot be renamed meanwhile. */
const RENAME_TRIES = process.platform === 'win32' ? 40 : 1;

export function statOf(path: string): fs.Stats | undefined {
  return attempt('write', path, () => fs.statSync(path, { throwIfNoEntry: false }));
}

/** A file that takes its name only when it is complete, so that its predecessor is never lost. `RunFiles` makes them. */
export class OutputFile {
  readonly name: string;
  size = 0;
  private fd: number | undefined;
  private readonly target: string;
  /** Where the bytes go meanwhile. Undefined for a pipe or a device. */
  private readonly scratch: string | undefined;

  constructor(
    readonly path: string,
    private readonly options: OutputOptions,
    private readonly patience: PipeWaiting,
  ) {
    this.name = path === '-' ? 'standard output' : path;
    const stats = path === '-' ? undefined : statOf(path);
    // Replace what a link points to, not the link.
    this.target = stats?.isFile() && fs.lstatSync(path).isSymbolicLink() ? fs.realpathSync(path) : path;
    if (path !== '-' && (!stats || stats.isFile())) {
      this.scratch = options.inPlace && !stats ? path : unusedPath(withSuffix(this.target, `.partial-${process.pid}`));
    }
    const open = (): number => (this.scratch ? fs.openSync(this.scratch, 'wx') : openPath(path, 'w', patience));
    this.fd = path === '-' ? 1 : attempt('write', path, open);
  }

  get seekable(): boolean {
    return this.scratch !== undefined;
  }

  /** All or nothing: after a failure a file ends where it did before. */
  write(data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const fd = this.fd ?? -1;
    const toPipe = (from: number): number =>
      waitFor(() => fs.writeSync(fd, bytes, from), `${this.name}, whose reader`, this.patience);
    try {
      for (let done = 0; done < bytes.length;)
        done += this.seekable ? fs.writeSync(fd, bytes, done, bytes.length - done, this.size + done) : toPipe(done);
    } catch (cause) {
      if (this.seekable) attempt('write', this.name, () => fs.ftruncateSync(fd, this.size));
      throw ioError('write', this.name, cause);
    }
    this.size += bytes.length;
  }

  rewriteStart(bytes: Uint8Array): void {
    attempt('write', this.name, () => fs.writeSync(this.fd ?? -1, bytes, 0, bytes.length, 0));
  }

  /** Returns where the data is. What is not `complete` does not replace a file, and keeps its scratch name. */
  commit(complete = true): string {
    const { scratch, target, options } = this;
    return attempt('write', this.name, () => {
      const taken = scratch !== undefined && scratch !== target && fs.existsSync(target);
      this.close();
      // Windows flushes only a file that is open for writing.
      if (scratch && (taken || options.durable)) syncToDisk(scratch, 'r+');
      if (scratch === undefined || scratch === target) return this.name;
      if (taken && !(complete && options.overwrite)) return scratch;
      rename(scratch, target);
      if (options.durable) syncFolder(dirname(target));
      return this.name;
    });
  }

  discard(): void {
    this.close();
    if (this.scratch) removeFile(this.scratch);
  }

  /** Frees the descriptor of a file that is written but must wait for its name. */
  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined && this.path !== '-') fs.closeSync(fd);
  }
}

/** Makes finished files, and the entries of a folder, outlast a power loss. */
export function flushToDisk(paths: string[], folder: string): void {
  for (const path of paths) attempt('write', path, () => syncToDisk(path, 'r+'));
  attempt('write', folder, () => syncFolder(folder));
}

function rename(from: string, to: string, tries = RENAME_TRIES): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (tries === 1) throw error;
    sleepSync(50);
    rename(from, to, tries - 1);
  }
}

function syncToDisk(path: string, mode: 'r' | 'r+'): void {
  const fd = fs.openSync(path, mode);
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function syncFolder(path: string): void {
  try {
    syncToDisk(path, 'r');
  } catch (cause) {
    // Windows and some network shares have no way to do it.
    if (errnoOf(cause) === 'EIO') throw cause;
  }
}

import * as fs from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { errnoOf, fileError, interruptedError, unsafeError } from '../../errors.js';
import { sleepSync } from '../../task.js';
import { attempt, ioError } from './file-errors.js';

export interface OutputOptions {
  overwrite?: boolean;
  /** Grow under the final name where that is free, so that a killed run leaves its data where it is expected. */
  inPlace?: boolean;
  /** Reach the disk before returning. Always so when a file is replaced. */
  durable?: boolean;
  /** Once this is true, a pipe that takes nothing for a while is given up on. */
  isInterrupted?: () => boolean;
}

const MOST_STALL_MS = 1000;

function statOf(path: string): fs.Stats | undefined {
  return attempt('write', path, () => fs.statSync(path, { throwIfNoEntry: false }));
}

function existsError(path: string): Error {
  return unsafeError(
    'output-exists',
    `${path} already exists.`,
    'Choose another name, or replace it with --overwrite.',
  );
}

/** Fails early, before any work is done, for a path that could not be written in the end. */
export function assertWritable(path: string, overwrite = false): void {
  if (path === '-') return;
  const stats = statOf(path);
  if (stats?.isDirectory()) throw fileError('cannot-write', `Cannot write ${path}: it is a folder.`, 'Name a file.');
  if (stats?.isFile() && !overwrite) throw existsError(path);
  if (!stats || stats.isFile()) attempt('write', path, () => fs.accessSync(dirname(path), fs.constants.W_OK));
}

export function assertNotAnInput(output: string, inputs: (string | undefined)[]): void {
  const target = output === '-' ? undefined : statOf(output);
  const isTarget = (input: string | undefined): boolean => {
    const stats = input !== undefined && fs.existsSync(input) ? statOf(input) : undefined;
    return stats !== undefined && stats.ino === target?.ino && stats.dev === target.dev;
  };
  if (target?.isFile() && inputs.some(isTarget)) {
    throw unsafeError('output-is-input', `${output} is an input too, and would be lost.`, 'Choose another name.');
  }
}

export function withSuffix(path: string, suffix: string): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}${suffix}${extension}`;
}

/** A file that takes its name only when it is complete, so that its predecessor is never lost. `-` is stdout. */
export class OutputFile {
  readonly name: string;
  size = 0;
  private fd: number | undefined;
  private readonly target: string;
  /** Where the bytes go meanwhile. Undefined for a pipe or a device. */
  private readonly scratch: string | undefined;

  constructor(
    readonly path: string,
    private readonly options: OutputOptions = {},
  ) {
    assertWritable(path, options.overwrite);
    this.name = path === '-' ? 'standard output' : path;
    const stats = path === '-' ? undefined : statOf(path);
    // Replace what a link points to, not the link.
    this.target = stats?.isFile() && fs.lstatSync(path).isSymbolicLink() ? fs.realpathSync(path) : path;
    if (path !== '-' && (!stats || stats.isFile())) {
      this.scratch = options.inPlace && !stats ? path : withSuffix(this.target, `.partial-${process.pid}`);
    }
    this.fd =
      path === '-' ? 1 : attempt('write', path, () => fs.openSync(this.scratch ?? path, this.scratch ? 'wx' : 'w'));
  }

  get seekable(): boolean {
    return this.scratch !== undefined;
  }

  /** All or nothing: after a failure a file ends where it did before. */
  write(data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const fd = this.fd ?? -1;
    for (let done = 0, stalledMs = 0; done < bytes.length;) {
      try {
        done += fs.writeSync(fd, bytes, done, bytes.length - done, this.seekable ? this.size + done : null);
        stalledMs = 0;
      } catch (cause) {
        if (errnoOf(cause) === 'EAGAIN') {
          if (++stalledMs > MOST_STALL_MS && this.options.isInterrupted?.())
            throw interruptedError(`Gave up on ${this.name}, whose reader has stalled.`);
          sleepSync(1);
          continue;
        }
        if (this.seekable) attempt('write', this.name, () => fs.ftruncateSync(fd, this.size));
        throw ioError('write', this.name, cause);
      }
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
      if (scratch && (taken || options.durable)) syncToDisk(scratch);
      if (scratch === undefined || scratch === target) return this.name;
      if (taken && !(complete && options.overwrite)) return scratch;
      fs.renameSync(scratch, target);
      if (options.durable) syncToDisk(dirname(resolve(target)));
      return this.name;
    });
  }

  discard(): void {
    this.close();
    if (this.scratch) fs.rmSync(this.scratch, { force: true });
  }

  /** Frees the descriptor of a file that is written but must wait for its name. */
  close(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined && this.path !== '-') fs.closeSync(fd);
  }
}

function syncToDisk(path: string): void {
  if (process.platform === 'win32') return;
  const fd = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

export function writeWholeFile(path: string, data: Uint8Array | string, options: OutputOptions = {}): string {
  const file = new OutputFile(path, options);
  try {
    file.write(data);
    return file.commit();
  } catch (error) {
    file.discard();
    throw error;
  }
}

import { accessSync, constants, fstatSync, realpathSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { htpaError, type ErrorData, type HtpaError } from '../../core/errors.js';
import { ByteReader } from './byte-reader.js';
import { attempt, ifPossible } from './file-errors.js';
import { isFolder } from './folders.js';
import { OutputFile, statOf, type OutputOptions } from './output-file.js';
import type { PipeWaiting } from './pipes.js';

export interface FileRules extends PipeWaiting {
  /** Lets outputs replace files, but never one of the run's inputs. */
  overwrite?: boolean;
}

/** The same for every path and link to one regular file. Undefined for anything else. */
function identityOf(path: string, standardStream: 0 | 1): string | undefined {
  return ifPossible(() => {
    const stats = path === '-' ? fstatSync(standardStream, { bigint: true }) : statSync(path, { bigint: true });
    // Some file systems of Windows number every file 0.
    return stats.isFile() ? `${stats.dev}:${stats.ino || realpathSync.native(path)}` : undefined;
  });
}

/** Where a new file would be, through whatever links its folder is named. */
function placeOf(path: string): string {
  const folder = isFolder(dirname(path)) ? realpathSync(dirname(path)) : resolve(dirname(path));
  const place = join(folder, basename(path));
  return process.platform === 'linux' ? place : place.toLowerCase();
}

function liesIn(folder: string, path: string): boolean {
  return isFolder(folder) && realpathSync(path).startsWith(`${realpathSync(folder)}${sep}`);
}

const STANDARD_OUTPUT = 'Standard output';

/** Whether not even the error may be printed there. */
export function forbidsStandardOutput({ code, message }: ErrorData): boolean {
  return code === 'output-is-input' && message.startsWith(STANDARD_OUTPUT);
}

function lostInputError(output: string): HtpaError {
  const name = output === '-' ? STANDARD_OUTPUT : output;
  return htpaError('output-is-input', `${name} is an input too, and would be lost.`, 'Choose another name.');
}

/** Every file that one run reads or writes is opened here, so that no output can be an input, whichever comes first. */
export class RunFiles {
  /** Paths, by identity. */
  private readonly inputs = new Map<string, string>();
  private readonly perhapsInputs = new Map<string, (path: string) => boolean>();
  private readonly folders: string[] = [];
  private readonly outputs = new Map<string, string>();

  constructor(private readonly rules: FileRules = {}) {}

  /** For the `RunFiles` of another thread. */
  get handOver(): { overwrite?: boolean; inputs: string[] } {
    return { overwrite: this.rules.overwrite, inputs: [...this.inputs.values()] };
  }

  /** Makes these inputs, even if the run fails before it reads them. */
  protect(...paths: (string | undefined)[]): this {
    for (const path of paths.filter((each) => each !== undefined)) {
      const identity = identityOf(path, 0);
      if (identity === undefined) continue;
      this.inputs.set(identity, path);
      if (this.outputs.has(identity)) throw lostInputError(this.outputs.get(identity) ?? path);
    }
    return this;
  }

  /** The same, for those that pass a test which is too slow to run on all of them. */
  protectIf(paths: string[], test: (path: string) => boolean): void {
    for (const path of paths) this.perhapsInputs.set(identityOf(path, 0) ?? path, test);
  }

  /** No output may replace a file that lies in this folder, or below it. */
  protectFolder(folder: string): void {
    this.folders.push(folder);
  }

  /** A report is an output too. */
  assertStandardOutputIsNoInput(): void {
    this.assertWritable('-');
  }

  /** `-` is standard input. */
  open(path: string): ByteReader {
    this.protect(path);
    return ByteReader.open(path, this.rules);
  }

  read<Result>(path: string, use: (reader: ByteReader) => Result): Result {
    return this.protect(path).glance(path, use);
  }

  /** Reads a file without making it an input: to see what it is, or because it is htpa's own to update. */
  glance<Result>(path: string, use: (reader: ByteReader) => Result): Result {
    const reader = ByteReader.open(path, this.rules);
    try {
      return use(reader);
    } finally {
      reader.close();
    }
  }

  /** Call once for each output before any work is done. Fails for one that could not be written in the end. */
  claim(path: string | undefined, overwrite = this.rules.overwrite): void {
    if (path === undefined) return;
    this.assertWritable(path, overwrite);
    const key = identityOf(path, 1) ?? placeOf(path);
    if (this.outputs.has(key))
      throw htpaError('repeated-output', `${path} is named twice as an output.`, 'Name each output once.');
    this.outputs.set(key, path);
  }

  /** `-` is standard output. */
  create(path: string, { overwrite = this.rules.overwrite, ...options }: OutputOptions = {}): OutputFile {
    this.assertWritable(path, overwrite);
    const target = process.platform === 'win32' && /^nul$/i.test(path) ? devNull : path;
    return new OutputFile(target, { ...options, overwrite }, this.rules);
  }

  /** Returns the name of what was written. */
  write(path: string, data: Uint8Array | string, options?: OutputOptions): string {
    const file = this.create(path, options);
    try {
      file.write(data);
      return file.commit();
    } catch (error) {
      file.discard();
      throw error;
    }
  }

  private assertWritable(path: string, overwrite = false): void {
    const identity = identityOf(path, 1) ?? '';
    if (this.inputs.has(identity)) throw lostInputError(path);
    if (path === '-') return;
    if (this.perhapsInputs.get(identity)?.(path)) throw lostInputError(path);
    const stats = statOf(path);
    if (stats?.isFile() && this.folders.some((folder) => liesIn(folder, path))) throw lostInputError(path);
    if (stats?.isDirectory()) throw htpaError('cannot-write', `Cannot write ${path}: it is a folder.`, 'Name a file.');
    if (stats?.isFile() && !overwrite)
      throw htpaError(
        'output-exists',
        `${path} already exists.`,
        'Choose another name, or replace it with --overwrite.',
      );
    if (!stats || stats.isFile()) attempt('write', path, () => accessSync(dirname(path), constants.W_OK));
  }
}

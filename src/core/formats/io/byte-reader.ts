import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errnoOf, usageError } from '../../errors.js';
import { sleepSync } from '../../task.js';
import { attempt, ioError } from './file-errors.js';
import { overSizeError, SIZE_LIMITS, type Limited } from './size-limits.js';

const BUFFER_SIZE = 256 * 1024;

/** Reads a file or a pipe from start to end in constant memory. What it returns is valid until its next call. */
export class ByteReader {
  position = 0;
  private start = 0;

  private constructor(
    readonly name: string,
    /** Undefined for a pipe. */
    readonly size: number | undefined,
    private buffer: Buffer,
    private end: number,
    private fd: number | undefined,
  ) {}

  /** `-` is standard input. */
  static open(path: string): ByteReader {
    if (path === '-' && isatty(0)) {
      throw usageError('no-input', 'Standard input is a terminal.', 'Pipe a file in, or name it in place of "-".');
    }
    const name = path === '-' ? 'standard input' : path;
    return attempt('read', name, () => {
      const fd = path === '-' ? 0 : openSync(path, 'r');
      const stats = fstatSync(fd);
      return new ByteReader(name, stats.isFile() ? stats.size : undefined, Buffer.allocUnsafe(BUFFER_SIZE), 0, fd);
    });
  }

  static of(name: string, bytes: Uint8Array): ByteReader {
    return new ByteReader(name, bytes.length, Buffer.from(bytes), bytes.length, undefined);
  }

  /** Fewer than `length` bytes only at the end of the file. */
  peek(length: number): Buffer {
    while (this.end - this.start < length && this.fd !== undefined) this.readMore(this.fd);
    return this.buffer.subarray(this.start, Math.min(this.end, this.start + length));
  }

  take(length: number): Buffer {
    const bytes = this.peek(length);
    this.start += bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  takeRest(what: Limited): Buffer {
    const limit = SIZE_LIMITS[what];
    if ((this.size ?? 0) > limit || this.peek(limit + 1).length > limit) throw overSizeError(this.name, what);
    return this.take(limit);
  }

  close(): void {
    if (this.fd) closeSync(this.fd);
    this.fd = undefined;
  }

  /** Grows only as data arrives, so a lying length field allocates nothing. */
  private readMore(fd: number): void {
    if (this.end === this.buffer.length) {
      const target = this.start > 0 ? this.buffer : Buffer.allocUnsafe(2 * this.buffer.length);
      this.end = this.buffer.copy(target, 0, this.start, this.end);
      this.start = 0;
      this.buffer = target;
    }
    try {
      const read = readSync(fd, this.buffer, this.end, this.buffer.length - this.end, null);
      this.end += read;
      if (read === 0) this.close();
    } catch (cause) {
      if (errnoOf(cause) !== 'EAGAIN') throw ioError('read', this.name, cause);
      sleepSync(2);
    }
  }
}

export function withReader<Result>(path: string, use: (reader: ByteReader) => Result): Result {
  const reader = ByteReader.open(path);
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}

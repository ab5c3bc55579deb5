import { closeSync, fstatSync, readSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errnoOf, htpaError } from '../../core/errors.js';
import { attempt, ioError } from './file-errors.js';
import { openPath, waitFor, type PipeWaiting } from './pipes.js';
import { overSizeError, SIZE_LIMITS, type Limited } from './size-limits.js';

const BUFFER_SIZE = 256 * 1024;

/** Reads a file or a pipe from start to end in constant memory. What it returns is valid until its next call. */
export class ByteReader {
  position = 0;
  private start = 0;
  private atEnd = false;
  /** A named pipe reads as ended until its writer has come. */
  private awaitsWriter = false;

  private constructor(
    readonly name: string,
    /** Undefined for a pipe. */
    readonly size: number | undefined,
    private buffer: Buffer,
    private end: number,
    private fd?: number,
    private readonly waiting: PipeWaiting = {},
  ) {}

  /** For `RunFiles` alone. */
  static open(path: string, waiting: PipeWaiting): ByteReader {
    if (path === '-' && isatty(0)) {
      throw htpaError('no-input', 'Standard input is a terminal.', 'Pipe a file in, or name it in place of "-".');
    }
    const name = path === '-' ? 'standard input' : path;
    return attempt('read', name, () => {
      const fd = path === '-' ? 0 : openPath(path, 'r', waiting);
      const stats = fstatSync(fd);
      const size = stats.isFile() ? stats.size : undefined;
      const reader = new ByteReader(name, size, Buffer.allocUnsafe(BUFFER_SIZE), 0, fd, waiting);
      reader.awaitsWriter = stats.isFIFO() && !/^(-$|\/dev\/|\/proc\/)/.test(path);
      return reader;
    });
  }

  static of(name: string, bytes: Uint8Array): ByteReader {
    return new ByteReader(name, bytes.length, Buffer.from(bytes), bytes.length);
  }

  /** Fewer than `length` bytes only at the end of the file. */
  peek(length: number): Buffer {
    while (this.end - this.start < length && this.fd !== undefined && !this.atEnd) this.readMore(this.fd);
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

  rewind(reason: string): void {
    if (this.size === undefined || this.fd === 0)
      throw htpaError('cannot-read', `Cannot read ${this.name} in one pass: ${reason}.`, 'Give it as a file.');
    if (this.fd !== undefined) [this.end, this.atEnd] = [0, false];
    this.start = this.position = 0;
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
    const read = (at: number | null): number => readSync(fd, this.buffer, this.end, this.buffer.length - this.end, at);
    const fromPipe = (): number | undefined => {
      const { awaitsWriter } = this;
      this.awaitsWriter = false;
      const length = read(null);
      this.awaitsWriter = awaitsWriter && length === 0;
      return this.awaitsWriter ? undefined : length;
    };
    let length = 0;
    try {
      if (this.size === undefined) length = waitFor(fromPipe, `${this.name}, whose writer`, this.waiting);
      else length = read(fd === 0 ? null : this.position + this.end - this.start);
    } catch (cause) {
      // That is how a pipe ends on Windows.
      if (errnoOf(cause) !== 'EOF') throw ioError('read', this.name, cause);
    }
    this.end += length;
    this.atEnd = length === 0;
  }
}

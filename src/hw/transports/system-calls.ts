import { getSystemErrorName } from 'node:util';
import { loadNative } from './native.js';

interface KoffiPackage {
  load(path: null): { func(declaration: string): (...values: unknown[]) => number };
  errno(): number;
  address(buffer: Buffer): bigint;
}

/** They allocate nothing, given a `request` that is signed, and throw errors with a `code` as Node's own calls do. */
export interface SystemCalls {
  ioctl: (fd: number, request: number, argument: Buffer) => void;
  ioctlWithValue: (fd: number, request: number, value: number) => void;
  /** Reads the first byte of a file. */
  readFirst: (fd: number, target: Buffer) => void;
  /** The buffer must be kept alive for as long as the kernel is given its address. */
  addressOf(buffer: Buffer): bigint;
}

export function loadSystemCalls(): SystemCalls {
  const koffi = loadNative<KoffiPackage>('koffi');
  // The process's own symbols, whichever C library that is.
  const libc = koffi.load(null);
  const ioctl = libc.func('int ioctl(int fd, int request, void *argument)');
  const ioctlWithValue = libc.func('int ioctl(int fd, int request, unsigned long value)');
  const pread = libc.func('long pread64(int fd, void *target, size_t length, int64_t at)');
  const check = (result: number, call: string): void => {
    if (result >= 0) return;
    const code = getSystemErrorName(-koffi.errno());
    throw Object.assign(new Error(`${call} gave ${code}`), { code });
  };
  return {
    ioctl: (fd, request, argument) => check(ioctl(fd, request, argument), 'ioctl'),
    ioctlWithValue: (fd, request, value) => check(ioctlWithValue(fd, request, value), 'ioctl'),
    readFirst: (fd, target) => check(pread(fd, target, 1, 0), 'pread'),
    addressOf: (buffer) => koffi.address(buffer),
  };
}

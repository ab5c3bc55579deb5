import { createHash } from 'node:crypto';

export const ERASED = 0xff;

export interface Span {
  start: number;
  length: number;
}

export function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

export function isFilledWith(bytes: Uint8Array, value: number): boolean {
  return bytes.every((byte) => byte === value);
}

/** What a bus reads when nothing drives it. */
export function isSilence(bytes: Uint8Array): boolean {
  return isFilledWith(bytes, 0x00) || isFilledWith(bytes, 0xff);
}

/** The unbroken runs of indices, from `start` up to `end`, that satisfy `test`. */
export function runsWhere(start: number, end: number, test: (index: number) => boolean): Span[] {
  const runs: Span[] = [];
  for (let index = start; index < end; index++) {
    if (!test(index)) continue;
    const first = index;
    while (index + 1 < end && test(index + 1)) index++;
    runs.push({ start: first, length: index - first + 1 });
  }
  return runs;
}

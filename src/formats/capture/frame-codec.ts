import { bytesOf, viewOf } from '../../core/bytes.js';
import type { SensorFrame } from '../../core/engine/source.js';

/** The time as f64; then as u16 the frames dropped, the ambient, the five lengths and a spare. */
const HEAD_BYTES = 24;
const PARTS = ['pixels', 'offsets', 'ptat', 'vdd', 'atc'] as const;

export function encodedLength(frame: SensorFrame): number {
  return PARTS.reduce((length, part) => length + frame[part].byteLength, HEAD_BYTES);
}

/** Fills the start of `target`. Words are copied as they lie: every platform that Node runs SPI on is little-endian. */
export function encodeFrame(frame: SensorFrame, target: Uint8Array): void {
  const view = viewOf(target);
  view.setFloat64(0, frame.time ?? NaN, true);
  view.setUint16(8, Math.min(frame.droppedBefore, 0xffff), true);
  view.setUint16(10, frame.ambient ?? 0, true);
  let at = HEAD_BYTES;
  PARTS.forEach((part, i) => {
    view.setUint16(12 + 2 * i, frame[part].length, true);
    target.set(bytesOf(frame[part]), at);
    at += frame[part].byteLength;
  });
}

/** The frame's arrays are views of `bytes`, which must start on an even address. Undefined if the lengths lie. */
export function decodeFrame(bytes: Uint8Array): SensorFrame | undefined {
  if (bytes.length < HEAD_BYTES) return undefined;
  const view = viewOf(bytes);
  const words = new Uint16Array(bytes.buffer, bytes.byteOffset + HEAD_BYTES, (bytes.length - HEAD_BYTES) >> 1);
  let at = 0;
  const [pixels, offsets, ptat, vdd, atc] = PARTS.map((_, i) =>
    words.subarray(at, (at += view.getUint16(12 + 2 * i, true))),
  );
  if (at > words.length) return undefined;
  const time = view.getFloat64(0, true);
  return {
    time: Number.isFinite(time) ? time : null,
    droppedBefore: view.getUint16(8, true),
    ambient: view.getUint16(10, true) || null,
    pixels,
    offsets,
    ptat,
    vdd,
    atc,
  };
}

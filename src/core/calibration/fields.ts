import { ERASED, isFilledWith, viewOf } from '../bytes.js';
import { byteLength, HEADER_KEYS, TYPE_SIZES, type Field, type HeaderKey } from '../models/layouts.js';
import type { Memory, Model } from '../models/model.js';

const ACCESSORS = { u8: 'Uint8', i8: 'Int8', u16: 'Uint16', i16: 'Int16', u32: 'Uint32', f32: 'Float32' } as const;

export function fieldBytes(memory: Uint8Array, field: Field): Uint8Array {
  return memory.subarray(field.address, field.address + byteLength(field));
}

export function isErased(memory: Uint8Array, field: Field): boolean {
  return isFilledWith(fieldBytes(memory, field), ERASED);
}

const PACKED = { bits: 0xfff, zero: 2048 };

export function readField(
  memory: Uint8Array,
  { address, type, count, stride: size = TYPE_SIZES[type] }: Field,
): Float64Array {
  const view = viewOf(memory);
  if (type === 'packed12') {
    const pairAt = (i: number): number => view.getUint16(address + Math.floor(i * size), true);
    return Float64Array.from({ length: count }, (_, i) => ((pairAt(i) >> (4 * (i % 2))) & PACKED.bits) - PACKED.zero);
  }
  const read: (at: number, littleEndian: boolean) => number = view[`get${ACCESSORS[type]}`].bind(view);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = read(address + i * size, true);
  return values;
}

export function writeField(
  memory: Uint8Array,
  { address, type, stride = TYPE_SIZES[type] }: Field,
  values: ArrayLike<number>,
): void {
  const view = viewOf(memory);
  if (type === 'packed12') {
    for (let i = 0; i < values.length; i++) {
      const [at, shift] = [address + Math.floor(i * stride), 4 * (i % 2)];
      view.setUint16(
        at,
        (view.getUint16(at, true) & ~(PACKED.bits << shift)) | ((values[i] + PACKED.zero) << shift),
        true,
      );
    }
    return;
  }
  const write: (at: number, value: number, littleEndian: boolean) => void = view[`set${ACCESSORS[type]}`].bind(view);
  for (let i = 0; i < values.length; i++) write(address + i * stride, values[i], true);
}

/** The first value of each header field, and 0 for those that the model lacks. */
export type Header = Record<HeaderKey, number>;

export function headerFields({ fields }: Model): [HeaderKey, Field][] {
  const present = HEADER_KEYS.flatMap((key): [HeaderKey, Field][] => (fields[key] ? [[key, fields[key]]] : []));
  return present.sort(([, a], [, b]) => a.address - b.address);
}

export function readHeader({ model, bytes }: Memory): Header {
  const header = Object.fromEntries(HEADER_KEYS.map((key) => [key, 0])) as Header;
  for (const [key, field] of headerFields(model)) header[key] = readField(bytes, field)[0];
  return header;
}

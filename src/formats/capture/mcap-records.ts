// Records as the MCAP specification lays them out (mcap.dev/spec). @mcap/core's readers cannot go on after a damaged
// record, nor say where it is.
import { crc32 } from 'node:zlib';
import * as fzstd from 'fzstd';
import * as lz4js from 'lz4js';
import { SIZE_LIMITS } from '../io/size-limits.js';

export const MCAP_MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
/** The opcode and the length. */
export const RECORD_HEAD = 9;

/** A field runs past the end of its record. */
class Overrun extends Error {}

class Fields {
  at = 0;

  constructor(private readonly body: Buffer) {}

  readonly u8 = (): number => this.body[this.advance(1)];
  readonly u16 = (): number => this.body.readUInt16LE(this.advance(2));
  readonly u32 = (): number => this.body.readUInt32LE(this.advance(4));
  readonly time = (): bigint => this.body.readBigUInt64LE(this.advance(8));
  readonly u64 = (): number => Number(this.time());
  readonly bytes = (length = this.body.length - this.at): Buffer => this.body.subarray(this.advance(length), this.at);
  readonly text = (): string => this.bytes(this.u32()).toString();

  list<Item>(item: (fields: Fields) => Item): Item[] {
    const [inner, items] = [new Fields(this.bytes(this.u32())), [] as Item[]];
    while (inner.at < inner.body.length) items.push(item(inner));
    return items;
  }

  private advance(length: number): number {
    if (this.at + length > this.body.length) throw new Overrun();
    return (this.at += length) - length;
  }
}

const perChannel = (f: Fields): [number, number][] => f.list(({ u16, u64 }) => [u16(), u64()]);

/** In the order of their opcodes, from 1. Fields that a later version of MCAP adds at the end are left unread. */
// prettier-ignore
const LAYOUTS = {
  header: (f: Fields) => ({ profile: f.text(), library: f.text() }),
  footer: (f: Fields) => ({ summaryStart: f.u64(), summaryOffsetStart: f.u64(), crc: f.u32() }),
  schema: (f: Fields) => ({ id: f.u16(), name: f.text(), encoding: f.text(), data: f.bytes(f.u32()) }),
  channel: (f: Fields) => ({
    id: f.u16(), schemaId: f.u16(), topic: f.text(), encoding: f.text(), metadata: f.bytes(f.u32()),
  }),
  message: (f: Fields) => ({ channel: f.u16(), sequence: f.u32(), time: f.time(), sent: f.time(), data: f.bytes() }),
  chunk: (f: Fields) => ({
    start: f.time(), end: f.time(), size: f.u64(), crc: f.u32(), compression: f.text(), records: f.bytes(f.u64()),
  }),
  messageIndex: (f: Fields) => ({ channel: f.u16(), entries: f.list(({ time, u64 }) => `${time()} ${u64()}`) }),
  chunkIndex: (f: Fields) => ({
    start: f.time(), end: f.time(), offset: f.u64(), length: f.u64(), indexes: perChannel(f), indexLength: f.u64(),
    compression: f.text(), storedSize: f.u64(), size: f.u64(),
  }),
  attachment: (f: Fields) => ({
    time: f.time(), created: f.time(), name: f.text(), mediaType: f.text(), data: f.bytes(f.u64()), checked: f.at,
    crc: f.u32(),
  }),
  attachmentIndex: (f: Fields) => ({
    offset: f.u64(), length: f.u64(), time: f.time(), created: f.time(), size: f.u64(), name: f.text(),
    mediaType: f.text(),
  }),
  statistics: (f: Fields) => ({
    counts: [f.u64(), f.u16(), f.u32(), f.u32(), f.u32(), f.u32()], start: f.time(), end: f.time(),
    messages: perChannel(f),
  }),
  metadata: (f: Fields) => ({ name: f.text(), entries: f.bytes(f.u32()) }),
  metadataIndex: (f: Fields) => ({ offset: f.u64(), length: f.u64(), name: f.text() }),
  summaryOffset: (f: Fields) => ({ group: f.u8(), offset: f.u64(), length: f.u64() }),
  dataEnd: (f: Fields) => ({ crc: f.u32() }),
};
type Layouts = typeof LAYOUTS;
const TYPES = Object.keys(LAYOUTS) as (keyof Layouts)[];

export type RecordOf<Type extends keyof Layouts> = { type: Type } & ReturnType<Layouts[Type]>;
/** It is `foreign` if it is of an unknown kind or has fields that we do not know. */
export type McapRecord = ({ [Type in keyof Layouts]: RecordOf<Type> }[keyof Layouts] | { type: 'unknown' }) & {
  foreign: boolean;
};

export function opcodeOf(type: keyof Layouts): number {
  return TYPES.indexOf(type) + 1;
}

/** Undefined if its fields do not fit into it. */
export function parseRecord(opcode: number, body: Buffer): McapRecord | undefined {
  if (opcode === 0) return undefined;
  const type = TYPES.at(opcode - 1);
  try {
    if (!type) return { type: 'unknown', foreign: true };
    const fields = new Fields(body);
    return { type, ...LAYOUTS[type](fields), foreign: fields.at < body.length } as McapRecord;
  } catch (error) {
    if (error instanceof Overrun) return undefined;
    throw error;
  }
}

/** Forgives one wrong byte, so that damage there is reported as damage. */
export function hasMcapMagic(head: Uint8Array): boolean {
  const seen = head.subarray(0, MCAP_MAGIC.length);
  const wrong = seen.filter((byte, i) => byte !== MCAP_MAGIC[i]).length;
  return seen.length > 0 && wrong <= (seen.length === MCAP_MAGIC.length ? 1 : 0);
}

const LZ4_FLAGS = { at: 4, blockChecksums: 0x10, contentSize: 0x08 };

/** lz4js looks for a block's checksum before the block, where the format has it after. */
function withoutBlockChecksums(frame: Buffer): Buffer {
  const flags = frame[LZ4_FLAGS.at];
  if (!(flags & LZ4_FLAGS.blockChecksums)) return frame;
  let at = flags & LZ4_FLAGS.contentSize ? 15 : 7;
  const pieces = [frame.subarray(0, at)];
  for (let length = -1; length !== 0; at += 8 + length) {
    length = frame.readUInt32LE(at) & 0x7fffffff;
    pieces.push(frame.subarray(at, at + 4 + length));
  }
  const stripped = Buffer.concat(pieces);
  stripped[LZ4_FLAGS.at] ^= LZ4_FLAGS.blockChecksums;
  return stripped;
}

/** The records inside a chunk. Undefined if they do not unpack to its size and checksum. */
export function unpack({ records, compression, size, crc }: RecordOf<'chunk'>): Buffer | undefined {
  let bytes: ArrayLike<number> = records;
  try {
    if (size > SIZE_LIMITS['a record of a capture']) return undefined;
    if (compression === 'zstd') bytes = fzstd.decompress(records, new Uint8Array(size));
    else if (compression === 'lz4') bytes = lz4js.decompress(withoutBlockChecksums(records), size);
    else if (compression !== '') return undefined;
  } catch {
    return undefined;
  }
  const unpacked = bytes === records ? records : Buffer.from(bytes as Uint8Array);
  return unpacked.length === size && (crc === 0 || crc32(unpacked) === crc) ? unpacked : undefined;
}

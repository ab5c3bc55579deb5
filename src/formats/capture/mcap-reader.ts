import { crc32 } from 'node:zlib';
import { sameBytes } from '../../core/bytes.js';
import type { ByteReader } from '../io/byte-reader.js';
import { SIZE_LIMITS } from '../io/size-limits.js';
import { Audit } from './mcap-audit.js';
import {
  MCAP_MAGIC,
  opcodeOf,
  parseRecord,
  RECORD_HEAD,
  unpack,
  type McapRecord,
  type RecordOf,
} from './mcap-records.js';

export type McapEvent =
  | RecordOf<'attachment'>
  | (RecordOf<'message'> & { topic: string; encoding: string; checked: boolean })
  /** Reading goes on at the next chunk. `part` is what the record seems to be. */
  | { type: 'damage'; at: number; part: 'data' | 'index of a chunk' | 'summary'; attachment?: string }
  /** `checked` is whether a checksum covered all the data. */
  | { type: 'end'; cut: boolean; checked: boolean };

/** The magic and the header of a file that htpa wrote. No checksum covers them, but other writers differ by more than a byte. */
const OWN_START = Buffer.concat([MCAP_MAGIC, Buffer.from('\x01\x10\0\0\0\0\0\0\0\x04\0\0\0htpa\x04\0\0\0htpa')]);
const SEARCH_WINDOW = 64 * 1024;
/** A chunk up to the length of its compression's name. */
const CHUNK_START = RECORD_HEAD + 32;

/** Goes through any MCAP file once, from start to end, so that it works on a pipe and on a file that was cut off. */
export class McapReader {
  private readonly audit = new Audit();
  /** Of the data section, and then of the summary. */
  private crc = 0;
  private dataChecked = false;
  private previous?: McapRecord['type'];
  /** After damage the totals no longer add up. */
  private damaged = false;

  constructor(private readonly reader: ByteReader) {}

  /** What an event holds is valid until the next one. */
  *events(): Generator<McapEvent, void, undefined> {
    const { reader, audit } = this;
    const start = reader.peek(OWN_START.length);
    const wrongBytes = start.filter((byte, i) => byte !== OWN_START[i]).length;
    audit.isHtpas = wrongBytes === 0;
    const magic = reader.take(MCAP_MAGIC.length);
    this.crc = crc32(magic);
    if (wrongBytes === 1 || !sameBytes(magic, MCAP_MAGIC.subarray(0, magic.length)))
      yield { type: 'damage', at: 0, part: 'data' };
    for (;;) {
      const at = reader.position;
      const inSummary = audit.summaryStart !== undefined;
      if (inSummary && this.damaged) break;
      const found = this.next();
      if (found === 'cut') return yield { type: 'end', cut: true, checked: false };
      const events = found && this.eventsOf(found.record, found.bytes, at);
      if (events) {
        this.previous = found.record.type;
        reader.take(found.bytes.length);
        if (this.previous !== 'footer') {
          yield* events;
          continue;
        }
        const rest = reader.take(MCAP_MAGIC.length + 1);
        if (sameBytes(rest, MCAP_MAGIC.subarray(0, rest.length)))
          return yield { type: 'end', cut: rest.length < MCAP_MAGIC.length, checked: this.dataChecked };
      }
      const attachment = found?.record.type === 'attachment' ? found.record.name : undefined;
      yield { type: 'damage', at, part: this.damagedPart(inSummary), attachment };
      [this.damaged, this.previous] = [true, undefined];
      if (inSummary || !this.seekChunk()) break;
    }
    yield { type: 'end', cut: false, checked: false };
  }

  /** Undefined if it is malformed. */
  private next(): { record: McapRecord; bytes: Buffer } | 'cut' | undefined {
    const head = this.reader.peek(RECORD_HEAD);
    if (head.length < RECORD_HEAD) return 'cut';
    const [opcode, length] = [head[0], RECORD_HEAD + Number(head.readBigUInt64LE(1))];
    if (length > SIZE_LIMITS['a record of a capture']) return undefined;
    const bytes = this.reader.peek(length);
    const record = parseRecord(opcode, bytes.subarray(RECORD_HEAD));
    if (bytes.length === length) return record && { record, bytes };
    // A length that grew must not pass for a cut: then the record, or the whole file, ends before it says.
    const endsEarly = record !== undefined && record.type !== 'message';
    return endsEarly || MCAP_MAGIC.equals(bytes.subarray(-MCAP_MAGIC.length)) ? undefined : 'cut';
  }

  /** Undefined if the record fails a check. */
  private eventsOf(record: McapRecord, bytes: Buffer, at: number): McapEvent[] | undefined {
    const entries = new Map<number, string[]>();
    const contents = record.type === 'chunk' ? this.contentsOf(record, entries) : [record];
    // MCAP lets a reader skip what it does not know. In a file of our own, that can only be damage.
    const isStrange = record.foreign || (record.type === 'message' && this.previous === 'chunk');
    if (!contents || (isStrange && this.audit.isHtpas) || !this.passesChecksum(record, bytes)) return undefined;
    if (!this.audit.accepts(record, at, bytes.length, entries)) return undefined;
    const checked = record.type === 'chunk' && record.crc !== 0;
    return contents.flatMap((each): McapEvent[] => {
      if (each.type !== 'message') return each.type === 'attachment' ? [each] : [];
      const { topic = '', encoding = '' } = this.audit.channels.get(each.channel) ?? {};
      return [{ ...each, topic, encoding, checked }];
    });
  }

  private contentsOf(chunk: RecordOf<'chunk'>, entries: Map<number, string[]>): McapRecord[] | undefined {
    const bytes = unpack(chunk);
    const records: McapRecord[] = [];
    for (let at = 0, end; bytes && at < bytes.length; at = end) {
      end = at + RECORD_HEAD + (at + RECORD_HEAD > bytes.length ? 0 : Number(bytes.readBigUInt64LE(at + 1)));
      const record = end > bytes.length ? undefined : parseRecord(bytes[at], bytes.subarray(at + RECORD_HEAD, end));
      if (!record || !this.audit.acceptsInChunk(record, at, entries)) return undefined;
      records.push(record);
    }
    return bytes && records;
  }

  /** A checksum of 0 means that the writer made none. */
  private passesChecksum(record: McapRecord, bytes: Buffer): boolean {
    const before = this.crc;
    this.crc = record.type === 'dataEnd' ? 0 : crc32(bytes, before);
    if (record.type === 'attachment')
      return [0, crc32(bytes.subarray(RECORD_HEAD, RECORD_HEAD + record.checked))].includes(record.crc);
    if (record.type === 'footer') return [0, crc32(bytes.subarray(0, RECORD_HEAD + 16), before)].includes(record.crc);
    if (record.type !== 'dataEnd' || this.damaged) return true;
    this.dataChecked = record.crc !== 0;
    return [0, before].includes(record.crc);
  }

  private damagedPart(inSummary: boolean): 'data' | 'index of a chunk' | 'summary' {
    const head = this.reader.peek(RECORD_HEAD);
    const endsData = head.length === RECORD_HEAD && (head[0] === opcodeOf('dataEnd') || head.readBigUInt64LE(1) === 4n);
    if (inSummary || (endsData && this.previous !== 'chunk')) return 'summary';
    return this.previous === 'chunk' && (this.audit.isHtpas || head[0] !== opcodeOf('chunk'))
      ? 'index of a chunk'
      : 'data';
  }

  /** Moves on to the next bytes that start like a chunk. False if there are none. */
  private seekChunk(): boolean {
    const { reader } = this;
    reader.take(1);
    for (;;) {
      const window = reader.peek(SEARCH_WINDOW);
      const last = window.length - CHUNK_START - 12;
      if (last <= 0) return false;
      for (let at = 0; at < last; at++) {
        const name = window[at] === opcodeOf('chunk') ? window.readUInt32LE(at + CHUNK_START - 4) : Infinity;
        if (name > 4) continue;
        const inner = window.readBigUInt64LE(at + CHUNK_START + name);
        if (window.readBigUInt64LE(at + 1) === inner + BigInt(40 + name)) return Boolean(reader.take(at));
      }
      reader.take(last);
    }
  }
}

import { crc32 } from 'node:zlib';
import { FRAMES_CHANNEL } from './manifest.js';
import type { McapRecord, RecordOf } from './mcap-records.js';

type AttachmentIndex = Omit<RecordOf<'attachmentIndex'>, 'type'>;
type ChunkIndex = Omit<RecordOf<'chunkIndex'>, 'type'>;
/** By channel: the time and offset of each message of a chunk. */
type Entries = Map<number, string[]>;

/** Sums the checksums of index entries, so that a list of any length and order compares in constant memory. */
class IndexSums {
  readonly sums = { chunks: 0, attachments: 0 };

  addChunk({ start, end, offset, length, compression, storedSize, size, indexes, indexLength }: ChunkIndex): void {
    this.add('chunks', [start, end, offset, length, compression, storedSize, size, indexes.sort(), indexLength]);
  }

  addAttachment({ offset, length, time, created, size, name, mediaType }: AttachmentIndex): void {
    this.add('attachments', [offset, length, time, created, size, name, mediaType]);
  }

  private add(kind: 'chunks' | 'attachments', facts: unknown[]): void {
    this.sums[kind] = (this.sums[kind] + crc32(facts.join())) >>> 0;
  }
}

/**
 * Holds each record against the others that MCAP repeats it in. Its checksums leave opcodes, lengths and indexes open,
 * and a flipped opcode would make a frame vanish.
 */
export class Audit {
  readonly channels = new Map<number, RecordOf<'channel'>>();
  /** Where the summary starts, once the data has ended. */
  summaryStart?: number;
  /** Its header says that htpa wrote it. */
  isHtpas = false;
  private readonly schemas = new Set<number>();
  private readonly messages = new Map<number, number>();
  private readonly counts = { attachment: 0, metadata: 0, chunk: 0 };
  private times: bigint[] = [];
  private chunk?: ChunkIndex & { entries: Entries };
  private summaryOffsetStart = 0;
  private readonly seen = new IndexSums();
  private readonly listed = new IndexSums();

  /** The messages of a chunk, before the chunk itself. `offset` is within it. */
  acceptsInChunk(record: McapRecord, offset: number, entries: Entries): boolean {
    if (record.type === 'message') {
      const own = entries.get(record.channel) ?? [];
      entries.set(record.channel, own);
      own.push(`${record.time} ${offset}`);
    }
    return this.acceptsContent(record);
  }

  accepts(record: McapRecord, offset: number, length: number, entries: Entries): boolean {
    if (record.type === 'messageIndex') {
      const { chunk } = this;
      if (!chunk) return false;
      chunk.indexes.push([record.channel, offset]);
      chunk.indexLength += length;
      const due = chunk.entries.get(record.channel) ?? [];
      return this.channels.has(record.channel) && record.entries.toSorted().join() === due.toSorted().join();
    }
    if (this.chunk) this.seen.addChunk(this.chunk);
    this.chunk = undefined;
    if (this.summaryStart !== undefined) return this.acceptsSummary(record, offset);
    if (record.type in this.counts) this.counts[record.type as keyof Audit['counts']]++;
    if (record.type === 'dataEnd') this.summaryStart = offset + length;
    if (record.type === 'attachment') this.seen.addAttachment({ ...record, offset, length, size: record.data.length });
    if (record.type !== 'chunk') return this.acceptsContent(record);
    const { start, end, records } = record;
    this.chunk = { ...record, offset, length, storedSize: records.length, entries, indexes: [], indexLength: 0 };
    const times = [...entries.values()].flat().map((entry) => BigInt(entry.split(' ')[0]));
    return (
      times.length === 0 ||
      (times.includes(start) && times.includes(end) && times.every((time) => time >= start && time <= end))
    );
  }

  private acceptsContent(record: McapRecord): boolean {
    switch (record.type) {
      case 'schema':
        return Boolean(this.schemas.add(record.id));
      case 'channel':
        this.channels.set(record.id, record);
        return record.schemaId === 0 || this.schemas.has(record.schemaId);
      case 'message': {
        const { channel, time } = record;
        const [first = time, last = time] = this.times;
        this.times = [time < first ? time : first, time > last ? time : last];
        this.messages.set(channel, (this.messages.get(channel) ?? 0) + 1);
        return this.channels.has(channel);
      }
      default:
        return ['header', 'attachment', 'metadata', 'dataEnd', 'unknown'].includes(record.type);
    }
  }

  private acceptsSummary(record: McapRecord, offset: number): boolean {
    switch (record.type) {
      case 'channel': {
        const { schemaId, topic, encoding } = this.channels.get(record.id) ?? record;
        const isListed = this.channels.has(record.id) || record.topic !== FRAMES_CHANNEL.topic;
        return isListed && record.schemaId === schemaId && record.topic === topic && record.encoding === encoding;
      }
      case 'statistics':
        return this.acceptsStatistics(record);
      case 'chunkIndex':
        this.listed.addChunk(record);
        return true;
      case 'attachmentIndex':
        this.listed.addAttachment(record);
        return true;
      case 'summaryOffset':
        this.summaryOffsetStart ||= offset;
        return true;
      case 'footer':
        return (
          [0, this.summaryStart].includes(record.summaryStart) &&
          [this.summaryOffsetStart, offset].includes(record.summaryOffsetStart) &&
          (['chunks', 'attachments'] as const).every((kind) =>
            [0, this.seen.sums[kind]].includes(this.listed.sums[kind]),
          )
        );
      default:
        return ['schema', 'metadataIndex', 'unknown'].includes(record.type);
    }
  }

  private acceptsStatistics({ counts, start, end, messages }: RecordOf<'statistics'>): boolean {
    const total = [...this.messages.values()].reduce((sum, each) => sum + each, 0);
    const { attachment, metadata, chunk } = this.counts;
    const [listedTotal, schemas, channels, ...rest] = counts;
    // Other writers also count channels and schemas that no message uses, and list those in the summary alone.
    return (
      (!this.isHtpas || (schemas === this.schemas.size && channels === this.channels.size)) &&
      [listedTotal, ...rest, start, end].join() === [total, attachment, metadata, chunk, ...this.times].join() &&
      messages.every(([channel, count]) => (this.messages.get(channel) ?? 0) === count)
    );
  }
}

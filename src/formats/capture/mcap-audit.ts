import { crc32 } from 'node:zlib';
import { FRAMES_CHANNEL } from './manifest.js';
import type { McapRecord, RecordOf } from './mcap-records.js';

/** Sums the checksums of descriptions, so that a list of any length and order compares in constant memory. */
class ChecksumSum {
  value = 0;

  add(...facts: (string | number | bigint)[]): void {
    this.value = (this.value + crc32(facts.join())) >>> 0;
  }
}

interface OpenChunk {
  facts: (string | number | bigint)[];
  /** By channel: the time and offset of each message, and then where its index is. */
  entries: Map<number, string[]>;
  indexes: [number, number][];
  indexLength: number;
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
  private chunk?: OpenChunk;
  private summaryOffsetStart = 0;
  private readonly seen = { chunks: new ChecksumSum(), attachments: new ChecksumSum() };
  private readonly listed = { chunks: new ChecksumSum(), attachments: new ChecksumSum() };

  /** The messages of a chunk, before the chunk itself. `offset` is within it. */
  acceptsInChunk(record: McapRecord, offset: number, entries: OpenChunk['entries']): boolean {
    if (record.type === 'message') {
      const own = entries.get(record.channel) ?? [];
      entries.set(record.channel, own);
      own.push(`${record.time} ${offset}`);
    }
    return this.acceptsContent(record);
  }

  accepts(record: McapRecord, offset: number, length: number, entries: OpenChunk['entries']): boolean {
    if (record.type === 'messageIndex') {
      const { chunk } = this;
      if (!chunk) return false;
      chunk.indexes.push([record.channel, offset]);
      chunk.indexLength += length;
      const due = chunk.entries.get(record.channel) ?? [];
      return this.channels.has(record.channel) && record.entries.toSorted().join() === due.toSorted().join();
    }
    if (this.chunk) this.seen.chunks.add(...this.chunk.facts, this.chunk.indexes.sort().join(), this.chunk.indexLength);
    this.chunk = undefined;
    if (this.summaryStart !== undefined) return this.acceptsSummary(record, offset);
    if (record.type in this.counts) this.counts[record.type as keyof Audit['counts']]++;
    if (record.type === 'dataEnd') this.summaryStart = offset + length;
    if (record.type === 'attachment') {
      const { time, created, data, name, mediaType } = record;
      this.seen.attachments.add(offset, length, time, created, data.length, name, mediaType);
    }
    if (record.type !== 'chunk') return this.acceptsContent(record);
    const { start, end, compression, records, size } = record;
    this.chunk = {
      facts: [start, end, offset, length, compression, records.length, size],
      entries,
      indexes: [],
      indexLength: 0,
    };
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
      case 'chunkIndex': {
        const { start, end, length, compression, storedSize, size, indexes, indexLength } = record;
        this.listed.chunks.add(
          start,
          end,
          record.offset,
          length,
          compression,
          storedSize,
          size,
          indexes.sort().join(),
          indexLength,
        );
        return true;
      }
      case 'attachmentIndex': {
        const { length, time, created, size, name, mediaType } = record;
        this.listed.attachments.add(record.offset, length, time, created, size, name, mediaType);
        return true;
      }
      case 'summaryOffset':
        this.summaryOffsetStart ||= offset;
        return true;
      case 'footer':
        return (
          [0, this.summaryStart].includes(record.summaryStart) &&
          [this.summaryOffsetStart, offset].includes(record.summaryOffsetStart) &&
          (['chunks', 'attachments'] as const).every((kind) =>
            [0, this.seen[kind].value].includes(this.listed[kind].value),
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

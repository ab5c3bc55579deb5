import { crc32 } from 'node:zlib';
import { McapRecordBuilder, type AttachmentIndex, type Channel } from '@mcap/core';

const CHANNEL: Channel = { id: 1, schemaId: 0, topic: 'frames', messageEncoding: 'htpa-frame', metadata: new Map() };

const CHUNK_HEAD = 9 + 40;
const MESSAGE_HEAD = 9 + 22;
const MESSAGE_INDEX = 9 + 22;

/** Where things lie in the records of one frame: a chunk of one message, then its index. */
export const FRAME_LAYOUT = {
  logTime: CHUNK_HEAD + 9 + 6,
  payload: CHUNK_HEAD + MESSAGE_HEAD,
  overhead: CHUNK_HEAD + MESSAGE_HEAD + MESSAGE_INDEX,
};

const INDEXES_AT_ONCE = 1000;

/**
 * Lays a capture out as an indexed MCAP file, piece by piece; a piece is valid until the next call. Each frame is a
 * chunk of its own, which gives it a CRC. McapWriter is not used because it keeps objects for every chunk.
 */
export class CaptureEncoder {
  private readonly builder = new McapRecordBuilder();
  private readonly inner = new McapRecordBuilder();
  private readonly attachments: AttachmentIndex[] = [];
  /** All that the index needs of a frame, as every frame has the same size. */
  private logTimes = new BigUint64Array(1024);
  private frames = 0;
  private frameLength = 0;
  private preambleLength = 0;

  start(): Uint8Array {
    return this.preamble(() => {
      this.builder.writeMagic();
      this.builder.writeHeader({ profile: 'htpa', library: 'htpa' });
    });
  }

  attachment({ name, mediaType }: { name: string; mediaType: string }, data: Uint8Array): Uint8Array {
    return this.preamble(() => {
      const about = { name, mediaType, logTime: 0n, createTime: 0n };
      const length = this.builder.writeAttachment({ ...about, data });
      this.attachments.push({ ...about, offset: BigInt(this.preambleLength), length, dataSize: BigInt(data.length) });
    });
  }

  channel(): Uint8Array {
    return this.preamble(() => this.builder.writeChannel(CHANNEL));
  }

  /** The frame only counts once `accept` is called, since its write may fail. */
  frame(logTime: bigint, data: Uint8Array): Uint8Array {
    const { builder, inner } = this;
    inner.reset();
    inner.writeMessage({ channelId: CHANNEL.id, sequence: this.frames, logTime, publishTime: logTime, data });
    const records = inner.buffer;
    builder.reset();
    builder.writeChunk({
      messageStartTime: logTime,
      messageEndTime: logTime,
      uncompressedSize: BigInt(records.length),
      uncompressedCrc: crc32(records),
      compression: '',
      records,
    });
    builder.writeMessageIndex({ channelId: CHANNEL.id, records: [[logTime, 0n]] });
    this.frameLength = builder.length;
    return builder.buffer;
  }

  accept(logTime: bigint): void {
    if (this.frames === this.logTimes.length) {
      const larger = new BigUint64Array(2 * this.frames);
      larger.set(this.logTimes);
      this.logTimes = larger;
    }
    this.logTimes[this.frames++] = logTime;
  }

  *end(): Generator<Uint8Array> {
    const { builder, frames, logTimes } = this;
    builder.reset();
    const summaryStart = this.frameOffset(frames) + builder.writeDataEnd({ dataSectionCrc: 0 });
    builder.writeChannel(CHANNEL);
    builder.writeStatistics({
      messageCount: BigInt(frames),
      schemaCount: 0,
      channelCount: 1,
      attachmentCount: this.attachments.length,
      metadataCount: 0,
      chunkCount: frames,
      messageStartTime: logTimes[0],
      messageEndTime: logTimes[Math.max(frames - 1, 0)],
      channelMessageCounts: new Map([[CHANNEL.id, BigInt(frames)]]),
    });
    for (const attachment of this.attachments) builder.writeAttachmentIndex(attachment);
    for (let frame = 0; frame < frames; frame++) {
      this.writeChunkIndex(frame);
      if ((frame + 1) % INDEXES_AT_ONCE !== 0) continue;
      yield builder.buffer;
      builder.reset();
    }
    builder.writeFooter({ summaryStart, summaryOffsetStart: 0n, summaryCrc: 0 });
    builder.writeMagic();
    yield builder.buffer;
  }

  private writeChunkIndex(frame: number): void {
    const chunkLength = BigInt(this.frameLength - MESSAGE_INDEX);
    const size = chunkLength - BigInt(CHUNK_HEAD);
    this.builder.writeChunkIndex({
      messageStartTime: this.logTimes[frame],
      messageEndTime: this.logTimes[frame],
      chunkStartOffset: this.frameOffset(frame),
      chunkLength,
      messageIndexOffsets: new Map([[CHANNEL.id, this.frameOffset(frame) + chunkLength]]),
      messageIndexLength: BigInt(MESSAGE_INDEX),
      compression: '',
      compressedSize: size,
      uncompressedSize: size,
    });
  }

  private frameOffset(frame: number): bigint {
    return BigInt(this.preambleLength + frame * this.frameLength);
  }

  private preamble(write: () => unknown): Uint8Array {
    this.builder.reset();
    write();
    this.preambleLength += this.builder.length;
    return this.builder.buffer;
  }
}

import { crc32 } from 'node:zlib';
import { McapRecordBuilder, type AttachmentIndex } from '@mcap/core';
import { FRAMES_CHANNEL } from './manifest.js';

const CHUNK_HEAD = 9 + 40;
const MESSAGE_INDEX = 9 + 22;

const PAYLOAD = CHUNK_HEAD + 9 + 22;
const CRC = 9 + 24;
const SEQUENCE = CHUNK_HEAD + 9 + 2;
const LOG_TIME = SEQUENCE + 4;

/**
 * The MCAP records of one frame: a chunk of one message, then its index. They are built once and patched for each
 * frame, since building them copies the frame three times.
 */
export class FrameRecords {
  readonly bytes: Buffer;
  readonly payload: Uint8Array;
  private readonly message: Uint8Array;

  constructor(payloadBytes: number) {
    const [inner, outer] = [new McapRecordBuilder(), new McapRecordBuilder()];
    inner.writeMessage({
      channelId: FRAMES_CHANNEL.id,
      sequence: 0,
      logTime: 0n,
      publishTime: 0n,
      data: new Uint8Array(payloadBytes),
    });
    const chunk = { messageStartTime: 0n, messageEndTime: 0n, uncompressedCrc: 0, compression: '' };
    outer.writeChunk({ ...chunk, uncompressedSize: BigInt(inner.length), records: inner.buffer });
    outer.writeMessageIndex({ channelId: FRAMES_CHANNEL.id, records: [[0n, 0n]] });
    this.bytes = Buffer.from(new Uint8Array(outer.buffer).buffer);
    this.payload = this.bytes.subarray(PAYLOAD, PAYLOAD + payloadBytes);
    this.message = this.bytes.subarray(CHUNK_HEAD, PAYLOAD + payloadBytes);
  }

  seal(sequence: number, logTime: bigint): Uint8Array {
    const { bytes } = this;
    // The chunk's start and end, the message's log and publish times, and the index entry.
    for (const at of [9, 17, LOG_TIME, LOG_TIME + 8, bytes.length - 16]) bytes.writeBigUInt64LE(logTime, at);
    bytes.writeUInt32LE(sequence, SEQUENCE);
    bytes.writeUInt32LE(crc32(this.message), CRC);
    return bytes;
  }
}

const INDEXES_AT_ONCE = 1000;

/**
 * Lays a capture out as an indexed MCAP file, piece by piece; a piece is valid until the next call. Each frame is a
 * chunk of its own, which gives it a CRC. McapWriter is not used because it keeps objects for every chunk.
 */
export class CaptureEncoder {
  private readonly builder = new McapRecordBuilder();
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
    return this.preamble(() => this.builder.writeChannel(FRAMES_CHANNEL));
  }

  /** The records of the next frame, once its payload is filled. It only counts after `accept`: its write may fail. */
  frame(records: FrameRecords, logTime: bigint): Uint8Array {
    this.frameLength = records.bytes.length;
    return records.seal(this.frames, logTime);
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
    builder.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.frameOffset(frames) + BigInt(builder.length);
    builder.writeChannel(FRAMES_CHANNEL);
    builder.writeStatistics({
      messageCount: BigInt(frames),
      schemaCount: 0,
      channelCount: 1,
      attachmentCount: this.attachments.length,
      metadataCount: 0,
      chunkCount: frames,
      messageStartTime: logTimes[0],
      messageEndTime: logTimes[Math.max(frames - 1, 0)],
      channelMessageCounts: new Map([[FRAMES_CHANNEL.id, BigInt(frames)]]),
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
      messageIndexOffsets: new Map([[FRAMES_CHANNEL.id, this.frameOffset(frame) + chunkLength]]),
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

import { crc32 } from 'node:zlib';
import { McapRecordBuilder, type AttachmentIndex } from '@mcap/core';
import type { SensorFrame, SourceInfo } from '../../core/engine/source.js';
import type { OutputFile } from '../io/output-file.js';
import { formatCsvTable } from '../tables/csv-table.js';
import { encodeFrame } from './frame-codec.js';
import { ATTACHMENTS, FRAMES_CHANNEL, manifestOf } from './manifest.js';

const CHUNK_HEAD = 9 + 40;
const MESSAGE_INDEX = 9 + 22;

const PAYLOAD = CHUNK_HEAD + 9 + 22;
const CRC = 9 + 24;
const SEQUENCE = CHUNK_HEAD + 9 + 2;
const LOG_TIME = SEQUENCE + 4;
const INDEXES_AT_ONCE = 1000;

/** The MCAP records of one frame: a chunk of one message, then its index. */
function blankRecords(payloadBytes: number): Buffer {
  const [inner, outer] = [new McapRecordBuilder(), new McapRecordBuilder()];
  const message = { channelId: FRAMES_CHANNEL.id, sequence: 0, logTime: 0n, publishTime: 0n };
  inner.writeMessage({ ...message, data: new Uint8Array(payloadBytes) });
  const chunk = { messageStartTime: 0n, messageEndTime: 0n, uncompressedCrc: 0, compression: '' };
  outer.writeChunk({ ...chunk, uncompressedSize: BigInt(inner.length), records: inner.buffer });
  outer.writeMessageIndex({ channelId: FRAMES_CHANNEL.id, records: [[0n, 0n]] });
  return Buffer.from(new Uint8Array(outer.buffer).buffer);
}

/**
 * Writes a capture as an indexed MCAP file. Each frame is a chunk of its own, which gives it a CRC. McapWriter is not
 * used because it keeps objects for every chunk.
 */
export class CaptureWriter {
  private readonly builder = new McapRecordBuilder();
  private readonly attachments: AttachmentIndex[] = [];
  /** Built once and patched for each frame, since building them copies the frame three times. */
  private readonly records: Buffer;
  private readonly preambleLength: number;
  /** All that the index needs of a frame, as every frame has the same size. */
  private logTimes = new BigUint64Array(1024);
  private frames = 0;

  constructor(
    private readonly file: OutputFile,
    info: SourceInfo,
    frameBytes: number,
  ) {
    const { memory, ownMemory, table } = info;
    this.records = blankRecords(frameBytes);
    this.builder.writeMagic();
    this.builder.writeHeader({ profile: 'htpa', library: 'htpa' });
    this.attach('manifest', Buffer.from(JSON.stringify(manifestOf(info, frameBytes))));
    if (memory) this.attach('memory', (ownMemory ?? memory).bytes);
    if (memory && ownMemory) this.attach('calibration', memory.bytes);
    if (table) this.attach('table', Buffer.from(formatCsvTable(table)));
    this.builder.writeChannel(FRAMES_CHANNEL);
    this.preambleLength = this.builder.length;
    this.flush();
  }

  /** A frame whose write fails does not count. */
  add(frame: SensorFrame, logTime: bigint): void {
    const { records } = this;
    encodeFrame(frame, records.subarray(PAYLOAD, -MESSAGE_INDEX));
    // The chunk's start and end, the message's log and publish times, and the index entry.
    for (const at of [9, 17, LOG_TIME, LOG_TIME + 8, records.length - 16]) records.writeBigUInt64LE(logTime, at);
    records.writeUInt32LE(this.frames, SEQUENCE);
    records.writeUInt32LE(crc32(records.subarray(CHUNK_HEAD, -MESSAGE_INDEX)), CRC);
    this.file.write(records);
    if (this.frames === this.logTimes.length) {
      const larger = new BigUint64Array(2 * this.frames);
      larger.set(this.logTimes);
      this.logTimes = larger;
    }
    this.logTimes[this.frames++] = logTime;
  }

  end(): void {
    const { builder, frames, logTimes } = this;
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
      if ((frame + 1) % INDEXES_AT_ONCE === 0) this.flush();
    }
    builder.writeFooter({ summaryStart, summaryOffsetStart: 0n, summaryCrc: 0 });
    builder.writeMagic();
    this.flush();
  }

  private writeChunkIndex(frame: number): void {
    const chunkLength = BigInt(this.records.length - MESSAGE_INDEX);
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
    return BigInt(this.preambleLength + frame * this.records.length);
  }

  private attach(kind: keyof typeof ATTACHMENTS, data: Uint8Array): void {
    const about = { ...ATTACHMENTS[kind], logTime: 0n, createTime: 0n };
    const offset = BigInt(this.builder.length);
    const length = this.builder.writeAttachment({ ...about, data });
    this.attachments.push({ ...about, offset, length, dataSize: BigInt(data.length) });
  }

  private flush(): void {
    this.file.write(this.builder.buffer);
    this.builder.reset();
  }
}

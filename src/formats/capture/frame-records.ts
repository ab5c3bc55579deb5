import { crc32 } from 'node:zlib';
import { McapRecordBuilder } from '@mcap/core';
import { FRAMES_CHANNEL } from './manifest.js';

export const CHUNK_HEAD = 9 + 40;
export const MESSAGE_INDEX = 9 + 22;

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

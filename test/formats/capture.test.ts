import { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } from '@mcap/core';
import lz4 from 'lz4js';
import { beforeEach, describe, expect, it } from 'vitest';
import { readAll, sensorInfo, written } from '../support/frames.js';

/** One stored block, as the LZ4 frame format lays it out. MCAP's own checksum stands in for the block's. */
function lz4WithBlockChecksums(bytes) {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(0x80000000 + bytes.length);
  return Buffer.concat([Buffer.from('04224d18707000', 'hex'), length, bytes, Buffer.from('0102030400000000', 'hex')]);
}

const frames = [0, 1, 2].map((i) => ({
  ...{ time: i / 10, ambient: 2980 + i, droppedBefore: i },
  pixels: Uint16Array.from({ length: 992 }, (_, pixel) => 3000 + pixel + i),
  ...{
    offsets: new Uint16Array(32).fill(8000),
    ptat: new Uint16Array(8).fill(9000),
    vdd: new Uint16Array(0),
    atc: new Uint16Array(0),
  },
}));
/** 24 bytes of head and 1032 words, inside 111 bytes of MCAP records. */
const FRAME_LENGTH = 24 + 2 * 1032 + 111;
const INDEX_LENGTH = 31;
let capture, framesStart;

beforeEach(async () => {
  capture = await written('mcap', { ...sensorInfo('32x31-spi'), startedAt: 1_700_000_000_000 }, frames);
  framesStart = capture.indexOf('htpa-frame') + 'htpa-frame'.length + 4;
});

it("is a valid, indexed MCAP file by the MCAP library's own reader", async () => {
  const readable = {
    size: async () => BigInt(capture.length),
    read: async (at, size) => capture.subarray(Number(at), Number(at + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  const messages = [];
  for await (const message of reader.readMessages({ validateCrcs: true })) messages.push(message);
  expect(messages.map(({ logTime }) => logTime - 1_700_000_000_000_000_000n)).toEqual([0n, 100_000_000n, 200_000_000n]);
  expect(Buffer.from(messages[2].data).readUInt16LE(24 + 2 * 5)).toBe(3007);
  const manifest = (await reader.readAttachments({ name: 'capture.json', validateCrcs: true }).next()).value;
  expect(JSON.parse(Buffer.from(manifest.data).toString())).toMatchObject({
    format: 'htpa-capture',
    version: 1,
    model: '32x31-spi',
  });
});

it('gives every whole frame and a warning when it is cut at any byte', () => {
  expect(readAll(capture)).toMatchObject({ frames, warnings: [] });
  for (let length = 1; length < capture.length; length++) {
    const whole = Math.max(0, Math.min(3, Math.floor((length + INDEX_LENGTH - framesStart) / FRAME_LENGTH)));
    const result = readAll(capture.subarray(0, length));
    expect([result.frames.length, result.error?.code, result.warnings[0]?.code], `${length}`).toEqual(
      whole > 0 ? [whole, undefined, 'cut-capture'] : [0, 'no-frames', undefined],
    );
  }
});

it.each(['closed', 'killed'])(
  'finds a flipped bit in any byte of a %s capture, and converts nothing from there on',
  (state) => {
    const file = state === 'closed' ? capture : capture.subarray(0, framesStart + 3 * FRAME_LENGTH);
    const missed = [];
    for (let bit = 0; bit < 8 * file.length; bit++) {
      const at = bit >> 3;
      const [frame, within] = [Math.floor((at - framesStart) / FRAME_LENGTH), (at - framesStart) % FRAME_LENGTH];
      // Every bit of the records round the data, and one in each byte of the pixels.
      if (frame >= 0 && frame < 3 && within > 110 && within < FRAME_LENGTH - 40 && bit % 8 !== at % 8) continue;
      const damaged = Buffer.from(file);
      damaged[at] ^= 1 << (bit % 8);
      const { error, frames: read } = readAll(damaged);
      const sound = Math.max(0, Math.min(3, Math.floor((at + INDEX_LENGTH - framesStart) / FRAME_LENGTH)));
      const named = frame < 0 || frame >= 3 || error?.message.includes(`frame ${frame}`);
      if (error?.code !== 'damaged-capture' || read.length !== sound || !named)
        missed.push(`byte ${at}, bit ${bit % 8}: ${error?.message}`);
    }
    expect(missed).toEqual([]);
  },
);

it('can leave a damaged frame out, and counts it as dropped', () => {
  capture[framesStart + FRAME_LENGTH + 3] ^= 0x40;
  expect(readAll(capture, { skipDamaged: true })).toMatchObject({
    frames: [{ time: 0 }, { time: 0.2, droppedBefore: 3 }],
    warnings: [{ code: 'damaged-capture' }],
  });
});

it('finds the frames again after bytes were lost', () => {
  const shorter = Buffer.concat([capture.subarray(0, framesStart + 500), capture.subarray(framesStart + 600)]);
  expect(readAll(shorter, { skipDamaged: true }).frames).toMatchObject([
    { time: 0.1, droppedBefore: 2 },
    { time: 0.2 },
  ]);
});

describe('a capture that another tool rewrote', () => {
  /** A Zstandard frame of one stored block. */
  function zstd(data) {
    const head = Buffer.from('28b52ffda000000000000000', 'hex');
    head.writeUInt32LE(data.length, 5);
    head.writeUIntLE((data.length << 3) | 1, 9, 3);
    return Buffer.concat([head, data]);
  }
  const compressing = (compression, compress) => ({
    compressChunk: (data) => ({ compression, compressedData: Uint8Array.from(compress(data)) }),
  });

  async function rewritten({ attachmentsLast, library = 'other', ...options }) {
    const reader = new McapStreamReader();
    reader.append(capture);
    const records = [];
    for (let record; (record = reader.nextRecord());) records.push(record);
    const all = (type) => records.filter((record) => record.type === type);
    const writable = new TempBuffer();
    const writer = new McapWriter({ writable, startChannelId: 7, ...options });
    await writer.start({ profile: 'htpa', library });
    await writer.addMetadata({ name: 'note', metadata: new Map([['by', 'a test']]) });
    const attach = async () => {
      for (const attachment of all('Attachment')) await writer.addAttachment(attachment);
    };
    if (!attachmentsLast) await attach();
    const schemaId = await writer.registerSchema({ name: 'Log', encoding: 'jsonschema', data: Buffer.from('{}') });
    const log = await writer.registerChannel({ schemaId, topic: 'log', messageEncoding: 'json', metadata: new Map() });
    const channelId = await writer.registerChannel(all('Channel')[0]);
    for (const message of all('Message')) {
      await writer.addMessage({ ...message, channelId: log, data: Buffer.from('{"a":1}') });
      await writer.addMessage({ ...message, channelId });
    }
    if (attachmentsLast) await attach();
    await writer.end();
    return Buffer.from(writable.get());
  }

  it.each([
    ['into one chunk', {}],
    ['under our own header', { library: 'htpa' }],
    ['with lz4', compressing('lz4', lz4.compress)],
    ['with lz4 and its block checksums', compressing('lz4', lz4WithBlockChecksums)],
    ['with zstd', compressing('zstd', zstd)],
    ['without chunks', { useChunks: false }],
    [
      'without indexes',
      { useMessageIndex: false, useChunkIndex: false, useStatistics: false, useSummaryOffsets: false },
    ],
    ['with its attachments last', { attachmentsLast: true, chunkSize: 1000 }],
  ])('%s opens, and a changed bit in it is found', async (_, options) => {
    const file = await rewritten(options);
    const { error, frames: read, warnings } = readAll(file);
    expect([error, read, warnings]).toEqual([undefined, frames, []]);
    for (let at = 0; at < file.length; at += 13) {
      const damaged = Buffer.from(file);
      damaged[at] ^= 1 << (at % 8);
      const result = readAll(damaged);
      if (result.error) expect(result.error.exitCode, `${at}`).toBe(3);
      else expect(result.frames, `${at}`).toEqual(frames);
    }
  });
});

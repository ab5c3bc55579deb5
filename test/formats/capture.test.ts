import { McapIndexedReader } from '@mcap/core';
import { beforeEach, expect, it } from 'vitest';
import { readAll, sensorInfo, written } from '../support/frames.js';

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
    const whole = Math.max(0, Math.min(3, Math.floor((length - framesStart) / FRAME_LENGTH)));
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
    for (let at = 0; at < file.length; at++) {
      const damaged = Buffer.from(file);
      damaged[at] ^= 1 << (at % 8);
      const frame = Math.max(0, Math.min(3, Math.floor((at - framesStart) / FRAME_LENGTH)));
      const result = readAll(damaged);
      expect([result.error?.code, result.frames.length], `${at}`).toEqual(['damaged-capture', frame]);
      if (at >= framesStart && frame < 3) expect(result.error.message).toContain(`frame ${frame}`);
    }
  },
);

it('can leave a damaged frame out, and counts it as dropped', () => {
  capture[framesStart + FRAME_LENGTH + 3] ^= 0x40;
  expect(readAll(capture, { skipDamaged: true })).toMatchObject({
    frames: [{ time: 0 }, { time: 0.2, droppedBefore: 3 }],
    warnings: [{ code: 'damaged-capture' }],
  });
});

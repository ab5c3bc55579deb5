// Outputs that are made to be looked at elsewhere.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { McapIndexedReader } from '@mcap/core';
import Ajv from 'ajv';
import { GifReader } from 'omggif';
import { expect, it } from 'vitest';
import { drawable } from '../../src/formats/render/font.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { files, ok } from '../support/cli.js';
import { expectRefusal, sim } from '../support/operations.js';
import { codes } from '../support/sim.js';

/** Frames of 2 × 2 pixels. Frame n has 10 n °C at the top left, and no value at the bottom right. */
function writeFrames(times) {
  const rows = times.flatMap((time, n) => [`${n},${time},20,C,0,${10 * n},0`, `${n},${time},20,C,1,0,`]);
  writeFileSync('in.csv', ['frame,time_s,ambient,unit,row,c0,c1', ...rows, ''].join('\n'));
}

async function gifOf(times) {
  writeFrames(times);
  const { findings } = await convert('in.csv', { output: 'a.gif', palette: 'grey' });
  const gif = new GifReader(readFileSync('a.gif'));
  const frames = Array.from({ length: gif.numFrames() }, (_, i) => {
    const rgba = new Uint8Array(4 * gif.width * gif.height);
    gif.decodeAndBlitFrameRGBA(i, rgba);
    return { delay: gif.frameInfo(i).delay, grey: rgba[4 * (200 * gif.width + 200)] };
  });
  return { frames, warnings: codes(findings, 'warning') };
}

it('a GIF has one scale, and the pace of the recording without drift', async () => {
  const { frames } = await gifOf([0, 0.064, 0.128, 0.192, 1.192]);
  expect(frames.map(({ delay }) => delay)).toEqual([6, 7, 6, 100, 100]);
  frames.forEach(({ grey }, n) => expect(Math.abs(grey - (255 * n) / 4)).toBeLessThan(3));
});

it.each([
  ['too-fast', [0, 0.01, 0.02, 0.03, 0.04], [2, 2, 2]],
  ['no-times', ['', ''], [10, 10]],
])('a GIF warns of %s', async (code, times, delays) => {
  const { frames, warnings } = await gifOf(times);
  expect(frames.map(({ delay }) => delay)).toEqual(delays);
  expect(warnings).toContain(code);
});

async function topicsOf(path) {
  const bytes = readFileSync(path);
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (at, size) => bytes.subarray(Number(at), Number(at + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  const topics = {};
  for await (const { channelId, data, logTime } of reader.readMessages()) {
    const { topic, schemaId, messageEncoding, metadata } = reader.channelsById.get(channelId);
    const schema = reader.schemasById.get(schemaId);
    expect([messageEncoding, schema.encoding]).toEqual(['json', 'jsonschema']);
    topics[topic] ??= { name: schema.name, schema: JSON.parse(Buffer.from(schema.data)), messages: [], times: [] };
    topics[topic].metadata = Object.fromEntries(metadata);
    topics[topic].messages.push(JSON.parse(Buffer.from(data)));
    topics[topic].times.push(logTime);
  }
  return topics;
}

it("a file for Foxglove decodes with Foxglove's published schema", async () => {
  const { RawImage } = createRequire(import.meta.url)('@foxglove/schemas/jsonschema');
  writeFrames([0, 0.5, 1.25]);
  await convert('in.csv', { output: 'a.mcap', format: 'foxglove', palette: 'grey' });
  const { '/htpa/image': image, '/htpa/values': values, '/htpa/readings': readings } = await topicsOf('a.mcap');
  for (const { name, schema } of [image, values]) expect([name, schema]).toEqual(['foxglove.RawImage', RawImage]);
  for (const { schema, messages, times } of [image, values, readings]) {
    const validate = new Ajv({ strict: false }).compile(schema);
    expect(messages.map((message) => validate(message))).toEqual([true, true, true]);
    expect(times).toEqual([0n, 500_000_000n, 1_250_000_000n]);
  }
  const dataOf = ({ messages }) => Buffer.from(messages[1].data, 'base64');
  expect(values.messages[1]).toMatchObject({ encoding: '32FC1', step: 8, timestamp: { sec: 0, nsec: 500_000_000 } });
  expect([0, 4, 8, 12].map((at) => dataOf(values).readFloatLE(at))).toEqual([10, 0, 0, NaN]);
  expect(image.messages[1]).toMatchObject({ encoding: 'rgb8', width: 2, height: 2, step: 6 });
  expect([...dataOf(image).subarray(0, 6)]).toEqual([128, 128, 128, 0, 0, 0]);
  expect(readings.messages[1]).toMatchObject({
    unit: 'C',
    min: 0,
    mean: 3.33,
    max: 10,
    ambient: 20,
    pixels_without_value: 1,
  });
});

function wordsOf({ data }) {
  const bytes = Buffer.from(data, 'base64');
  return Array.from({ length: bytes.length / 2 }, (_, i) => bytes.readUInt16LE(2 * i));
}

it.each(['C', 'K', 'F', 'dK'])('a file for Foxglove in %s has a topic in dK, and the range to set', async (unit) => {
  writeFileSync('in.csv', 'frame,time_s,ambient,unit,row,c0,c1\n0,0,20,C,0,-10.03,20\n0,0,20,C,1,36.62,\n');
  const { viewerRangeDk } = await convert('in.csv', { output: 'a.mcap', format: 'foxglove', unit });
  const { name, messages, metadata } = (await topicsOf('a.mcap'))['/htpa/values_dk'];
  expect([name, messages]).toMatchObject(['foxglove.RawImage', [{ encoding: 'mono16', width: 2, height: 2, step: 4 }]]);
  // 0 °C is 2732 dK, so the pixels are 2631.7, 2932 and 3098.2 dK.
  expect(wordsOf(messages[0])).toEqual([2632, 2932, 3098, 0]);
  expect(metadata).toEqual({ unit: 'dK', noValue: '0', valueMin: '2631', valueMax: '3099' });
  expect(viewerRangeDk).toEqual({ min: 2631, max: 3099 });
});

it('the range to set follows --range, is never empty, and is told only for a file for Foxglove', async () => {
  writeFrames([0]);
  const options = { format: 'foxglove', unit: 'F', range: { min: 32, max: 212 } };
  expect((await convert('in.csv', { output: 'a.mcap', ...options })).viewerRangeDk).toEqual({ min: 2732, max: 3732 });
  expect((await topicsOf('a.mcap'))['/htpa/values_dk'].metadata).toMatchObject({ valueMin: '2732', valueMax: '3732' });
  expect(ok('convert in.csv --format foxglove -o b.mcap').stdout).toMatch(/values_dk .* from 2732 to 2733/);
  expect((await convert('in.csv', { output: 'a.csv' })).viewerRangeDk).toBeUndefined();
});

it('a capture for Foxglove tells the range that its file holds, and digits get no topic in dK', async () => {
  const { viewerRangeDk } = await capture({ ...sim(), frames: 3, average: true, output: 'a.mcap', format: 'foxglove' });
  const { metadata } = (await topicsOf('a.mcap'))['/htpa/values_dk'];
  expect(viewerRangeDk).toEqual({ min: Number(metadata.valueMin), max: Number(metadata.valueMax) });
  const raw = await capture({ ...sim(), frames: 1, stage: 'raw', output: 'b.mcap', format: 'foxglove' });
  expect(raw.viewerRangeDk).toBeUndefined();
  expect(Object.keys(await topicsOf('b.mcap'))).toEqual(['/htpa/image', '/htpa/values', '/htpa/readings']);
});

it('a file for Foxglove is marked, gets a name of its own in a batch, and is not taken for a capture', async () => {
  await capture({ ...sim(), frames: 2, output: 'a.mcap' });
  await convert('a.mcap', { output: './', format: 'foxglove' });
  expect(files()).toEqual(['a.foxglove.mcap', 'a.mcap']);
  expect((await topicsOf('a.foxglove.mcap'))['/htpa/readings'].messages[0].caveats).toMatch(/^SIMULATED/);
  await expectRefusal(convert('a.foxglove.mcap', { output: 'a.csv' }), 3, /made for Foxglove/);
});

it('spells out what the font lacks', () => {
  expect(drawable('Łódź Ω Печь e\u0301 − … · 温😀\t\0')).toBe('Łódź Ω Печь é − … · <U+6E29><U+1F600> <U+0000>');
});

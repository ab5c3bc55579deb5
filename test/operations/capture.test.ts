import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { MODELS } from '../../src/core/models/catalog.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { average, csvFrames, files, plate, regionValues, text } from '../support/cli.js';
import { expectRefusal, FORMATS, sim } from '../support/operations.js';
import { csvTable } from '../support/tables.js';

const take = (frames, output, options) => capture({ ...sim(), frames, output, ...options });

it.each(MODELS)('a simulated $name shows the 50 °C plate, with the same numbers live and stored', async (model) => {
  expect(await take(12, ['a.mcap', 'live.csv'], sim(model.name))).toMatchObject({
    ok: true,
    model: model.name,
    frames: 12,
    simulated: true,
    droppedFrames: 0,
    files: ['a.mcap', 'live.csv'],
  });
  for (const rows of csvFrames('live.csv'))
    expect(Math.abs(average(regionValues(rows, plate(model))) - 50)).toBeLessThan(model.width > 8 ? 0.15 : 0.5);
  await convert('a.mcap', { output: 'stored.csv' });
  expect(text('stored.csv') === text('live.csv')).toBe(true);
});

it('writes the documented CSV, JSON and JSON lines', async () => {
  await take(2, ['a.csv', 'a.json', 'a.jsonl'], { unit: 'K' });
  const lines = text('a.csv').trim().split('\n');
  expect(lines).toHaveLength(81);
  expect(lines[0]).toBe(`frame,time_s,ambient,unit,row,${Array.from({ length: 60 }, (_, x) => `c${x}`)}`);
  expect(lines[1]).toMatch(/^0,0,298\.\d\d,K,0(,\d{3}\.\d\d){60}$/);
  const json = JSON.parse(text('a.json'));
  expect(json).toMatchObject({
    format: 'htpa-frames',
    model: '60x40d',
    width: 60,
    height: 40,
    unit: 'K',
    frames: [{ index: 0, time: 0 }, { index: 1 }],
  });
  expect(json.frames.map(({ pixels }) => pixels)).toEqual(csvFrames('a.csv'));
  expect(
    text('a.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject(json.frames);
});

it('says in every output that it is simulated, and that the trims differ', async () => {
  const { findings } = await take(
    1,
    FORMATS.map((format) => `a.${format}`),
    { trims: { mbit: 11 } },
  );
  expect(findings[0].message).toMatch(/temperatures are invalid: mbit is 11, calibrated at 12/);
  expect(text('a.png')).toMatch(/SIMULATED[^]*INVALID TEMPERATURES/);
  for (const format of FORMATS.filter((each) => each !== 'png')) {
    expect(await convert(`a.${format}`, { output: `${format}.bds` }), format).toMatchObject({
      ok: true,
      simulated: true,
      trimsDiffer: true,
    });
  }
});

it('keeps the emissivity for later conversions, which can change it', async () => {
  await take(1, ['a.mcap', 'live.csv'], { emissivity: 0.8 });
  await convert('a.mcap', { output: 'same.csv' });
  await convert('a.mcap', { output: 'black.csv', emissivity: 1 });
  const [live, same, black] = ['live', 'same', 'black'].map((name) => csvFrames(`${name}.csv`)[0][10][45]);
  expect(same).toBe(live);
  expect(live - black).toBeGreaterThan(5);
});

describe('an existing file', () => {
  it('is not replaced unless that is asked for', async () => {
    writeFileSync('a.csv', 'precious');
    writeFileSync('b-0001.png', 'precious');
    await expectRefusal(take(1, ['new.mcap', 'a.csv']), 5, /a.csv already exists[^]*--overwrite/);
    await expectRefusal(take(2, 'b.png'), 5, /b-0001.png already exists/);
    expect([files(), text('a.csv')]).toEqual([['a.csv', 'b-0001.png'], 'precious']);
  });

  it('is not replaced by a capture that broke off', async () => {
    writeFileSync('a.mcap', 'precious');
    const unplugged = { ...sim('60x40d', { faults: 'unplug:40' }), overwrite: true };
    await expectRefusal(take(50, 'a.mcap', unplugged), 4, /Kept 5 frames in a.partial-\d+.mcap/);
    expect(text('a.mcap')).toBe('precious');
  });

  it('is replaced by a complete successor', async () => {
    writeFileSync('a.mcap', 'precious');
    await take(1, 'a.mcap', { overwrite: true });
    expect((await convert('a.mcap', { output: 'a.csv' })).frames).toBe(1);
  });
});

it('writes a picture of 16 bits in dK, a pixel each', async () => {
  await take(1, ['a.png', 'a.csv'], { rotate: 90, pngDepth: 16, unit: 'dK' });
  const png = PNG.sync.read(readFileSync('a.png'), { skipRescale: true });
  expect([png.width, png.height, png.depth]).toEqual([40, 60, 16]);
  expect(Math.abs(png.data[4 * (45 * 40 + 29)] - csvFrames('a.csv')[0][45][29])).toBeLessThan(0.56);
  expect(csvFrames('a.csv')[0][45][29]).toBeGreaterThan(3220);
});

const MODULE = sim('32x31-spi');

it.each([
  [{}, 2, /No model is named[^]*--sim/],
  [{ model: '60x40d' }, 2, /No GPIO line is named for EE_Enable/],
  [{ ...sim(), speed: 20e6 }, 2, /outside what a 60x40d takes/],
  [{ ...sim(), output: 'a.jpg' }, 2, /Cannot tell the output format/],
  [{ ...sim(), output: 'missing/a.csv' }, 3, /Cannot write missing\/a.csv: no such file or folder/],
  [{ ...sim(), trims: { 'bias-top': 40 } }, 2, /takes 0 to 31/],
  [{ ...MODULE, speed: 300e3 }, 2, /350 kHz to 10 MHz/],
  [{ ...MODULE, trims: { mbit: 10 } }, 2, /has no trims/],
  [{ ...MODULE, emissivity: 0.9 }, 2, /module applies its own epsilon/],
  [{ ...MODULE, output: ['a.mcap', 'a.bds'] }, 2, /no ArraySoft layout/],
])('refuses %j', async (options, exitCode, message) => {
  await expectRefusal(capture({ frames: 1, ...options }), exitCode, message);
  expect(files()).toEqual([]);
});

it('refuses a wrong table before any frame', async () => {
  writeFileSync('t.csv', csvTable());
  await expectRefusal(take(1, 'a.csv', { table: 't.csv' }), 5, /needs table 65000, but t.csv is table 900/);
  expect(existsSync('a.csv')).toBe(false);
  const summary = await take(1, 'a.csv', { table: 't.csv', allowTableMismatch: true });
  const gaps = csvFrames('a.csv').flat(2).filter(Number.isNaN).length;
  expect(gaps).toBeGreaterThan(100);
  expect(summary).toMatchObject({ ok: true, tableMismatch: true, pixelsWithoutValue: gaps });
});

it('replays a trace as a device', async () => {
  await take(3, 'first.csv', { trace: 'bus.jsonl' });
  expect(JSON.parse(text('bus.jsonl').split('\n')[1])).toEqual({
    t: expect.any(Number),
    to: 'sensor',
    hz: 1e7,
    tx: '0101',
    rx: '0000',
  });
  const replay = { replay: 'bus.jsonl', frames: 3 };
  await capture({ ...replay, output: 'second.csv' });
  expect(csvFrames('second.csv')).toEqual(csvFrames('first.csv'));
  await expectRefusal(
    capture({ ...replay, trims: { clk: 3 }, output: 'third.csv' }),
    4,
    /left the trace at transaction \d+/,
  );
});

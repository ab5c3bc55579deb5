import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { MODELS } from '../../src/core/models/catalog.js';
import { average, csvFrames, expectFailure, files, htpa, ok, plate, regionValues, SIM, text } from '../support/cli.js';
import { csvTable } from '../support/tables.js';

it.each(MODELS)('a simulated $name shows the 50 °C plate, with the same numbers live and stored', (model) => {
  const { json } = ok(`capture --sim --sim-fast --model ${model.name} --frames 12 -o a.mcap -o live.csv --json`);
  expect(json).toMatchObject({
    ok: true,
    model: model.name,
    frames: 12,
    simulated: true,
    droppedFrames: 0,
    files: ['a.mcap', 'live.csv'],
  });
  for (const rows of csvFrames('live.csv'))
    expect(Math.abs(average(regionValues(rows, plate(model))) - 50)).toBeLessThan(0.15);
  ok('convert a.mcap -o stored.csv');
  expect(text('stored.csv') === text('live.csv')).toBe(true);
});

it('without -o writes a new capture, named for the sensor and the time', () => {
  const { stdout } = ok('capture --sim --sim-fast --frames 2');
  expect(files()).toEqual([expect.stringMatching(/^htpa-120x84d-r2-\d+-\d{8}T\d{6}Z-SIMULATED\.mcap$/)]);
  expect(stdout).toMatch(/SIMULATED[^]*frames\/s of 15.96 possible/);
});

it('captures for a duration', () => {
  expect(ok(`capture ${SIM} --duration 500ms -o a.mcap --json`).json.frames).toBe(12);
});

it('writes the documented CSV, JSON and JSON lines', () => {
  ok(`capture ${SIM} --frames 2 --unit K -o a.csv -o a.json -o a.jsonl`);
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

it('says in every output that it is simulated, and that the trims differ', () => {
  const formats = ['mcap', 'csv', 'json', 'jsonl', 'png', 'npy', 'bds', 'txt'];
  const { stderr } = ok(`capture ${SIM} --frames 1 --mbit 11`, ...formats.map((format) => `-o a.${format}`));
  expect(stderr).toMatch(/temperatures are invalid: mbit is 11, calibrated at 12/);
  expect(text('a.png')).toMatch(/SIMULATED[^]*INVALID TEMPERATURES/);
  for (const format of formats.filter((each) => each !== 'png')) {
    expect(ok(`convert a.${format} -o ${format}.bds --json`).json, format).toMatchObject({
      simulated: true,
      trimsDiffer: true,
    });
  }
});

it('keeps the emissivity for later conversions, which can change it', () => {
  ok(`capture ${SIM} --frames 1 --emissivity 0.8 -o a.mcap -o live.csv`);
  ok('convert a.mcap -o same.csv');
  ok('convert a.mcap --emissivity 1 -o black.csv');
  const [live, same, black] = ['live', 'same', 'black'].map((name) => csvFrames(`${name}.csv`)[0][10][45]);
  expect(same).toBe(live);
  expect(live - black).toBeGreaterThan(5);
});

it('gives stdout to the data when that is an output', () => {
  const { stdout, stderr } = ok(`capture ${SIM} --frames 2 -o - --format jsonl`);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).index),
  ).toEqual([0, 1]);
  expect(stderr).toMatch(/Frames +2/);
});

describe('an existing file', () => {
  it('is not replaced without --overwrite', () => {
    writeFileSync('a.csv', 'precious');
    writeFileSync('b-0001.png', 'precious');
    expectFailure(htpa(`capture ${SIM} --frames 1 -o new.mcap -o a.csv`), 5, /a.csv already exists[^]*--overwrite/);
    expectFailure(htpa(`capture ${SIM} --frames 2 -o b.png`), 5, /b-0001.png already exists/);
    expect([files(), text('a.csv')]).toEqual([['a.csv', 'b-0001.png'], 'precious']);
  });

  it('is replaced only by a complete successor', () => {
    writeFileSync('a.mcap', 'precious');
    expectFailure(
      htpa(`capture ${SIM} --frames 50 -o a.mcap --overwrite --sim-fault unplug:40`),
      4,
      /Kept 5 frames in a.partial-\d+.mcap/,
    );
    expect(text('a.mcap')).toBe('precious');
    ok(`capture ${SIM} --frames 1 -o a.mcap --overwrite`);
    expect(text('a.mcap')).toContain('MCAP');
  });
});

describe('pictures', () => {
  const pixelAt = (path, x, y) => {
    const { data, width } = PNG.sync.read(readFileSync(path));
    return [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
  };

  it('of several frames are numbered, on one scale', () => {
    const frame = (value) => ({
      pixels: [
        [value, 0],
        [0, 0],
      ],
    });
    writeFileSync('two.json', JSON.stringify({ unit: 'C', frames: [frame(50), frame(100)] }));
    ok('convert two.json -o a.png --palette grey');
    ok('convert two.json -o b.png --palette grey --range 0,200 --select 1');
    expect(['a-0000.png', 'a-0001.png', 'b.png'].map((path) => pixelAt(path, 200, 200)[0])).toEqual([128, 255, 128]);
  });

  it('of 16 bits are in dK, a pixel each', () => {
    ok(`capture ${SIM} --frames 1 --rotate 90 -o a.png --png-depth 16 -o a.csv --unit dK`);
    const png = PNG.sync.read(readFileSync('a.png'), { skipRescale: true });
    expect([png.width, png.height, png.depth]).toEqual([40, 60, 16]);
    expect(Math.abs(png.data[4 * (45 * 40 + 29)] - csvFrames('a.csv')[0][45][29])).toBeLessThan(0.56);
    expect(csvFrames('a.csv')[0][45][29]).toBeGreaterThan(3220);
  });
});

describe('refusals', () => {
  it.each([
    ['capture --frames 1', 2, /No model is named[^]*--sim/],
    ['capture --model 60x40d', 2, /No GPIO line is named for EE_Enable/],
    [
      'capture --model 60x40d --select-gpio 25 --spi /dev/spidev9.9',
      4,
      /no SPI device \/dev\/spidev9.9|Cannot load the native module/,
    ],
    [`capture ${SIM} --frames 0`, 2, /"0" is not valid for --frames/],
    [`capture ${SIM} --speed 20MHz`, 2, /outside what a 60x40d takes/],
    [`capture ${SIM} -o a.gif`, 2, /Cannot tell the output format/],
    [`capture ${SIM} -o missing/a.csv`, 3, /Cannot write missing\/a.csv: no such file or folder/],
    [`capture ${SIM} --bias-top 40`, 2, /takes 0 to 31/],
    ['capture --sim --model 32x31-spi --speed 300kHz', 2, /350 kHz to 10 MHz/],
    ['capture --sim --model 32x31-spi --mbit 10', 2, /has no trims/],
    ['capture --sim --sim-fast --model 32x31-spi --emissivity 0.9', 2, /module applies its own epsilon/],
    ['capture --sim --sim-fast --model 32x31-spi -o a.mcap -o a.bds', 2, /no ArraySoft layout/],
    ['nonsense', 2, /Command "nonsense" not found/],
  ])('%s', (command, status, message) => {
    expectFailure(htpa(command), status, message);
    expect(files()).toEqual([]);
  });

  it('of a wrong table come before any frame', () => {
    writeFileSync('t.csv', csvTable());
    expectFailure(htpa(`capture ${SIM} --table t.csv -o a.csv`), 5, /needs table 65000, but t.csv is table 900/);
    expect(existsSync('a.csv')).toBe(false);
    const { json } = ok(`capture ${SIM} --table t.csv --allow-table-mismatch --frames 1 -o a.csv --json`);
    const gaps = csvFrames('a.csv').flat(2).filter(Number.isNaN).length;
    expect(gaps).toBeGreaterThan(100);
    expect(json).toMatchObject({ tableMismatch: true, pixelsWithoutValue: gaps });
  });

  it('are JSON with --json', () => {
    expect(htpa('capture --json').json).toMatchObject({
      ok: false,
      error: { code: 'no-model', exitCode: 2 },
      findings: [{ severity: 'error' }],
    });
  });
});

it('replays a trace as a device', () => {
  ok(`capture ${SIM} --frames 3 -o first.csv --trace bus.jsonl`);
  expect(JSON.parse(text('bus.jsonl').split('\n')[1])).toEqual({
    t: expect.any(Number),
    to: 'sensor',
    hz: 1e7,
    tx: '0101',
    rx: '0000',
  });
  ok('capture --replay bus.jsonl --frames 3 -o second.csv');
  expect(csvFrames('second.csv')).toEqual(csvFrames('first.csv'));
  expectFailure(
    htpa('capture --replay bus.jsonl --frames 3 --clk 3 -o third.csv'),
    4,
    /left the trace at transaction \d+/,
  );
});

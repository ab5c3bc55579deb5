import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, crc32 } from 'node:zlib';
import { beforeEach, expect, it } from 'vitest';
import { average, csvFrames, expectFailure, htpa, ok, plate, regionValues, ROOT, text } from '../support/cli.js';

const SETTINGS = '.config/htpa/config.json';
const TABLE = '.data/htpa/tables/tn900.csv';

beforeEach(() => {
  const fixtures = join(ROOT, 'test/fixtures/v1');
  cpSync(fixtures, '.', { recursive: true });
  cpSync('config.json', SETTINGS);
  cpSync('tn900.csv', TABLE);
});

it('opens a capture of version 1, whole', () => {
  const { json } = ok('convert capture.mcap --unit C -o a.csv --json');
  expect(json).toMatchObject({
    model: '60x40d',
    deviceId: 4000000001,
    frames: 2,
    tableNumber: 65000,
    emissivity: 1,
    simulated: true,
    trims: { mbit: 12 },
    findings: [],
  });
  for (const rows of csvFrames('a.csv')) expect(average(regionValues(rows, plate(json)))).toBeCloseTo(50, 0);
  ok('flash verify capture.mcap');
});

it('opens settings, an imported table and limits of version 1', () => {
  const values = Object.entries(ok('config show --json').json.settings).flatMap(([key, { value }]) =>
    value === null ? [] : [[key, value]],
  );
  expect(Object.fromEntries(values)).toEqual({
    model: '60x40d',
    'select-gpio': 25,
    speed: 5e6,
    unit: 'K',
    station: 'Prüfplatz 1',
    clk: 20,
  });
  expect(ok('lut list --json').json.tables).toMatchObject([{ number: 900, rows: 12, columns: 4 }]);
  expect(ok(`lut check ${TABLE} --at 100,2900 --json`).json.point.objectDk).toBe(2925);
  ok('test capture.mcap --limits limits.json');
});

it('refuses newer versions by name', () => {
  const capture = readFileSync('capture.mcap');
  capture.write('"version":7', capture.indexOf('"version":1'));
  const body = capture.indexOf('capture.json') - 20;
  const end = body + Number(capture.readBigUInt64LE(body - 8)) - 4;
  capture.writeUInt32LE(crc32(capture.subarray(body, end)), end);
  writeFileSync('newer.mcap', capture);
  expectFailure(htpa('convert newer.mcap -o a.csv'), 3, /newer.mcap is a capture of format version 7[^]*Upgrade/);

  writeFileSync('limits.json', text('limits.json').replace('"version": 1', '"version": 7'));
  expectFailure(htpa('test capture.mcap --limits limits.json'), 3, /a limits file of format version 7/);
  writeFileSync(TABLE, text(TABLE).replace('htpa-format,1', 'htpa-format,7'));
  expectFailure(htpa(`lut check ${TABLE}`), 3, /an imported table of format version 7/);
  writeFileSync(SETTINGS, '{"version": 7}');
  expectFailure(htpa('config set unit=C'), 3, /a settings file of format version 7/);
  expect(text(SETTINGS)).toBe('{"version": 7}');
});

// By Planck's law, a window that passes half makes 70.85 °C of what was 50 °C.
it.each([
  ['v2', { calibrationReplaced: true }, 51],
  ['v3', { windowTransmission: 0.5, windowTemperature: 25 }, 70.85],
])('opens a capture of version %s, whole', (version, facts, celsius) => {
  const { json } = ok('convert --unit C --json', [join(ROOT, 'test/fixtures', version, 'capture.mcap')], '-o a.csv');
  expect(json).toMatchObject({ model: '32x32d', frames: 2, ...facts, findings: [] });
  expect(json.mean).toBeCloseTo(celsius, 0);
});

it('replays a trace of version 2', () => {
  const trace = readFileSync(join(ROOT, 'test/fixtures/v2/trace.jsonl.br'));
  writeFileSync('bus.jsonl', brotliDecompressSync(trace));
  const { json } = ok('capture --model 8x8d --trims calibrated --replay bus.jsonl --frames 2 --unit C -o a.csv --json');
  expect(json.mean).toBeCloseTo(50, 0);
});

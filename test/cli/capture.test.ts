import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { expectFailure, files, htpa, ok, SIM, text } from '../support/cli.js';
import { csvTable } from '../support/tables.js';

it('without -o writes a new capture, named for the sensor and the time', () => {
  const { stdout } = ok('capture --sim --sim-fast --frames 2');
  expect(files()).toEqual([expect.stringMatching(/^htpa-120x84d-r2-\d+-\d{8}T\d{6}Z-SIMULATED\.mcap$/)]);
  expect(stdout).toMatch(/SIMULATED[^]*frames\/s of 15.96 possible/);
});

it('captures for a duration', () => {
  expect(ok(`capture ${SIM} --duration 500ms -o a.mcap --json`).json.frames).toBe(12);
});

it('takes the flags for trims, tables and pictures, and warns on stderr', () => {
  writeFileSync('t.csv', csvTable());
  const flags = '--mbit 11 --table t.csv --allow-table-mismatch --rotate 90 --png-depth 16';
  const { json, stderr } = ok(`capture ${SIM} --frames 1 -o a.png --json`, flags);
  expect(stderr).toMatch(/temperatures are invalid: mbit is 11, calibrated at 12/);
  expect(json).toMatchObject({ tableNumber: 900, tableMismatch: true });
  expect(PNG.sync.read(readFileSync('a.png'))).toMatchObject({ width: 40, height: 60, depth: 16 });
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

it('replaces a file only with --overwrite', () => {
  writeFileSync('a.csv', 'precious');
  expectFailure(htpa(`capture ${SIM} --frames 1 -o a.csv`), 5, /a.csv already exists[^]*--overwrite/);
  ok(`capture ${SIM} --frames 1 -o a.csv --overwrite`);
  expect(text('a.csv')).toMatch(/^frame,/);
});

describe('refusals', () => {
  it.each([
    [
      'capture --model 60x40d --select-gpio 25 --spi /dev/spidev9.9',
      4,
      /no SPI device \/dev\/spidev9.9|Cannot load the native module/,
    ],
    [`capture ${SIM} --frames 0`, 2, /"0" is not valid for --frames/],
    [`capture ${SIM} --speed 20MHz`, 2, /outside what a 60x40d takes/],
    ['nonsense', 2, /Command "nonsense" not found/],
  ])('%s', (command, status, message) => {
    expectFailure(htpa(command), status, message);
    expect(files()).toEqual([]);
  });

  it('are JSON with --json', () => {
    expect(htpa('capture --json').json).toMatchObject({
      ok: false,
      error: { code: 'no-model', exitCode: 2 },
      findings: [{ severity: 'error' }],
    });
  });
});

it('records a trace, and replays it', () => {
  ok(`capture ${SIM} --frames 1 -o first.csv --trace bus.jsonl`);
  ok('capture --replay bus.jsonl --frames 1 -o second.csv');
  expect(text('second.csv') === text('first.csv')).toBe(true);
});

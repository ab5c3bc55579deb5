import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseDump } from '../../src/formats/dumps/dump-file.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { average, csvFrames, expectFailure, htpa, ok, text } from '../support/cli.js';
import { readAll } from '../support/frames.js';
import { sample } from '../support/rig.js';

const caseFile = (name) => sample(`../cases/${name}`);
const numbersIn = (name, pattern) => text(caseFile(name)).match(pattern).map(Number);

it("refuses a --model that the file's ARRAYTYPE contradicts", () => {
  const result = htpa('convert', [caseFile('04a-32x32.bds')], '--model 60x40d -o out.npy');
  expectFailure(result, 3, /ARRAYTYPE=10 \(32x32d/);
});

it.each([
  ['10a-two-frames.log', 'dK', [2, 40, 60], /\d{4}/g],
  ['10b-timestamps.log', 'dK', [1, 40, 60], /\d{4}/g],
  ['11-frame-a-line.csv', 'C', [3, 16, 16], /\d+\.\d+/g],
  ['12-named-columns.csv', 'dK', [1, 40, 60], /(?<=,)\d+/g],
])('reads %s', (name, unit, [count, height, width], pattern) => {
  ok('convert', [caseFile(name)], `--input-unit ${unit} --unit ${unit} -o out.csv`);
  const frames = csvFrames('out.csv');
  expect([frames.length, frames[0].length, frames[0][0].length]).toEqual([count, height, width]);
  expect(frames.flat(2)).toEqual(numbersIn(name, pattern).slice(0, count * height * width));
});

it.each(['05-no-ambient-word.bds', '06-zero-offsets.bds', '09-cold-sensor.bds'])('leaves %s to the engine', (name) => {
  expect(readAll(readFileSync(caseFile(name)))).toMatchObject({ frames: { length: 1 }, warnings: [] });
});

it("does not take another 8x8d's calibration in silence", () => {
  const convert = (memory) =>
    htpa(
      'convert',
      [caseFile('15-8x8.bds'), '--calibration', caseFile(memory)],
      `--stage compensated -o ${memory}.npy`,
    );
  expect(convert('15-other.bin').stderr).toMatch(/too few pixels|seems to be another sensor's/);
  expect(convert('15-own.bin').status).toBe(0);
});

it.each(['16-8x8-words.log', '18a-hxd.txt', '18b-ultraedit.txt'])('reads %s as the memory of an 8x8d', (name) => {
  expect(ok('flash verify --json', [caseFile(name)]).json.model).toBe('8x8d');
  const { bytes } = parseDump(ByteReader.of(name, readFileSync(caseFile(name))));
  expect(Buffer.from(bytes)).toEqual(readFileSync(caseFile('15-own.bin')));
});

it.each([
  ['17a-pixels-only-60x40.txt', '', [2, 40, 60], 22.31],
  ['17b-pixels-only-32x32.txt', '', [2, 32, 32], 22.99],
  ['20-one-value-a-line.txt', '--input-unit C --model 60x40d', [1, 40, 60], 22.31],
])('reads %s', (name, flags, shape, mean) => {
  ok('convert', [caseFile(name)], flags, '--unit C -o out.csv');
  const frames = csvFrames('out.csv');
  expect([frames.length, frames[0].length, frames[0][0].length]).toEqual(shape);
  expect(average(frames.flat(2))).toBeCloseTo(mean, 2);
});

it('takes an unfinished 8x8d for one, with four erased fields', () => {
  const { status, json } = htpa('flash verify --json', [caseFile('19-unfinished-8x8.bin')]);
  const errors = json.findings.filter(({ severity }) => severity === 'error');
  expect([status, json.model, errors.map(({ code }) => code.split('-')[0])]).toEqual([
    1,
    '8x8d',
    Array(4).fill('erased'),
  ]);
});

describe('a file of a small array or the 84x60d is read as that model, or refused by its name', () => {
  it.each([
    ['../cases/04a-32x32.bds', '32x32d'],
    ['../cases/04c-32x32-own-title.txt', '32x32d'],
    ['frames/32x32d-room.txt', '32x32d'],
    ['frames/16x16d-r3-scene.bds', '16x16d-r3'],
    ['frames/8x8d-scene.bds', '8x8d'],
    ['frames/84x60d-scene.bds', '84x60d'],
  ])('%s', (path, name) => {
    const { info, error } = readAll(readFileSync(sample(path)));
    expect(error?.message ?? `the ${info.model.name}`).toContain(`the ${name}`);
  });

  it.each([
    '32x32d-1924938.txt',
    '32x32d-r1-13113.bcc',
    '16x16d-derived.bcc',
    '8x8d-derived.bcc',
    '84x60d-derived.bcc',
  ])('%s', (file) => {
    for (const command of ['info', 'verify']) {
      const { stdout, stderr } = htpa('flash', command, [sample(`memory/${file}`)]);
      const said = (stdout + stderr).replaceAll(file, '');
      expect(said).toContain(file.split('-')[0]);
      expect(said).not.toMatch(/truncated/);
    }
  });
});

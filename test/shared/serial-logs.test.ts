import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseDump } from '../../src/formats/dumps/dump-file.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { csvFrames, ok } from '../support/cli.js';
import { readAll } from '../support/frames.js';
import { sample } from '../support/rig.js';
import { errorOf, same } from '../support/sim.js';

const transcript = (name) => readFileSync(sample(`../kit/transcripts/${name}.txt`));
const numbersIn = (name) => transcript(name).toString().match(/\d{4}/g).map(Number);
const dumpIn = (content) => parseDump(ByteReader.of('log', content)).bytes;

it.each([
  ['32x32d', '32x32d-1924938'],
  ['60x40d', '60x40d-1172'],
])('reads a log of every key of a %s', (model, memory) => {
  const log = Buffer.concat([...'mcabdeaeda'].map((key) => transcript(`${model}-esp32-${key}`)));
  writeFileSync('monitor.log', log);
  ok('convert monitor.log --unit dK -o out.csv');
  expect(csvFrames('out.csv').map((frame) => frame.flat())).toEqual(Array(3).fill(numbersIn(`${model}-esp32-a`)));
  expect(same(dumpIn(log), readFileSync(sample(`memory/${memory}.bcc`)))).toBe(true);
});

it("reads a DUE's frames, and refuses its dump", () => {
  const log = Buffer.concat([...'mcac'].map((key) => transcript(`32x32d-due-serial-${key}`)));
  expect(readAll(log).frames.map(({ values }) => [...values])).toEqual(Array(2).fill(numbersIn('32x32d-due-serial-c')));
  expect(errorOf(() => dumpIn(log)).message).toMatch(/no calibration/);
});

it.each(['32x32d', '60x40d'].flatMap((model) => [...'abcdem'].map((key) => [model, key])))(
  'names the print-out of a %s for key %s',
  (model, key) => {
    const text = transcript(`${model}-esp32-${key}`);
    if (key !== 'a') expect(readAll(text, { unit: 'dK' }).error.message).toContain(`(key ${key}`);
    if (key !== 'd') expect(errorOf(() => dumpIn(text)).message).toContain(`(key ${key}`);
  },
);

import { describe, expect, it } from 'vitest';
import { hasWrongTableMark, markedPixels } from '../../src/core/checks/wrong-table-mark.js';
import { findModel } from '../../src/core/models/naming.js';
import { parseDump } from '../../src/formats/dumps/dump-file.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { DUMP_FORMS } from '../support/dump-forms.js';
import { readAll } from '../support/frames.js';
import { errorOf, memoryOf, same } from '../support/sim.js';

const pixels = (seed, length = 1024) => Array.from({ length }, (_, i) => 2900 + ((7 * i + seed) % 400));
const rows = (values, width = 32) =>
  Array.from({ length: values.length / width }, (_, y) => `${values.slice(y * width, (y + 1) * width).join('\t')}\t`);
const printed = (lines) => `\n\n---pixel data ---\r\n${lines.join('\r\n')}\r\n`;
const frame = (seed) => printed(rows(pixels(seed)));
const dueFrame = (seed) => `\npixel temperature (dK)\n\n${rows(pixels(seed)).join('\n')}\n\ndone\n`;
const { bytes } = memoryOf('32x32d');
const dump = (memory = bytes) => `\n${DUMP_FORMS['a serial log'](memory)}\n`;

const NOISE = `\xff\xfe${'\x00\x83\x01\xe0\x1c'.repeat(150)}\r\nrst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n`;
const MENU = '\n*****\r\nShield /_/eimann\r\n a... frame\r\n';
const BUS_BYTES = printed(Array(10).fill('81\t65\t8A\t5\t'.repeat(64)));
const STEP_ROWS = pixels(0)
  .map((dK, i) => `${i}\t${i >> 5}\t${i % 32}\t34000\t34010\t-9\t-9\t-80\t${dK}\t${((dK - 2732) / 10).toFixed(2)}\n`)
  .join('');
const STEPS = `\nNo\ti\tj\tVij\tI\tII\tIII\tIV\tT[dK]\tT[C]\r\n${STEP_ROWS}`;
const HEADER = 'data\t\tregister\ttype\t\tvalue\nTN\t\t0x0B-0x0C\tunsigned short\t114\r\n';

const saved = (...parts) => Buffer.from(parts.join(''), 'latin1');
const valuesIn = ({ frames }) => frames.map(({ values }) => [...values]);
const codesIn = ({ warnings }) => warnings.map(({ code }) => code);
const dumpIn = (content) => parseDump(ByteReader.of('log', content)).bytes;

describe('a whole log', () => {
  const parts = [MENU, STEPS, frame(1), BUS_BYTES, dump(), frame(2), HEADER, NOISE, dueFrame(3), dump()];
  it.each([
    ['as it came', saved(NOISE, ...parts)],
    ['with time stamps', saved(NOISE, parts.join('').replaceAll('\n', '\n09:00:01.250 -> '))],
    ['with spaces for tabs', saved(parts.join('').replaceAll('\t', '   '))],
    ['with commas for tabs', saved(parts.join('').replaceAll('\t', ','))],
    ['in UTF-16', Buffer.from(`\uFEFF${parts.join('')}`, 'utf16le')],
    ['with its dump after 10,000 lines', saved(STEPS.repeat(11), ...parts)],
  ])('gives its frames and its dump %s', (_, log) => {
    const result = readAll(log);
    expect(result).toMatchObject({ info: { unit: 'dK', width: 32, height: 32 }, warnings: [] });
    expect(valuesIn(result)).toEqual([pixels(1), pixels(2), pixels(3)]);
    expect(same(dumpIn(log), bytes)).toBe(true);
  });
});

it.each([
  [/key b/, BUS_BYTES],
  [/key c/, STEPS],
  [/key c/, STEP_ROWS],
  [/key e/, HEADER],
  [/key m/, MENU],
])('refuses a print-out by its %s', (key, text) => {
  for (const options of [{}, { unit: 'dK' }, { unit: 'digits', model: findModel('32x32d') }])
    expect(readAll(text, options).error).toMatchObject({
      message: expect.stringMatching(key),
      hint: expect.stringMatching(/key a/),
    });
  expect(errorOf(() => dumpIn(saved(text))).message).toMatch(key);
});

describe('the frames of a log', () => {
  const sound = rows(pixels(2));
  it.each([
    ['lost a row', printed(sound.toSpliced(5, 1)), /31 rows/],
    ['lost a value', printed(sound.with(5, sound[5].slice(5))), /31 of a row's 32/],
    ['ran into the next', printed([...sound.slice(0, 20), ...sound]), /52 rows/],
    ['met a reset', printed(sound.with(31, `2900\t29${NOISE}`)), /31 rows/],
  ])('stop at one that %s, or skip it', (_, damaged, problem) => {
    for (const log of [saved(frame(1), damaged, frame(3)), saved(damaged, frame(1), frame(3))]) {
      expect(readAll(log).error.message).toMatch(problem);
      const result = readAll(log, { skipDamaged: true });
      expect([valuesIn(result), codesIn(result)]).toEqual([[pixels(1), pixels(3)], ['damaged-recording']]);
    }
  });

  it.each([4, 40, 164, 3000])('leave out a last one that lacks %i characters', (lost) => {
    const result = readAll(frame(1) + frame(2).slice(0, -lost));
    expect([valuesIn(result), codesIn(result)]).toEqual([[pixels(1)], ['cut-recording']]);
    expect(readAll(frame(2).slice(0, -lost)).error.code).toBe('damaged-recording');
  });

  it('leave out rows with no heading, and say so', () => {
    const result = readAll(sound.slice(9).join('\n') + frame(1));
    expect([valuesIn(result), codesIn(result)]).toEqual([[pixels(1)], ['unheaded-rows']]);
  });

  it('are in dK whatever unit is named', () => {
    expect(readAll(frame(1), { unit: 'C' })).toMatchObject({
      info: { unit: 'dK' },
      warnings: [{ code: 'unit-known' }],
    });
  });

  it.each([[21.5], [21], [34000]])('of an edited sketch that prints %d are not taken for dK', (value) => {
    const result = readAll(MENU + printed(rows(Array(1024).fill(value))));
    expect([result.info.unit, valuesIn(result)]).toEqual([undefined, [Array(1024).fill(value)]]);
  });

  it('have the height of the named model', () => {
    const log = printed(rows(pixels(1, 2400), 60));
    expect(readAll(log).info.height).toBe(40);
    expect(readAll(log, { model: findModel('84x60d') }).error.message).toMatch(/40 rows.* 84/);
  });

  it('warn of a value that lost a digit', () => {
    expect(codesIn(readAll(printed(rows(pixels(1).with(40, 291)))))).toEqual(['implausible-value']);
  });
});

describe('the wrong-table mark', () => {
  const picture = ['........', '####...#', '.#.....#', '.#.#.#.#', '.#.#.#.#', '.#.###.#', '.#.....#', '.#.#####'];
  const marked = picture.flatMap((row, y) => [...row].flatMap((dot, x) => (dot === '#' ? 32 * y + x : [])));
  const size = { width: 32, height: 32 };

  it('is 28 pixels', () => expect([markedPixels(size), marked.length]).toEqual([marked, 28]));
  it('is not melting ice', () => expect(hasWrongTableMark(size, Array(1024).fill(2732))).toBe(false));
  it('gives one warning', () => {
    const text = printed(rows(pixels(1).map((dK, i) => (marked.includes(i) ? 2732 : dK))));
    expect(codesIn(readAll(frame(1) + text + text))).toEqual(['wrong-table-mark']);
  });
});

describe('the dumps of a log', () => {
  const other = Buffer.from(bytes).fill(bytes[0x75] ^ 1, 0x75, 0x76);
  const withoutRow = (text) => text.replace(/.*0x200\t\|.*\r\n/, '');
  const cut = (text) => text.slice(0, text.indexOf('PixC\t0x800'));

  it.each([[withoutRow], [cut]])('give the whole one of two', (spoil) => {
    expect(same(dumpIn(saved(spoil(dump()), dump())), bytes)).toBe(true);
    expect(same(dumpIn(saved(dump(), spoil(dump()))), bytes)).toBe(true);
  });

  it.each([
    ['two that differ', dump() + dump(other), /dumps that differ, first at 0x0075/],
    ['a damaged one that differs', withoutRow(dump(other)) + dump(), /dumps that differ/],
    ['a lost row', withoutRow(dump()) + frame(1), /0x0210 where 0x0200 is due/],
    ['halves of two', cut(dump()) + dump().replace(/HEADER[^]*(?=PixC\t0x800\t)/, ''), /0x0800 where 0x0000 is due/],
    ['a last byte that is cut', dump().replace(/.\t\r\ndone[^]*/, ''), /only part of a byte/],
    ["the DUE's", dump(bytes.subarray(0, 0x1400)).replace(/0x0?(\w+)(?=\t(?!\|))/g, '$1'), /DUE.*no calibration/],
  ])('refuse %s', (_, log, message) => expect(errorOf(() => dumpIn(saved(log))).message).toMatch(message));
});

import { describe, expect, it } from 'vitest';
import { fieldBytes } from '../../src/core/calibration/fields.js';
import { identifyMemory } from '../../src/core/calibration/identify.js';
import { checkImage } from '../../src/core/checks/memory.js';
import { findModel } from '../../src/core/models/naming.js';
import { parseDump } from '../../src/formats/dumps/dump-file.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { dueWords, DUMP_FORMS } from '../support/dump-forms.js';
import { errorOf, memoryOf, same } from '../support/sim.js';

const { bytes } = memoryOf('60x40d');
const parse = (content) => parseDump(ByteReader.of('dump.bcc', Buffer.from(content))).bytes;

describe.each(Object.entries(DUMP_FORMS))('a dump kept as %s', (_, format) => {
  it('reads back', () => expect(same(parse(format(bytes)), bytes)).toBe(true));
  it('reads back from UTF-16', () =>
    expect(same(parse(Buffer.from(`\uFEFF${format(bytes)}`, 'utf16le')), bytes)).toBe(true));
});

it.each(['HxD', 'UltraEdit', '010 Editor', 'WinHex', 'Notepad++', 'xxd', 'hexdump -C'])(
  'does not take the text column of %s for bytes, in any encoding',
  (form) => {
    const image = Buffer.from(bytes.subarray(0, 512));
    ['12 34 56 78 9A B', 'DDDDDDDDDDDDDDDD', ' '.repeat(16), '255,,1;;2 // {"}', '0x10 | 12 34    '].forEach(
      (text, i) => image.write(text, 16 * (i + 1)),
    );
    image.write('AB              ', 496);
    for (const encoding of ['latin1', 'utf8'])
      expect(same(parse(Buffer.from(DUMP_FORMS[form](image), encoding)), image)).toBe(true);
  },
);

describe.each(['8x8d', '16x16d'])("the DUE's print-out of a %s", (name) => {
  const image = Buffer.from(memoryOf(name).bytes);
  image.writeUInt16LE(0x887, image.length - 2);
  const log = dueWords(image);

  it('reads back, also twice over and with time stamps', () => {
    for (const text of [log, log + log, log.replace(/^/gm, '09:00:00.123 -> ').replaceAll('\n', '\r\n')])
      expect(same(parse(text), image)).toBe(true);
  });

  it('is refused where a word is lost, or the last may be cut', () => {
    expect(errorOf(() => parse(log.replace(/(0x10\t\|)\t\w+/, '$1'))).message).toMatch(/bytes are missing/);
    expect(errorOf(() => parse(log.slice(0, -2))).message).toMatch(/"88" ends the log/);
  });
});

describe.each(['8x8d', '16x16d'])('an unfinished %s', (name) => {
  const { model } = memoryOf(name);
  const keys = ['gradScale', 'globalGain', 'tableNumber', 'epsilon', 'ptatGradient', 'ptatOffset', 'pixCMax'];

  it.each([3, 5, 7])('with %i erased fields is that model, in either byte order, and fails', (count) => {
    const image = Buffer.from(memoryOf(name).bytes);
    // The word that holds CLK lies where a large array has its type.
    image.writeUInt16LE(12, 0x22);
    const addresses = keys.slice(0, count).map((key) => model.fields[key].address);
    for (const key of keys.slice(0, count)) fieldBytes(image, model.fields[key]).fill(0xff);
    for (const ordered of [image, Buffer.from(image).swap16()]) {
      const { memory, findings } = checkImage(ordered);
      const errors = findings.filter(({ severity }) => severity === 'error');
      expect([memory.model.name, errors.map(({ address }) => address).sort()]).toEqual([name, addresses.sort()]);
    }
  });
});

it('reads a binary image that happens to start like a byte-order mark', () => {
  const image = Buffer.from(bytes).fill(Buffer.of(0xff, 0xfe), 0, 2);
  expect(same(parse(image), image)).toBe(true);
});

it("says that PowerShell's > destroyed a binary dump", () => {
  for (const decoding of ['latin1', 'utf8']) {
    const mangled = Buffer.from(`\uFEFF${Buffer.from(bytes).toString(decoding)}\r\n`, 'utf16le');
    expect(errorOf(() => parse(mangled))).toMatchObject({
      code: 'destroyed-dump',
      message: expect.stringMatching(/UTF-16.*PowerShell/),
    });
  }
});

it.each([
  [
    'a lost line',
    DUMP_FORMS.xxd(bytes).replace(/00000020:.*\n/, ''),
    /line 3: the address is 0x0030 where 0x0020 is due/,
  ],
  [
    'a lost byte',
    DUMP_FORMS['a serial log'](bytes).replace(/(0x10\t\|)\t0x../, '$1'),
    /line 5: the address is 0x0020 where 0x001F/,
  ],
  ['a byte too many in a hex editor', DUMP_FORMS.HxD(bytes).replace('00000010  ', '$&00 '), /0x0020 where 0x0021/],
  ['a spoilt byte in a hex editor', DUMP_FORMS.HxD(bytes).replace(/(00000010 {2}.. )./, '$1'), /0x0020 where 0x0011/],
  ['a value over 255', '1\n2\n300\n4', /line 3: 300 is not a byte/],
  ['a word among the bytes', '1\n2\nlost\n4', /line 3: "lost" stands among the bytes/],
  ['a bad cell in the first row', '1,2,3,NaN,5,6,7,8,9\n1,2', /line 1: "NaN" is not a byte/],
  ['an empty cell', '1,2,,4', /line 1: a cell is empty/],
  [
    'a lost row of a column',
    DUMP_FORMS["a column beside pandas' index"](bytes).replace(/\n700,.*/, ''),
    /line 702: the index 700/,
  ],
  [
    'an empty cell of a column',
    DUMP_FORMS["a column beside pandas' index"](bytes).replace(/\n700,.*/, '\n700,'),
    /line 702: the index 700/,
  ],
  ['prose', 'Dear Heimann,\nplease help.', /not a memory dump/],
])('names %s', (_, content, message) => {
  expect(errorOf(() => parse(content))).toMatchObject({ exitCode: 3, message: expect.stringMatching(message) });
});

it('keeps a first byte of 0 in a column with no name', () => {
  const image = Buffer.from(bytes).fill(0, 0, 1);
  expect(same(parse(image.join('\n')), image)).toBe(true);
  expect(same(parse(`0\n${image.join('\n')}`), image)).toBe(true);
});

describe('the model of a dump', () => {
  const ofType = (type) => Buffer.from(bytes).fill(type, 0x22, 0x23);
  const identify = (image, named, warn = () => undefined) => identifyMemory('dump', image, named, warn);

  it.each([
    [19, '80x60d'],
    [21, '50x50d'],
  ])('is named where type %i is not supported', (type, name) => {
    const message = `dump is a dump of the ${name}, which htpa does not support.`;
    expect(errorOf(() => identify(ofType(type))).message).toBe(message);
    expect(errorOf(() => identify(ofType(type).subarray(0, 8000), findModel('60x40d'))).message).toBe(message);
  });

  it('is a 60x40d for type 20, with a warning', () => {
    const codes = [];
    expect(identify(ofType(20), undefined, (code) => codes.push(code)).model.name).toBe('60x40d');
    expect(codes).toEqual(['assumed-model']);
  });

  it.each([0x200, 0x800, 0x2000])("is not a smaller one's when it is cut to %i bytes", (length) => {
    expect(errorOf(() => identify(bytes.subarray(0, length))).code).toBe('truncated');
  });
});

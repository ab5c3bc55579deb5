import { describe, expect, it } from 'vitest';
import { parseDump } from '../../src/core/formats/dumps/dump-file.js';
import { ByteReader } from '../../src/core/io/byte-reader.js';
import { DUMP_FORMS } from '../support/dump-forms.js';
import { errorOf, memoryOf, same } from '../support/sim.js';

const { bytes } = memoryOf('60x40d');
const parse = (content) => parseDump(ByteReader.of('dump.bcc', Buffer.from(content))).bytes;

describe.each(Object.entries(DUMP_FORMS))('a dump kept as %s', (_, format) => {
  it('reads back', () => expect(same(parse(format(bytes)), bytes)).toBe(true));
  it('reads back from UTF-16', () =>
    expect(same(parse(Buffer.from(`\uFEFF${format(bytes)}`, 'utf16le')), bytes)).toBe(true));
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
  ['a value over 255', '1\n2\n300\n4', /line 3: 300 is not a byte/],
  ['a word among the bytes', '1\n2\nlost\n4', /line 3: "lost" stands among the bytes/],
  ['a bad cell in the first row', '1,2,3,NaN,5,6,7,8,9\n1,2', /line 1: "NaN" is not a byte/],
  ['an empty cell', '1,2,,4', /line 1: a cell is empty/],
  ['prose', 'Dear Heimann,\nplease help.', /not a memory dump/],
])('names %s', (_, content, message) => {
  expect(errorOf(() => parse(content))).toMatchObject({ exitCode: 3, message: expect.stringMatching(message) });
});

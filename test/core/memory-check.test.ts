import { describe, expect, it } from 'vitest';
import { checkAgainst } from '../../src/core/checks/memory-difference.js';
import { checkImage, checkMemory, fatalFaults } from '../../src/core/checks/memory.js';
import { MODELS } from '../../src/core/models/catalog.js';
import { codes, memoryOf } from '../support/sim.js';

const errors = (bytes) => checkImage(bytes).findings.filter(({ severity }) => severity === 'error');
const edited = (edit, name = '120x84d-r0') => {
  const { bytes } = memoryOf(name);
  edit(bytes);
  return bytes;
};

it('finds one erased word that lies far outside its array', () => {
  const { model, bytes } = memoryOf('8x8d');
  for (let i = 0; i < 64; i++) bytes.set([i, 40], 0x80 + 2 * i);
  expect(codes(checkMemory({ model, bytes: bytes.fill(0xff, 0xa0, 0xa2) }), 'error')).toEqual(['erased-words']);
});

it('calls a 32x32d that lost only VDD TH1 damaged, and not the revision of 2016', () => {
  expect(codes(checkMemory(memoryOf('32x32d', { vddTh1: 0xffff })), 'error')).toEqual(['erased-field']);
});

it.each(MODELS)('a healthy $name passes, and is recognised when padded or wrapped round', ({ name }) => {
  const { bytes } = memoryOf(name);
  for (const image of [bytes, Buffer.concat([bytes, bytes]), Buffer.concat([bytes, Buffer.alloc(500)])]) {
    expect(checkImage(image)).toMatchObject({
      memory: { model: { name: name.replace('16x16d-r3', '16x16d') } },
      findings: [],
    });
  }
});

describe('a faulty memory', () => {
  it.each([
    [{ globalGain: 0xffff }, 'erased-field', 0x55],
    [{ globalGain: 0 }, 'impossible-value', 0x55],
    [{ gradScale: 200 }, 'impossible-value', 0x08],
    [{ epsilon: 0 }, 'impossible-value', 0x0d],
    [{ pixCMin: 5e7 }, 'impossible-value', 0x00],
    [{ pixCMax: Infinity }, 'impossible-value', 0x04],
    [{ ptatGradient: -0.06 }, 'impossible-value', 0x34],
    [{ ptatOffset: 1205 }, 'ptat-line', 0x3c],
    [{ ptatTh2: 30000 }, 'impossible-value', 0x3e],
    [{ deadPixelCount: 255 }, 'dead-pixel-count', 0x7f],
  ])('with %o is named by code and address', (header, code, address) => {
    expect(errors(memoryOf('120x84d-r0', header).bytes)[0]).toMatchObject({ code, address });
  });

  it('has every finding reported', () => {
    const { bytes } = memoryOf('120x84d-r0', { globalGain: 0xffff, epsilon: 200 });
    bytes.fill(0xff, 0x7000, 0x7080).fill(0, 0xc000, 0xc100)[0x1c] = 64;
    expect(errors(bytes).map(({ code }) => code)).toEqual([
      'impossible-value',
      'erased-field',
      'trim-range',
      'erased-stretch',
      'zero-stretch',
    ]);
  });

  it.each([0xff, 0x00])('filled with %i is blank', (fill) => {
    expect(errors(new Uint8Array(0x10000).fill(fill))).toMatchObject([{ code: 'blank' }]);
  });

  it.each([20, 0x4000, 0x8000, 0xffff])('cut to %i bytes is truncated', (length) => {
    expect(errors(memoryOf('120x84d-r0').bytes.subarray(0, length))).toMatchObject([{ code: 'truncated' }]);
  });

  it('shows a stuck bit, even in one byte of a 32-bit word', () => {
    expect(errors(edited((b) => b.forEach((_, i) => i > 0x200 && (b[i] |= 0x04))))).toMatchObject([
      { message: expect.stringMatching(/bit 2, 10 stuck at 1/) },
    ]);
    expect(errors(edited((b) => b.forEach((_, i) => i > 0x200 && i % 4 === 2 && (b[i] &= ~0x10))))).toMatchObject([
      { message: expect.stringMatching(/bit 4 stuck at 0/) },
    ]);
  });

  it('of the module is judged too', () => {
    expect(errors(edited((b) => b.fill(0xff, 0x59, 0x5b), '32x31-spi'))).toMatchObject([
      { code: 'erased-field', address: 0x59 },
    ]);
  });
});

describe('the verdict on a header', () => {
  const verdict = (bytes, model) =>
    checkImage(bytes, model).findings.map(({ severity, code, address }) => [severity, code, address]);

  // The simulated PTAT line gives 2880 dK at TH1 and 3180 dK at TH2.
  it.each([
    [{ calibrationTemperature1: 2930 }, []],
    [{ calibrationTemperature1: 2931 }, [['warning', 'ptat-line', 0x3c]]],
    [{ calibrationTemperature1: 2980 }, [['warning', 'ptat-line', 0x3c]]],
    [{ calibrationTemperature2: 3281 }, [['error', 'ptat-line', 0x3e]]],
    [{ calibrationTemperature1: 0xffff }, []],
    [{ calibrationTemperature2: 0xffff, ptatTh2: 60_000 }, [['error', 'ptat-line', 0x3e]]],
    [{ pixCMin: 4e7 }, [['error', 'impossible-value', 0x00]]],
    [{ pixCMax: 1 }, [['error', 'impossible-value', 0x04]]],
    [
      { globalGain: 0, pixCMin: 4e7 },
      [
        ['error', 'impossible-value', 0x55],
        ['error', 'impossible-value', 0x00],
      ],
    ],
    [{ ptatOffset: 5000 }, [['error', 'impossible-value', 0x38]]],
    [{ epsilon: 79 }, [['warning', 'implausible-value', 0x0d]]],
    [{ deviceId: 0xffffffff }, [['warning', 'erased-field', 0x74]]],
    [{ arrayType: 200 }, [['warning', 'array-type', 0x22]]],
    [{ arrayType: 14 }, [['warning', 'array-type', 0x22]]],
  ])('with %o is %j', (header, expected) => {
    const { bytes, model } = memoryOf('80x64d', header);
    expect(verdict(bytes, model)).toEqual(expected);
  });

  it('fails erased or impossible calibration trims', () => {
    expect(verdict(edited((b) => b.fill(0xff, 0x1a, 0x1e)))).toEqual([['error', 'erased-trims', 0x1a]]);
    expect(verdict(edited((b) => (b[0x1c] = 64)))).toEqual([['error', 'trim-range', 0x1c]]);
  });

  it('warns of a module that is not for SPI', () => {
    for (const moduleType of [2, 9])
      expect(verdict(memoryOf('32x31-spi', { moduleType }).bytes)).toEqual([['warning', 'module-type', 0x76]]);
  });

  it('fails a blank or short image of a named model, and an image of no model', () => {
    const { bytes, model } = memoryOf('80x64d');
    expect(verdict(new Uint8Array(0x8000), model)).toEqual([['error', 'blank', 0]]);
    for (const length of [0, 20, 0x80])
      expect(verdict(bytes.subarray(0, length), model)).toEqual([['error', 'truncated', length]]);
    expect(verdict(Uint8Array.of())).toEqual([['error', 'truncated', undefined]]);
    expect(verdict(new Uint8Array(0x80).fill(200))).toEqual([['error', 'unknown-layout', undefined]]);
  });
});

it('any error forbids temperatures, but for an empty mask', () => {
  const { model, bytes } = memoryOf('120x84d-r2');
  bytes[0xe0] = 0;
  expect([errors(bytes), fatalFaults({ model, bytes })]).toMatchObject([[{ code: 'mask-empty' }], []]);
  expect(fatalFaults(memoryOf('120x84d-r2', { globalGain: 0 }))).toMatchObject([{ address: 0x55 }]);
});

describe('no false alarm', () => {
  it.each([
    { globalGain: 5900 },
    { globalGain: 13000 },
    { gradScale: 14 },
    { gradScale: 24 },
    { pixCMin: 7e5, pixCMax: 4.4e8 },
    { globalOff: -1 },
  ])('for %o', (header) => {
    expect(checkImage(memoryOf('120x84d-r0', header).bytes).findings).toEqual([]);
  });

  it("for the user's own trims, or a bias range that is only assumed", () => {
    expect(checkImage(edited((b) => b.fill(0xff, 0x60, 0x64))).findings).toEqual([]);
    expect(codes(checkImage(edited((b) => (b[0x60] = 0))).findings, 'warning')).toEqual(['trim-range']);
    expect(errors(edited((b) => (b[0x1b] = 40), '60x40d'))).toEqual([]);
  });
});

it("accepts a module's EEPROM in the other byte order, and says so", () => {
  const { bytes } = memoryOf('32x31-spi');
  const { memory, findings } = checkImage(Buffer.from(bytes).swap16());
  expect(Buffer.compare(memory.bytes, bytes)).toBe(0);
  expect(findings).toMatchObject([{ severity: 'warning', code: 'byte-order' }]);
});

it('lists differences by field and region', () => {
  const other = edited((b) => ((b[0x54] = 9), (b[0x400] = 1), (b[0xb142] ^= 1), (b[0xb200] ^= 1)));
  expect(checkAgainst(memoryOf('120x84d-r0'), { name: 'other', bytes: other }).differences).toEqual([
    { name: 'GlobalOff', address: 0x54, bytes: 1, values: ['4', '9'] },
    { name: 'Factory data 0x0110–0x20DF', address: 0x400, bytes: 1 },
    { name: 'Pij', address: 0xb142, bytes: 2 },
  ]);
});

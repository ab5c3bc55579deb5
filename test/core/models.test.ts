import { describe, expect, it } from 'vitest';
import { readGrid } from '../../src/core/calibration/calibration.js';
import { ARRAY_MODELS, MODELS } from '../../src/core/models/catalog.js';
import { datasetOf, mirrorIndex, offsetRow, rowsPerBlock } from '../../src/core/models/geometry.js';
import { byAddress, byteLength } from '../../src/core/models/layouts.js';
import { findModel } from '../../src/core/models/naming.js';
import { conversionMs } from '../../src/core/models/timing.js';
import { changeTrimBytes, decodeTrims, trimRegisterValues } from '../../src/core/models/trims.js';
import { UNSUPPORTED_MODELS } from '../../src/core/models/unsupported.js';
import { errorOf, memoryOf } from '../support/sim.js';

const [r0, r2] = [findModel('120x84d-r0'), findModel('120x84d-r2')];

describe('model data', () => {
  it.each(MODELS)('of $name has a layout without overlaps', (model) => {
    const fields = byAddress(model.fields);
    fields.forEach((field, i) =>
      expect(field.address + byteLength(field), field.label).toBeLessThanOrEqual(
        fields[i + 1]?.address ?? model.dumpSize,
      ),
    );
  });

  it.each(ARRAY_MODELS)('of $name has whole blocks that fit one SPI message', (model) => {
    expect(Number.isInteger(rowsPerBlock(model))).toBe(true);
    expect(7 + 2 * rowsPerBlock(model) * model.width).toBeLessThanOrEqual(4096);
    expect(model.dumpSize % (model.wire.bus === 'spi' ? 1024 : 64)).toBe(0);
  });

  it.each(ARRAY_MODELS)('of $name has a value for each pixel, and an offset for each pixel of two blocks', (model) => {
    expect(model.fields.pij.count).toBe(model.width * model.height);
    expect(model.fields.vddCompOff?.count).toBe(model.undivided ? undefined : 2 * rowsPerBlock(model) * model.width);
  });

  it('lists no array type as both supported and not', () => {
    const types = MODELS.flatMap(({ arrayTypes }) => arrayTypes);
    expect(UNSUPPORTED_MODELS.filter(({ arrayType }) => types.includes(arrayType))).toEqual([]);
  });

  it("gives the datasheets' conversion times", () => {
    expect(conversionMs(r2, { mbit: 12, clk: 21 })).toBeCloseTo(7.75, 2);
    expect(conversionMs(r0, { mbit: 12, clk: 25 })).toBeCloseTo(13.5, 1);
  });
});

describe('names', () => {
  it.each([
    ['120X84D-R2', '120x84d-r2'],
    ['HTPA120x84dR2L4.8/0.8', '120x84d-r2'],
    ['HTPA120x84dR0L10.072UHiC', '120x84d-r0'],
    ['HTPA160x120dR1L4.8/0.8', '160x120d-r1'],
    ['HTPA80x64dR2L10.5/0.95F7.7HiC', '80x64d'],
    ['HTPA32x31L7.5/1.0HiM(SPI)', '32x31-spi'],
    ['60x40d', '60x40d'],
  ])('%s is %s', (text, name) => expect(findModel(text).name).toBe(name));

  it.each(['120x84d', 'HTPA120x84dR1L4.8/0.8', '120x84d-r20', '80x60d', 'HTPA32x31L7.5/1.0HiM(UDP)', ''])(
    '"%s" is not guessed at',
    (text) => {
      expect(errorOf(() => findModel(text)).exitCode).toBe(2);
    },
  );
});

describe('read-out order', () => {
  it.each([
    [0, 0],
    [5039, 5039],
    [5040, 9960],
    [5161, 9841],
    [9959, 5279],
    [10079, 5159],
  ])('puts address %i at pixel %i', (address, pixel) => {
    expect(mirrorIndex(r2, address)).toBe(pixel);
    expect(mirrorIndex(r2, pixel)).toBe(address);
  });

  it('gives each row its offsets', () => {
    expect([0, 6, 7, 41, 42, 77, 83].map((y) => offsetRow(r2, y))).toEqual([0, 6, 0, 6, 7, 7, 13]);
  });

  it('mirrors VddComp within its own rows, so that stored row 7 serves the last image row', () => {
    const { bytes } = memoryOf('120x84d-r2');
    new DataView(bytes.buffer).setInt16(0x20e0 + 2 * (7 * 120 + 1), -32000, true);
    expect(readGrid(r2, bytes, 'vddCompGrad')[offsetRow(r2, 83) * 120 + 1]).toBe(-32000);
  });

  it("undoes the module's interleave", () => {
    expect([0, 16, 1, 17, 15, 31, 32, 48, 991].map(datasetOf)).toEqual([0, 1, 2, 3, 30, 31, 32, 33, 991]);
  });
});

describe('trims', () => {
  const stored = Uint8Array.of(0x3c, 5, 21, 9);

  it('go to six registers or to four', () => {
    expect(trimRegisterValues(decodeTrims(r0, stored))).toEqual([0x3c, 5, 5, 21, 9, 9]);
    expect(trimRegisterValues(decodeTrims(r2, stored))).toEqual([0x3c, 5, 9, 21]);
  });

  it('change only the named bits', () => {
    expect([...changeTrimBytes(r2, stored, stored, { mbit: 10, 'bias-bottom': 200 })]).toEqual([0x3a, 5, 21, 200]);
    expect([...changeTrimBytes(r0, new Uint8Array(4).fill(0xff), stored, { 'ref-cal': 1 })]).toEqual([
      0x1c, 0xff, 0xff, 0xff,
    ]);
    expect(errorOf(() => changeTrimBytes(r0, stored, stored, { 'bias-top': 1, 'bias-bottom': 2 })).message).toMatch(
      /one bias/,
    );
  });
});

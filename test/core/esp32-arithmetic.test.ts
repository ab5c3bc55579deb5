// The datasheet's worked example on a made-up table. The integers were calculated apart, in Python.
import { describe, expect, it } from 'vitest';
import { writeField } from '../../src/core/calibration/fields.js';
import { Engine } from '../../src/core/engine/engine.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { parseTables } from '../../src/formats/tables/table-file.js';
import { inEsp32Arithmetic } from '../../src/session/arithmetic.js';
import { memoryOf } from '../support/sim.js';
import { cArrays, cDefines, csvTable, linearRows } from '../support/tables.js';

const parse = (source) => parseTables(ByteReader.of('table', Buffer.from(source)))[0];
const withStarts = (starts) => cArrays().replace(/(YADValues.*= )\{.*\}/, `$1{ ${starts} }`);

function convert({ header, raw = {}, table = csvTable(), emissivity, dead = [] } = {}) {
  const memory = memoryOf('120x84d-r2', {
    ...{ ptatGradient: 0.0211, ptatOffset: 2195, gradScale: 17, vddScGrad: 16, vddScOff: 23 },
    ...{ vddTh1: 33942, vddTh2: 36942, ptatTh1: 30000, ptatTh2: 42000, deadPixelCount: dead.length },
    ...{ pixCMin: 1.087e8, pixCMax: 2e8, globalGain: 10000, epsilon: 100, globalOff: -7, ...header },
  });
  const { fields } = memory.model;
  const grids = { thGrad: 87, thOffset: -30, vddCompGrad: 10356, vddCompOff: -14146, pij: 0 };
  for (const [name, value] of Object.entries(grids))
    writeField(memory.bytes, fields[name], Array(fields[name].count).fill(value));
  for (const [slot, [address, mask]] of dead.entries()) {
    new DataView(memory.bytes.buffer).setUint16(fields.deadPixAdr.address + 2 * slot, address, true);
    memory.bytes[fields.deadPixMask.address + slot] = mask;
  }
  const frame = {
    pixels: Object.assign(new Uint16Array(10080).fill(34435), raw),
    offsets: new Uint16Array(1680).fill(34240),
    ptat: new Uint16Array(12).fill(38152).fill(38153, 1),
    vdd: Uint16Array.of(35000),
    time: 0,
  };
  const bugs = [];
  const warn = (code) => bugs.push(code);
  const info = { width: 120, height: 84, stage: 'raw', memory, table: parse(table), provenance: { emissivity } };
  const engine = new Engine(inEsp32Arithmetic({ info, stage: 'temperature', unit: 'dK' }, warn), warn);
  engine.observe(frame);
  const results = (x, y) =>
    engine.arithmetic.explain(frame.pixels, engine.readings, { x, y }).map(({ result }) => result);
  return { ...engine.convert(frame, 0), bugs, results, fault: engine.fault?.code };
}

describe('the ESP32 arithmetic', () => {
  it('truncates each step towards 0', () => {
    const { pixels, ambient, results, bugs } = convert({ raw: { 1: 34100 } });
    expect([pixels[0], pixels[1], ambient]).toEqual([3039, 2962, 3000]);
    expect(results(0, 0)).toEqual([34435, 3000, 34440, 200, 1058, 201, 108700000, 184, 3046, 3039]);
    expect(results(1, 0)).toEqual([34100, 3000, 34105, -135, 1058, -134, 108700000, -123, 2969, 2962]);
    expect(bugs).toEqual(['esp32-vdd-slope']);
  });

  it('names no bug where none bites', () => {
    expect(convert({ header: { vddTh2: 33942 }, table: `${cDefines()}\n${cArrays()}` }).bugs).toEqual([]);
  });

  it('takes an emissivity in whole percent only', () => {
    expect(convert({ emissivity: 0.95 }).pixels[0]).toBe(3041);
    expect(() => convert({ emissivity: 0.955 })).toThrow(/whole percent/);
  });

  it('has no value above or below the rows', () => {
    expect([...convert({ raw: [35000, 33900] }).pixels.subarray(0, 3)]).toEqual([NaN, NaN, 3039]);
  });

  it.each([
    [1977, 'ambient-outside-table'],
    [1978, undefined],
    [2277, undefined],
    [2278, 'ambient-outside-table'],
  ])('needs a column strictly below the ambient, and one more: 805 + %d dK', (ptatOffset, fault) => {
    expect(convert({ header: { ptatOffset } }).fault).toBe(fault);
  });

  it('wraps the row and computes a saturated pixel, and says so', () => {
    const { pixels, bugs } = convert({ raw: [33900, 65535], table: csvTable({ rows: linearRows(1100) }) });
    expect([pixels[0], pixels[1]]).toEqual([2917, 10191]);
    expect(bugs).toEqual(['esp32-vdd-slope', 'esp32-row-wraps', 'esp32-saturated']);
  });

  it('names an empty cell that it uses', () => {
    const rows = linearRows().with(7, [0, 0, 0, 0]);
    expect(convert({ table: csvTable({ rows }) }).bugs).toContain('esp32-empty-cell');
  });

  it.each([
    ['TAEQUIDISTANCE', cDefines({ TAEQUIDISTANCE: 50 }), cArrays(), 3057],
    ['ADEQUIDISTANCE', cDefines({ ADEQUIDISTANCE: 32 }), cArrays(), 3053],
    ['NROFTAELEMENTS', cDefines({ NROFTAELEMENTS: 6 }), cArrays(), NaN],
    ['drifting YADValues', cDefines(), withStarts(linearRows().map((_, row) => 63 * row)), 3040],
    ['short YADValues', cDefines(), withStarts([0, 64]), 3135],
    ['single YADValues', cDefines(), withStarts([0]), 3135],
  ])('goes by a wrong %s, also once the table is stored', (_, defines, arrays, expected) => {
    const source = `${defines}\n${arrays}`;
    for (const table of [source, formatCsvTable(parse(source))]) {
      const { pixels, bugs } = convert({ table });
      expect([pixels[0], bugs[0]]).toEqual([expected, 'esp32-table-defines']);
    }
  });

  it('refuses a table with fractions', () => {
    expect(() => convert({ table: csvTable({ rows: linearRows(12, 256, 5) }) })).toThrow(/not whole/);
  });

  it('masks in list order and in place, with a truncated mean', () => {
    const [east, west] = [4, 64];
    const dead = [121, 122].map((address) => [address, east | west]);
    const { pixels, results, bugs } = convert({ raw: { 120: 34100 }, dead });
    expect([pixels[121], pixels[122], results(2, 1).at(-1)]).toEqual([3000, 3019, 3019]);
    expect(bugs).toContain('esp32-mask-neighbour');
  });

  it('masks the wrong pixel for the first address of the bottom half', () => {
    const { pixels, bugs } = convert({ raw: { 5040: 34100, 9960: 34100 }, dead: [[5040, 4]] });
    expect([pixels[5040], pixels[9960], bugs[0]]).toEqual([3039, 2962, 'esp32-mask-address']);
  });
});

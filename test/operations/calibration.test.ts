// Frames get temperatures only from their own calibration, and whatever changed a result shows.
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { readField, writeField } from '../../src/core/calibration/fields.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { openFile } from '../../src/operations/frames/frames.js';
import { saveDump, verifyMemory } from '../../src/operations/memory/memory.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { csvFrames, files, text } from '../support/cli.js';
import { codes, memoryOf, same } from '../support/sim.js';

const SIM = { sim: { fast: true }, model: '60x40d' };
const own = memoryOf('60x40d');
const { fields } = own.model;
const FRAME = { words: 2894, offsets: 2400, vdd: 2880, ambient: 2881, ptat: 2882 };
const raw = { table: 't.csv', calibration: 'own.bin', output: 'out.csv' };

function changed(key, change) {
  const bytes = own.bytes.slice();
  writeField(bytes, fields[key], readField(bytes, fields[key]).map(change));
  return bytes;
}

/** a.bds with the words of each frame edited. */
function edited(edit) {
  const file = readFileSync('a.bds');
  const start = file.indexOf('\n') + 1;
  const words = new Uint16Array(new Uint8Array(file.subarray(start)).buffer);
  for (let frame = 0; frame < 3; frame++) edit(words.subarray(frame * FRAME.words, (frame + 1) * FRAME.words), frame);
  writeFileSync('b.bds', Buffer.concat([file.subarray(0, start), Buffer.from(words.buffer)]));
  return 'b.bds';
}

beforeEach(async () => {
  await capture({ ...SIM, frames: 3, output: ['a.mcap', 'a.bds'] });
  writeFileSync('own.bin', own.bytes);
  writeFileSync('t.csv', formatCsvTable(planckTable()));
});

describe("a stranger's calibration", () => {
  it.each([
    ['ambient', () => changed('ptatOffset', (value) => value + 30), /gives an ambient of 28/],
    ['pattern', () => changed('thOffset', (_, i, all) => all.at(-1 - i)), /rougher/],
  ])('is given away by its %s, and marks the outputs where it is allowed', async (_, stranger, cause) => {
    writeFileSync('other.bin', stranger());
    const options = { ...raw, calibration: 'other.bin' };
    await expect(convert('a.bds', options)).rejects.toMatchObject({
      exitCode: 5,
      message: expect.stringMatching(cause),
    });
    await expect(testUnit({ ...options, input: 'a.bds', limits: {} })).rejects.toMatchObject({ exitCode: 5 });
    const allowed = { ...options, allowCalibrationMismatch: true };
    const output = ['csv', 'npy', 'json', 'mcap'].map((format) => `out.${format}`);
    await convert('a.bds', { ...allowed, output });
    for (const path of output) expect(openFile(path).info.calibrationMismatch, path).toBe(true);
    expect((await testUnit({ ...allowed, input: 'a.bds', limits: {} })).outcome).toBe('FAIL');
  });

  it('cannot be ruled out without an ambient, which is said', async () => {
    const { findings } = await convert(
      edited((words) => (words[FRAME.ambient] = 0)),
      raw,
    );
    expect(codes(findings, 'warning')).toEqual(['calibration-unmatched']);
  });

  it('is refused for a live sensor', async () => {
    writeFileSync('other.bin', memoryOf('60x40d', {}, 2).bytes);
    await expect(capture({ ...SIM, frames: 1, calibration: 'other.bin' })).rejects.toMatchObject({
      code: 'wrong-calibration',
      exitCode: 5,
    });
  });
});

describe('a backup of a damaged memory', () => {
  const damaged = own.bytes.slice().fill(0xff, fields.pij.address, fields.pij.address + 256);
  damaged.fill(0xff, fields.deviceId.address, fields.deviceId.address + 2);

  beforeEach(async () => {
    writeFileSync('damaged.bin', damaged);
    await convert('a.bds', { calibration: 'damaged.bin', output: 'damaged.mcap' });
  });

  it('gives marked temperatures, and a capture that keeps both memories', async () => {
    const summary = await convert('damaged.mcap', { ...raw, output: ['out.csv', 'out.mcap'] });
    await convert('a.mcap', { output: 'right.csv' });
    await convert('out.mcap', { output: 'again.csv' });
    expect(summary.calibrationReplaced).toBe(true);
    expect(csvFrames('out.csv')[0][20][30]).toBeCloseTo(csvFrames('right.csv')[0][20][30], 1);
    expect([text('again.csv'), text('again.csv.notes')]).toEqual([
      text('out.csv'),
      expect.stringContaining('REPLACED'),
    ]);
    expect(verifyMemory('out.mcap').ok).toBe(false);
  });

  it("does not make the unit pass, nor become the record's memory", async () => {
    const { outcome, folder, measurements } = await testUnit({ ...raw, input: 'damaged.mcap', limits: {} });
    expect([outcome, measurements.filter(({ status }) => status === 'fail')]).toMatchObject([
      'FAIL',
      [{ name: 'memory errors' }],
    ]);
    expect(same(readFileSync(`${folder}/memory.bin`), damaged)).toBe(true);
    expect(same(readFileSync(`${folder}/calibration.bin`), own.bytes)).toBe(true);
  });

  it('must agree with what is left of it', async () => {
    writeFileSync(
      'own.bin',
      changed('pij', (_, i, all) => all.at(-1 - i)),
    );
    await expect(convert('damaged.mcap', raw)).rejects.toMatchObject({ exitCode: 5 });
  });
});

it.each([
  ['offsets', (words) => words.fill(0, FRAME.offsets, FRAME.vdd), /Frame 1 .* electrical offsets are 0/],
  ['VDD', (words) => (words[FRAME.vdd] = 0xffff), /Frame 1 .* a VDD word/],
])('gives no temperatures from a frame whose %s were not read', async (_, edit, cause) => {
  const { findings, pixelsWithoutValue } = await convert(
    edited((words, frame) => frame === 1 && edit(words)),
    raw,
  );
  expect([pixelsWithoutValue, findings[0].message]).toEqual([2400, expect.stringMatching(cause)]);
});

it('gives no value to the pixels of one saturated offset', async () => {
  // Each offset serves one pixel in each of the five blocks of its half.
  expect(
    (
      await convert(
        edited((words) => (words[FRAME.offsets + 2] = 0)),
        raw,
      )
    ).pixelsWithoutValue,
  ).toBe(3 * 5);
});

it('says when the ambient is outside the table', async () => {
  const cold = edited((words) => {
    const perDk = 1 / readField(own.bytes, fields.ptatGradient)[0];
    for (let i = 0; i < 10; i++) words[FRAME.ptat + i] -= Math.round(900 * perDk);
    words[FRAME.ambient] -= 900;
  });
  expect((await convert(cold, raw)).findings[0].message).toMatch(
    /the ambient, -6[45]\.\d+ °C, is below the table's -20.00 °C/,
  );
});

it('finds single words that were erased', () => {
  const { findings } = verifyMemory(changed('thOffset', (value, i) => (i % 50 === 1 ? -1 : value)));
  expect(findings).toMatchObject([{ severity: 'error', code: 'erased-words', address: fields.thOffset.address + 2 }]);
});

it('shows the emissivity in the report and in JUnit, where a failure has its reason as text', async () => {
  const limits = { regions: [{ expectC: 90 }] };
  const { folder } = await testUnit({ input: 'a.mcap', emissivity: 0.98, limits, junit: 'j.xml' });
  expect(text(`${folder}/report.html`)).toContain('<th>Emissivity</th><td>0.98');
  expect(text('j.xml')).toMatch(/<failure [^>]*>\s*(<!\[CDATA\[)?region 1: mean is .*Emissivity 0.98/);
});

it('warns that a dump is no text, whatever its name', async () => {
  expect(codes((await saveDump('cal.h', SIM)).findings, 'warning')).toEqual(['binary-dump']);
  expect(same(readFileSync('cal.h'), own.bytes)).toBe(true);
});

it('refuses a region name without end', async () => {
  await expect(testUnit({ ...SIM, limits: { regions: [{ name: 'x'.repeat(40_000) }] } })).rejects.toThrow(
    /over 1000 characters/,
  );
});

it('refuses or names the options that a script got wrong', async () => {
  for (const wrong of [{ mbit: 10 }, { trims: 'user' }])
    await expect(capture({ ...SIM, frames: 1, ...wrong })).rejects.toMatchObject({ exitCode: 2 });
  expect(codes((await convert('a.mcap', { output: 'x.npy', emisivity: 0.5 })).findings, 'warning')).toEqual([
    'unknown-option',
  ]);
});

it('keeps every table of a folder from being replaced, and nothing else in it', async () => {
  const options = { ...SIM, frames: 1, table: '.', overwrite: true };
  await expect(capture({ ...options, trace: 't.csv' })).rejects.toMatchObject({ code: 'output-is-input' });
  expect(text('t.csv')).toBe(formatCsvTable(planckTable()));
  for (let i = 0; i < 2; i++) await capture({ ...options, output: 'frames.csv' });
  expect(files()).toContain('frames.csv');
});

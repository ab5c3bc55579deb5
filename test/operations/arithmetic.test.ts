import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { text } from '../support/cli.js';
import { expectRefusal, sim, writeLimits } from '../support/operations.js';

const ESP32 = { arithmetic: 'esp32' };
const MARK = 'ESP32 ARITHMETIC';
const record = (options) => capture({ ...sim(), frames: 1, output: 'run.mcap', ...options });

it.each(['C', 'F', 'K', 'dK'])('marks outputs in %s, which equal their capture from either side', async (unit) => {
  await record();
  const output = ['a.csv', 'a.json', 'a.npy', 'a.png', 'a.bds'];
  const summary = await convert('run.mcap', { ...ESP32, unit, output, stage: 'temperature', pngDepth: 16 });
  expect(summary.arithmetic).toBe('esp32');
  for (const path of output) {
    const exact = { ...ESP32, tolerance: 0 };
    expect(await compare(path, 'run.mcap', exact), path).toMatchObject({ ok: true, caveats: { a: ESP32, b: ESP32 } });
    expect((await compare('run.mcap', path, exact)).ok, path).toBe(true);
  }
  expect((await compare('a.csv', 'run.mcap', { tolerance: 0 })).ok).toBe(false);
});

it('leaves raw outputs unmarked, to be converted in float', async () => {
  const { findings } = await record({ ...ESP32, output: ['run.mcap', 'run.bds'] });
  expect(findings.map(({ code }) => code)).toContain('arithmetic-not-kept');
  expect(readFileSync('run.bds').includes(MARK)).toBe(false);
  expect(await convert('run.mcap', { output: 'a.csv' })).toMatchObject({ esp32Arithmetic: false });
});

it('refuses what it cannot compute', async () => {
  await record({ output: 'float.csv' });
  await expectRefusal(convert('float.csv', { ...ESP32, output: 'b.csv' }), 2, /not computed here/);
  await expectRefusal(compare('float.csv', 'float.csv', { ...ESP32, tolerance: 0 }), 2, /neither side/);
  await expectRefusal(record({ ...ESP32, ...sim('32x31-spi') }), 2, /module computes/);
  for (const model of ['16x16d', '16x16d-r3', '8x8d'])
    await expectRefusal(record({ ...ESP32, ...sim(model) }), 2, /not established/);
});

it('passes a good unit, and names the arithmetic in each view of the record', async () => {
  writeLimits({ toleranceK: 1 });
  const { outcome, folder } = await testUnit({ ...sim(), ...ESP32, limits: 'l.json', junit: 'j.xml' });
  expect(outcome).toBe('PASS');
  expect(JSON.parse(text(join(folder, 'record.json')))).toMatchObject(ESP32);
  for (const path of ['j.xml', join(folder, 'report.html')]) expect(text(path)).toContain(MARK);
});

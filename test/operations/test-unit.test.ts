import { createHash } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, it } from 'vitest';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture/capture.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { files, plate, text } from '../support/cli.js';
import { expectRefusal, sim, writeLimits } from '../support/operations.js';
import { codes, memoryOf } from '../support/sim.js';

const test = (options) => testUnit({ limits: 'l.json', junit: 'j.xml', overwrite: true, ...options });
const faulty = (faults) => sim('60x40d', { faults });

beforeEach(() => writeLimits());

it('passes a good unit, and leaves a whole record that says it is simulated', async () => {
  const { folder, measurements } = await test({
    ...sim(),
    station: 'S1',
    operator: '<script>x</script>',
    serial: 'A7',
  });
  expect(folder).toMatch(/^htpa-records\/4000000001-\d{8}T\d{6}Z-SIMULATED$/);
  const record = JSON.parse(text(`${folder}/record.json`));
  expect(record).toMatchObject({
    outcome: 'PASS',
    simulated: true,
    station: 'S1',
    serial: 'A7',
    limits: { frames: 10 },
    versions: { node: process.versions.node },
  });
  expect(Object.keys(record.hashes)).toEqual(['capture.mcap', 'memory.bin', 'report.html']);
  for (const [name, hash] of Object.entries(record.hashes))
    expect(
      createHash('sha256')
        .update(readFileSync(`${folder}/${name}`))
        .digest('hex'),
    ).toBe(hash);
  const html = text(`${folder}/report.html`);
  expect(html).toMatch(/SIMULATED[^]*&lt;script&gt;[^]*&lt;a&gt; &amp; b/);
  expect(html).not.toMatch(/<script|<a>|(src|href)="(?!data:)/);
  expect(html.match(/<img/g)).toHaveLength(3);
  expect(text('j.xml')).toMatch(/SIMULATED[^]*name="&lt;a> &amp; b: mean"/);
  expect((await test({ input: `${folder}/capture.mcap` })).measurements).toEqual(measurements);
  expect(files('htpa-records')).toHaveLength(2);
});

it.each([
  ['a temperature', { expectC: 51 }, {}, sim(), 'mean'],
  ['dead pixels', {}, { maxDeadPixels: 2 }, sim(), 'dead-pixels'],
  ['new bad pixels', {}, { maxNewBadPixels: 0 }, faulty('bad-pixels'), 'new-bad-pixels'],
  ['new bad pixels beyond the allowance', {}, { maxDeadPixels: 5 }, faulty('bad-pixels'), 'new-bad-pixels'],
  ['dropped frames', {}, { maxDroppedFrames: 0 }, faulty('constant:30'), 'dropped-frames'],
  ['other trims', { toleranceK: 50 }, {}, { ...sim(), trims: { clk: 22 } }, 'trim-or-table-mismatches'],
])('fails %s', async (_, region, rest, options, code) => {
  writeLimits(region, rest);
  const { ok, outcome, findings } = await test(options);
  expect([ok, outcome, codes(findings, 'error')]).toEqual([false, 'FAIL', [code]]);
  expect(text('j.xml')).toContain('failures="1" errors="0"');
});

async function testWith(calibration) {
  await capture({ ...sim(), frames: 10, output: 'raw.bds' });
  writeFileSync('cal.bin', calibration);
  writeFileSync('t.csv', formatCsvTable(planckTable()));
  return test({ input: 'raw.bds', calibration: 'cal.bin', table: 't.csv' });
}

it('gives FAIL for a faulty calibration, and does not throw', async () => {
  const { outcome, findings } = await testWith(memoryOf('60x40d', { globalGain: 0xffff }).bytes);
  expect(outcome).toBe('FAIL');
  expect(findings.map(({ message }) => message).join()).toMatch(
    /GlobalGain at 0x0055 is erased[^]*mean could not be measured/,
  );
});

it('fails a unit whose only fault is a mask that breaks the cluster rule', async () => {
  const { model, bytes } = memoryOf('60x40d');
  bytes[model.fields.deadPixMask.address] = 0x07;
  const { outcome, findings } = await testWith(bytes);
  expect([outcome, codes(findings, 'error')]).toEqual(['FAIL', ['mask-errors']]);
});

it('calls a bus fault an error, and records that', async () => {
  const { result } = await expectRefusal(test(faulty('unplug:40')), 4, /Kept \d+ frames/);
  expect([result.outcome, JSON.parse(text(`${result.folder}/record.json`)).outcome]).toEqual(['ERROR', 'ERROR']);
  expect(text('j.xml')).toContain('failures="0" errors="1"');
});

it('tests the module, and finished temperatures', async () => {
  writeLimits(plate({ width: 32, height: 31 }));
  expect((await test(sim('32x31-spi'))).outcome).toBe('PASS');
  await capture({ ...sim('32x31-spi'), frames: 10, unit: 'F', output: 'a.csv' });
  expect(await test({ input: 'a.csv' })).toMatchObject({ outcome: 'PASS', simulated: true });
});

it.each(['60x40d', '32x32d'])('judges a live %s as it judges the capture in its record', async (model) => {
  const limits = { frames: 24, regions: [{ maxFixedPatternMk: 5000 }] };
  const live = await testUnit({ ...sim(model, { faults: 'bad-pixels' }), limits });
  const stored = await testUnit({ input: `${live.folder}/capture.mcap`, limits });
  expect(live.badPixels).not.toEqual([]);
  for (const key of ['outcome', 'measurements', 'badPixels', 'defects']) expect(live[key]).toEqual(stored[key]);
});

it('puts no JUnit file in place of a file that the table was read from', async () => {
  mkdirSync('tables');
  writeFileSync('tables/t.h', `#define TABLENUMBER 1\n#include "defs.h"\nconst int TempTable[1][1] = {{1}};\n`);
  writeFileSync('tables/defs.h', '#define A 1\n');
  const attempt = testUnit({ ...sim(), limits: {}, table: 'tables/t.h', junit: 'tables/defs.h', overwrite: true });
  await expectRefusal(attempt, 5, /an input too/);
  expect(text('tables/defs.h')).toBe('#define A 1\n');
});

it("leaves no listener on the caller's signal, and takes limits that cannot be cloned", async () => {
  const { signal } = new AbortController();
  expect((await testUnit({ ...sim(), limits: new Proxy({ frames: 2 }, {}), signal })).outcome).toBe('PASS');
  await expectRefusal(testUnit({ ...sim(), limits: {}, table: 'none.csv', signal }), 3, /none.csv/);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

it('rejects when a hook throws at a warning', async () => {
  const onWarning = () => {
    throw new Error('no warnings here');
  };
  await expect(testUnit({ ...sim(), limits: { frames: 2 }, onWarning })).rejects.toThrow(/no warnings here/);
});

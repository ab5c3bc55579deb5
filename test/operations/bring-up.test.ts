import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { inspectMask } from '../../src/operations/memory/mask.js';
import { describeMemory, saveDump, verifyMemoryOf } from '../../src/operations/memory/memory.js';
import { checkTableFile, listTables, verifyTable } from '../../src/operations/tables/check.js';
import { importTables } from '../../src/operations/tables/import.js';
import { files, text } from '../support/cli.js';
import { expectRefusal, picture, sim } from '../support/operations.js';
import { errorOf, memoryOf } from '../support/sim.js';
import { AMBIENTS, csvTable } from '../support/tables.js';

describe('a memory', () => {
  it('is not dumped when nothing answers', async () => {
    await expectRefusal(saveDump('cal.bin', sim('60x40d', { faults: 'miso-high' })), 4, /does not answer/);
    expect(files()).toEqual([]);
  });

  it('is decoded as the model that is named', async () => {
    writeFileSync('cal.bin', memoryOf('120x84d-r2').bytes);
    expect(await describeMemory({ input: 'cal.bin', model: '120x84d-r0' })).toMatchObject({
      ok: true,
      model: '120x84d-r0',
      tableNumber: 65000,
    });
  });

  it('with a fault fails, and an unreadable one is an error', async () => {
    writeFileSync('bad.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
    expect(await verifyMemoryOf({ input: 'bad.bin' })).toMatchObject({
      ok: false,
      findings: [{ severity: 'error', address: 0x55 }],
    });
    await expectRefusal(verifyMemoryOf({ input: 'missing.bin' }), 3, /Cannot read missing.bin/);
  });
});

describe('a table', () => {
  it('is plotted as a curve for each ambient', async () => {
    writeFileSync('t.csv', csvTable());
    await checkTableFile('t.csv', { plot: 'p.png' });
    const colourAt = picture('p.png');
    // The left panel is 470 dots square from (70,104). It spans -256 to 448 digits, and 2718 to 3194 dK.
    const place = (digits, dK) => [70 + (470 * (digits + 256)) / 704, 104 + (470 * (3194 - dK)) / 476];
    const isColoured = (rgb) => Math.max(...rgb) - Math.min(...rgb) > 30;
    const hasCurve = ([x, y]) => [-1, 0, 1].some((dy) => isColoured(colourAt(x, y + dy)));
    for (const digits of [-220, 30, 420]) {
      const curves = AMBIENTS.map((ambient) => ambient + digits / 4);
      expect(curves.map((dK) => hasCurve(place(digits, dK)))).toEqual([true, true, true, true]);
      expect(curves.slice(1).map((dK) => hasCurve(place(digits, dK - 50)))).toEqual([false, false, false]);
    }
  });

  it('is found by its number once it is imported, and is not replaced by a different one', async () => {
    writeFileSync('t.csv', csvTable());
    writeFileSync('cal.bin', memoryOf('60x40d', { tableNumber: 900 }).bytes);
    importTables('t.csv', {});
    expect(listTables({}).tables).toMatchObject([{ number: 900, rows: 12, digits: { min: -256, max: 448 } }]);
    await capture({ ...sim(), frames: 1, output: 'raw.bds' });
    expect((await convert('raw.bds', { calibration: 'cal.bin', output: 'a.csv' })).tableNumber).toBe(900);
    writeFileSync('t.csv', csvTable().replace('448,2894', '448,2895'));
    expect(errorOf(() => importTables('t.csv', {}))).toMatchObject({
      exitCode: 5,
      message: expect.stringMatching(/already has a different table 900/),
    });
  });

  it('is of no use to the module, which needs none of any number', () => {
    writeFileSync('t.csv', csvTable());
    const { ok, findings } = verifyTable('t.csv', memoryOf('32x31-spi').bytes);
    expect([ok, findings]).toMatchObject([false, [{ code: 'not-for-module' }]]);
    expect(findings[0].message).not.toContain('65535');
  });
});

describe('the mask', () => {
  it('misses no pixel of a good sensor in a moving scene', async () => {
    await capture({ ...sim(), frames: 40, output: 'good.mcap' });
    expect(await inspectMask({ input: 'good.mcap', capture: 'good.mcap', output: 'map.png' })).toMatchObject({
      ok: true,
      deadPixels: { length: 3 },
      badPixels: [],
    });
  });

  it('of the module does not exist', () => expectRefusal(inspectMask(sim('32x31-spi')), 2, /no dead-pixel mask/));
});

describe('doctor', () => {
  it.each(['80x64d', '32x31-spi'])('passes a healthy %s without a write', async (model) => {
    const { ok, exitCode, steps } = await doctor({ ...sim(model), trace: 'bus.jsonl' });
    expect([ok, exitCode, steps.at(-1)]).toMatchObject([true, 0, { name: 'frame', ok: true }]);
    expect(text('bus.jsonl')).not.toMatch(/"to":"memory","hz":\d+,"tx":"0[26]/);
  });

  it.each([
    [{ faults: 'miso-high' }, 4, 'link', /stuck high/],
    [{ faults: 'miso-low' }, 4, 'link', /stuck low/],
    [{ faults: 'flaky:3000000' }, 4, 'stable reads', /stable at 2 MHz.*speed=2000000/],
    [{ faults: 'flaky' }, 4, 'stable reads', /every lower speed/],
    [{ table: 't.csv' }, 1, 'table', /needs table 65000/],
    [{ emissivity: 0.01 }, 1, 'frame', /pixels have no value/],
  ])('with %j names the step and the cure', async ({ faults, ...options }, exitCode, name, message) => {
    writeFileSync('t.csv', csvTable());
    const diagnosis = await doctor({ ...sim('80x64d', { faults }), ...options });
    expect(diagnosis).toMatchObject({ ok: false, exitCode });
    expect(diagnosis.steps.filter((step) => !step.ok)).toMatchObject([{ name, cure: expect.any(String) }]);
    expect(diagnosis.findings[0].message).toMatch(message);
  });
});

import { beforeEach, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { csvFrames, text } from '../support/cli.js';
import { expectRefusal, picture, sim, writeGrid } from '../support/operations.js';

const golden = (edit) => {
  const frames = csvFrames('a.csv');
  writeGrid('g.csv', edit(frames) ?? frames);
};

beforeEach(async () => void (await capture({ ...sim(), frames: 3, output: ['a.mcap', 'a.csv'] })));

it.each([
  ['C', (c) => c],
  ['K', (c) => c + 273.2],
  ['F', (c) => 32 + 1.8 * c],
  ['dK', (c) => 2732 + 10 * c],
])('passes a bare golden in %s, on either side', async (inputUnit, inUnit) => {
  golden((frames) => frames.map((rows) => rows.map((row) => row.map(inUnit))));
  expect(await compare('a.mcap', 'g.csv', { tolerance: 0.006 })).toMatchObject({
    ok: true,
    findings: [{ message: expect.stringContaining(`it is ${inputUnit} (`) }],
  });
  expect(await compare('g.csv', 'a.mcap', { tolerance: 0.006, inputUnit })).toMatchObject({ ok: true, findings: [] });
});

it('fails one pixel that is off by 0.5 K, and says where', async () => {
  golden((frames) => void (frames[2][7][31] += 0.5));
  expect(await compare('a.csv', 'g.csv', { tolerance: 0.1, junit: 'j.xml' })).toMatchObject({
    ok: false,
    pixelsOverTolerance: 1,
    worst: { frame: 2, x: 31, y: 7, difference: -0.5 },
    meanDifference: expect.closeTo(-0.5 / 7200, 6),
    rmsDifference: expect.closeTo(0.5 / Math.sqrt(7200), 6),
  });
  expect(text('j.xml')).toContain('failures="1"');
  expect((await compare('a.csv', 'g.csv', { tolerance: 0.5 })).ok).toBe(true);
});

it('draws blue where A is colder, red where it is warmer, green where one side has no value, and white elsewhere', async () => {
  golden((frames) => {
    frames[2][7][31] += 0.5;
    frames[0][30][4] -= 0.4;
    frames[1][20][50] = NaN;
  });
  await compare('a.csv', 'g.csv', { tolerance: 0.1, diff: 'd.png' });
  const colourAt = picture('d.png');
  // The image starts at (56,98), under the heading, and each pixel is 12 dots wide.
  const coloured = Array.from({ length: 2400 }, (_, i) => [i % 60, Math.floor(i / 60)]).flatMap(([x, y]) => {
    const rgb = colourAt(56 + 12 * x + 6, 98 + 12 * y + 6);
    return Math.min(...rgb) > 230 ? [] : [[x, y, ['red', 'green', 'blue'][rgb.indexOf(Math.max(...rgb))]]];
  });
  expect(coloured).toEqual([
    [31, 7, 'blue'],
    [50, 20, 'green'],
    [4, 30, 'red'],
  ]);
});

it.each([
  ['frame-count', (frames) => frames.slice(0, 2)],
  ['shape', (frames) => [frames[0].slice(1)]],
  ['valueless-pixels', (frames) => void (frames[1][1][1] = NaN)],
])('fails a different %s', async (code, edit) => {
  golden(edit);
  const { ok, findings } = await compare('a.mcap', 'g.csv', { tolerance: 99 });
  expect([ok, findings[0].code]).toEqual([false, code]);
});

it('compares digits with digits', async () => {
  const stage = 'compensated';
  await convert('a.mcap', { stage, output: 'c.csv' });
  expect(await compare('a.mcap', 'c.csv', { stage, tolerance: 0.005 })).toMatchObject({ ok: true, unit: 'digits' });
});

it('calls an unreadable side an error', async () => {
  await expectRefusal(compare('a.mcap', 'missing.csv', { tolerance: 1, junit: 'j.xml' }), 3, /Cannot read missing.csv/);
  expect(text('j.xml')).toContain('errors="1"');
});

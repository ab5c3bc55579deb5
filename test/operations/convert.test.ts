import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { explain } from '../../src/operations/explain/explain.js';
import { average, csvFrames, files, text } from '../support/cli.js';
import { expectRefusal, picture, sim } from '../support/operations.js';
import { memoryOf } from '../support/sim.js';

describe('with a capture', () => {
  const to = (output, options) => convert('a.mcap', { output, ...options });
  beforeEach(async () => void (await capture({ ...sim(), frames: 14, output: ['a.mcap', 'all.csv'] })));

  it('selects and averages frames, with the numbers of the whole run', async () => {
    const all = csvFrames('all.csv');
    await to('some.csv', { select: '3,11-12' });
    expect(csvFrames('some.csv')).toEqual([all[3], all[11], all[12]]);
    await to('mean.csv', { average: true });
    expect(csvFrames('mean.csv')).toMatchObject([
      { 20: { 17: expect.closeTo(average(all.map((rows) => rows[20][17])), 1) } },
    ]);
    await expectRefusal(to('none.csv', { select: '14' }), 2, /has no frame 14[^]*0 to 13/);
  });

  it('writes ArraySoft temperatures, which need no calibration to read', async () => {
    await to('t.bds', { stage: 'temperature' });
    expect(text('t.bds')).toMatch(/^ARRAYTYPE=14MBIT=12REFCAL=0T=Y/);
    expect((await compare('t.bds', 'a.mcap', { tolerance: 0.05 })).ok).toBe(true);
  });

  it('never converts a flipped bit, and never replaces its input', async () => {
    await expectRefusal(to('a.mcap', { select: '0', overwrite: true }), 5, /is an input too/);
    const bytes = readFileSync('a.mcap');
    bytes[bytes.length - 10_000] ^= 1;
    writeFileSync('a.mcap', bytes);
    await expectRefusal(to('out.csv'), 3, /damaged: frame 12/);
    expect(files()).not.toContain('out.csv');
    expect(await to('out.csv', { skipDamaged: true })).toMatchObject({ ok: true, frames: 13, droppedFrames: 1 });
  });

  it('says what a raw recording lacks', async () => {
    await to('raw.bds');
    const withMemory = (name, header) => {
      writeFileSync('cal.bin', memoryOf(name, header).bytes);
      return convert('raw.bds', { calibration: 'cal.bin', output: 'out.csv' });
    };
    await expectRefusal(convert('raw.bds', { output: 'out.csv' }), 2, /--calibration FILE/);
    await expectRefusal(withMemory('60x40d'), 2, /No look-up table number 65000[^]*Heimann/);
    await expectRefusal(withMemory('80x64d'), 3, /calibration of a 80x64d/);
    await expectRefusal(withMemory('60x40d', { globalGain: 0xffff }), 3, /GlobalGain at 0x0055 is erased/);
    expect(await convert('raw.bds', { stage: 'raw', output: 'out.csv' })).toMatchObject({ ok: true, frames: 14 });
  });

  it("refuses another sensor's calibration, and one with no ID", async () => {
    writeFileSync('own.bin', memoryOf('60x40d').bytes);
    await to('own.csv', { calibration: 'own.bin' });
    expect(csvFrames('own.csv')).toEqual(csvFrames('all.csv'));
    for (const deviceId of [4_000_000_002, 0xffffffff]) {
      writeFileSync('other.bin', memoryOf('60x40d', { deviceId }).bytes);
      await expectRefusal(to('out.csv', { calibration: 'other.bin' }), 5, /a.mcap is from sensor 4000000001/);
    }
    expect(files()).not.toContain('out.csv');
  });

  it('explains a pixel to the number that convert gives', async () => {
    const { steps } = await explain({ x: 30, y: 5 }, { input: 'a.mcap', frame: 12 });
    expect(steps.at(-1)).toMatchObject({
      name: 'dead-pixel mask',
      result: expect.closeTo(2732 + 10 * csvFrames('all.csv')[12][5][30], 1),
    });
    await expectRefusal(explain({ x: 60, y: 0 }, { input: 'a.mcap' }), 2, /outside the 60x40 image/);
  });
});

it.each([
  ['C', 25, 100],
  ['F', 77, 212],
  ['K', 298.2, 373.2],
  ['dK', 2982, 3732],
])('converts the ambient of a CSV in %s along with its pixels', async (unit, ambient, pixel) => {
  writeFileSync('in.csv', `frame,time_s,ambient,unit,row,c0,c1\n0,0,${ambient},${unit},0,${pixel},${pixel}\n`);
  await convert('in.csv', { unit: 'F', output: 'out.csv' });
  expect(text('out.csv').split('\n')[1]).toBe('0,0,77.00,F,0,212.00,212.00');
});

it('numbers the pictures of several frames, and puts them on one scale', async () => {
  const frame = (value) => ({
    pixels: [
      [value, 0],
      [0, 0],
    ],
  });
  writeFileSync('two.json', JSON.stringify({ unit: 'C', frames: [frame(50), frame(100)] }));
  await convert('two.json', { output: 'a.png', palette: 'grey' });
  expect(['a-0000.png', 'a-0001.png'].map((path) => picture(path)(200, 200)[0])).toEqual([128, 255]);
});

it("cannot turn the module's raw mode into temperatures", async () => {
  await capture({ ...sim('32x31-spi'), stage: 'raw', frames: 1, output: 'm.mcap' });
  const { steps } = await explain({ x: 17, y: 0 }, { input: 'm.mcap' });
  expect(steps.at(-1).inputs).toMatchObject({ dataset: 3, elOffset: 8017 });
  const attempt = convert('m.mcap', { stage: 'temperature', output: 'm.csv' });
  await expectRefusal(attempt, 2, /holds raw values, and cannot give temperature/);
});

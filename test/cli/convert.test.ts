import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import {
  average,
  csvFrames,
  expectFailure,
  files,
  htpa,
  HTPA,
  ok,
  run,
  SIM,
  succeeded,
  text,
  words,
} from '../support/cli.js';
import { memoryOf } from '../support/sim.js';

describe('with a capture', () => {
  beforeEach(() => void ok(`capture ${SIM} --frames 14 -o a.mcap -o all.csv`));

  it('selects and averages frames, with the numbers of the whole run', () => {
    const all = csvFrames('all.csv');
    ok('convert a.mcap --select 3,11-12 -o some.csv');
    expect(csvFrames('some.csv')).toEqual([all[3], all[11], all[12]]);
    ok('convert a.mcap --average -o mean.csv');
    expect(csvFrames('mean.csv')).toMatchObject([
      { 20: { 17: expect.closeTo(average(all.map((rows) => rows[20][17])), 1) } },
    ]);
    expectFailure(htpa('convert a.mcap --select 14 -o none.csv'), 2, /has no frame 14[^]*0 to 13/);
  });

  it('gives the same bytes twice, in every format', () => {
    const formats = ['mcap', 'csv', 'json', 'jsonl', 'png', 'npy', 'bds', 'txt'];
    for (const name of ['x', 'y']) ok('convert a.mcap --select 5', ...formats.map((format) => `-o ${name}.${format}`));
    for (const format of formats)
      expect(readFileSync(`x.${format}`).equals(readFileSync(`y.${format}`)), format).toBe(true);
  });

  it('reads standard input, and writes .npy to a pipe', () => {
    const { bytes } = succeeded(
      run([...HTPA, ...words('convert - -o - --format npy')], { input: readFileSync('a.mcap') }),
    );
    const start = 10 + bytes.readUInt16LE(8);
    expect(bytes.toString('latin1', 0, start)).toContain("'shape': (14, 40, 60)");
    expect([start % 64, bytes.length - start]).toEqual([0, 4 * 14 * 2400]);
    expect(bytes.readFloatLE(start + 4 * 2401)).toBeCloseTo(csvFrames('all.csv')[1][0][1], 2);
  });

  it('writes ArraySoft temperatures, which need no calibration to read', () => {
    ok('convert a.mcap --stage temperature -o t.bds');
    expect(text('t.bds')).toMatch(/^ARRAYTYPE=14MBIT=12REFCAL=0T=Y/);
    ok('compare t.bds a.mcap --tolerance 0.05');
  });

  it('converts many inputs into a folder, and goes on past a bad one', () => {
    writeFileSync('bad.txt', 'nothing here');
    const result = htpa('convert a.mcap bad.txt all.csv -o out/ --format jsonl --json');
    expect(result).toMatchObject({
      status: 3,
      json: { ok: false, results: [{ ok: true }, { input: 'bad.txt', ok: false }, { ok: true }] },
    });
    expect(files('out')).toEqual(['a.jsonl', 'all.jsonl']);
  });

  it('never converts a flipped bit, and never replaces its input', () => {
    expectFailure(htpa('convert a.mcap --select 0 -o a.mcap --overwrite'), 5, /is an input too/);
    const bytes = readFileSync('a.mcap');
    bytes[bytes.length - 10_000] ^= 1;
    writeFileSync('a.mcap', bytes);
    expectFailure(htpa('convert a.mcap -o out.csv'), 3, /damaged: frame 12/);
    expect(files()).not.toContain('out.csv');
    expect(ok('convert a.mcap -o out.csv --skip-damaged --json').json).toMatchObject({ frames: 13, droppedFrames: 1 });
  });

  it('says what a raw recording lacks', () => {
    ok('convert a.mcap -o raw.bds');
    const withMemory = (name, header) => (
      writeFileSync('cal.bin', memoryOf(name, header).bytes),
      htpa('convert raw.bds --calibration cal.bin -o out.csv')
    );
    expectFailure(htpa('convert raw.bds -o out.csv'), 2, /--calibration FILE/);
    expectFailure(withMemory('60x40d'), 2, /No look-up table number 65000[^]*Heimann/);
    expectFailure(withMemory('80x64d'), 3, /calibration of a 80x64d/);
    expectFailure(withMemory('60x40d', { globalGain: 0xffff }), 3, /GlobalGain at 0x0055 is erased/);
    ok('convert raw.bds --stage raw -o out.csv');
  });

  it('explains a pixel to the number that convert gives', () => {
    const { json } = ok('explain a.mcap --pixel 30,5 --frame 12 --json');
    expect(json.steps.at(-1)).toMatchObject({
      name: 'dead-pixel mask',
      result: expect.closeTo(2732 + 10 * csvFrames('all.csv')[12][5][30], 1),
    });
    expectFailure(htpa('explain a.mcap --pixel 60,0'), 2, /outside the 60x40 image/);
  });
});

it('takes a calibration from standard input when there is no table to go on with', () => {
  ok('flash dump', SIM, '-o piped.bin');
  ok('capture', SIM, '--frames 1 -o piped.bds');
  const explain = 'explain piped.bds --pixel 1,1 --json --calibration';
  const piped = run([...HTPA, ...words(explain, '-')], { input: readFileSync('piped.bin') });
  expect(piped.status, piped.stderr).toBe(0);
  expect(piped.json.steps.at(-1).unit).toBe('digits');
  expect(piped.json.steps).toEqual(ok(explain, 'piped.bin').json.steps);
});

it("cannot turn the module's raw mode into temperatures", () => {
  ok('capture --sim --sim-fast --model 32x31-spi --stage raw --frames 1 -o m.mcap');
  expect(ok('explain m.mcap --pixel 17,0 --json').json.steps.at(-1).inputs).toMatchObject({
    dataset: 3,
    elOffset: 8017,
  });
  expectFailure(
    htpa('convert m.mcap --stage temperature -o m.csv'),
    2,
    /holds raw values, and cannot give temperature/,
  );
});

describe('an input past its limit is refused, on a small heap', () => {
  const capped = (command) => run([HTPA[0], '--max-old-space-size=96', HTPA[1], ...words(command)]);

  it.each(['flash info big', 'lut check big', 'test --sim --limits big', 'convert big -o a.csv'])('%s', (command) => {
    writeFileSync('big', '1234567,'.repeat(1_000_000));
    truncateSync('big', 2 ** 32);
    expectFailure(capped(command), 3, /too large: the limit is \d+ MiB/);
  });

  it('as is an endless one, and a lying length', () => {
    expectFailure(capped('flash info /dev/zero'), 3, /too large/);
    writeFileSync('lie.txt', `00000000  ${'ff '.repeat(16)} |................|\n*\nffffffff\n`);
    expectFailure(capped('flash info lie.txt'), 3, /too large/);
    const header = "{'descr': '<f4', 'fortran_order': False, 'shape': (9, 99999, 99999), }";
    writeFileSync(
      'lie.npy',
      Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1'),
    );
    expectFailure(capped('convert lie.npy -o a.csv'), 3, /too large/);
  });
});

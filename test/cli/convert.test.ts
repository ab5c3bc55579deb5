import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { csvFrames, expectFailure, files, HTPA, htpa, ok, run, succeeded, words } from '../support/cli.js';
import { FORMATS, picture, sim } from '../support/operations.js';
import { memoryOf } from '../support/sim.js';

describe('with a capture', () => {
  beforeEach(async () => void (await capture({ ...sim(), frames: 14, output: ['a.mcap', 'all.csv'] })));

  it('takes --skip-damaged and --average', () => {
    const bytes = readFileSync('a.mcap');
    bytes[bytes.length - 10_000] ^= 1;
    writeFileSync('a.mcap', bytes);
    expect(ok('convert a.mcap -o out.csv --skip-damaged --average --json').json.droppedFrames).toBe(1);
    expect(csvFrames('out.csv')).toHaveLength(1);
  });

  it('gives the same bytes in two processes, in every format', () => {
    for (const name of ['x', 'y']) ok('convert a.mcap --select 5', ...FORMATS.map((format) => `-o ${name}.${format}`));
    for (const format of FORMATS)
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

  it('converts many inputs into a folder, and goes on past a bad one', () => {
    writeFileSync('bad.txt', 'nothing here');
    const result = htpa('convert a.mcap bad.txt all.csv -o out/ --format jsonl --json');
    expect(result).toMatchObject({
      status: 3,
      json: { ok: false, results: [{ ok: true }, { input: 'bad.txt', ok: false }, { ok: true }] },
    });
    expect(files('out')).toEqual(['a.jsonl', 'all.jsonl']);
  });

  it('explains the pixel and the frame that are named', () => {
    const { json } = ok('explain a.mcap --pixel 30,5 --frame 12 --json');
    expect(json).toMatchObject({ x: 30, y: 5, frame: 12 });
  });

  it('explains integers as integers, and fractions with their decimals', () => {
    const explain = (flags) => ok(`explain a.mcap --pixel 30,5 --unit dK ${flags}`);
    const resultsIn = ({ stdout }) =>
      [...stdout.matchAll(/(-?[\d.]+)(?: digits| dK)? *[│|]$/gm)].map(([, text]) => text);

    const { steps, value } = explain('--arithmetic esp32 --json').json;
    const whole = explain('--arithmetic esp32');
    expect(resultsIn(whole)).toEqual(steps.map(({ result }) => String(result)));
    expect(whole.stdout).toContain(`Result: ${value} dK`);

    const [raw, ambient] = resultsIn(explain(''));
    expect(raw).toBe(String(steps[0].result));
    expect(ambient).toMatch(/^\d+\.\d\d$/);
  });
});

it('takes a calibration from standard input when there is no table to go on with', async () => {
  writeFileSync('piped.bin', memoryOf('60x40d').bytes);
  await capture({ ...sim(), frames: 1, output: 'piped.bds' });
  const explain = 'explain piped.bds --pixel 1,1 --json --calibration';
  const piped = run([...HTPA, ...words(explain, '-')], { input: readFileSync('piped.bin') });
  expect(piped.status, piped.stderr).toBe(0);
  expect(piped.json.steps.at(-1).unit).toBe('digits');
  expect(piped.json.steps).toEqual(ok(explain, 'piped.bin').json.steps);
});

it('draws one frame in the palette and the range that are named', () => {
  const frame = (value) => ({
    pixels: [
      [value, 0],
      [0, 0],
    ],
  });
  writeFileSync('two.json', JSON.stringify({ unit: 'C', frames: [frame(50), frame(100)] }));
  ok('convert two.json -o b.png --palette grey --range 0,200 --select 1');
  expect(picture('b.png')(200, 200)).toEqual([128, 128, 128]);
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

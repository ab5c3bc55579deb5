// A command's --json is what the library's function returns.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { htpa, ok, SIM } from '../support/cli.js';
import { sim, writeLimits } from '../support/operations.js';
import { memoryOf } from '../support/sim.js';

const asJson = (result) => JSON.parse(JSON.stringify(result));

it('capture, and convert', async () => {
  const captured = ok(`capture ${SIM} --frames 3 --mbit 11 --emissivity 0.9 --unit F -o a.mcap -o a.csv --json`).json;
  const options = { trims: { mbit: 11 }, emissivity: 0.9, unit: 'F', output: ['a.mcap', 'a.csv'], overwrite: true };
  expect(asJson(await capture({ ...sim(), frames: 3, ...options }))).toEqual(captured);
  const converted = ok('convert a.mcap --select 1-2 --stage compensated -o b.csv --json').json;
  const request = { select: '1-2', stage: 'compensated', output: 'b.csv', overwrite: true };
  expect(asJson(await convert('a.mcap', request))).toEqual(converted);
  expect([captured, converted]).toMatchObject([
    { frames: 3, unit: 'F', emissivity: 0.9, trimsDiffer: true },
    { frames: 2, unit: 'digits' },
  ]);
});

it('test, for a good unit and for a bad calibration', async () => {
  const timeless = (record) => ({
    ...asJson(record),
    startedAt: 0,
    finishedAt: 0,
    folder: 0,
    hashes: Object.keys(record.hashes),
  });
  writeLimits();
  const passed = ok(`test ${SIM} --limits l.json --json`).json;
  expect(timeless(await testUnit({ ...sim(), limits: 'l.json' }))).toEqual(timeless(passed));
  await capture({ ...sim(), frames: 10, output: 'raw.bds' });
  writeFileSync('cal.bin', memoryOf('60x40d', { globalGain: 0xffff }).bytes);
  const { status, json } = htpa('test raw.bds --calibration cal.bin --limits l.json --json');
  expect(
    timeless(await testUnit({ flags: ['calibration'], input: 'raw.bds', calibration: 'cal.bin', limits: 'l.json' })),
  ).toEqual(timeless(json));
  expect([passed.outcome, json.outcome, status]).toEqual(['PASS', 'FAIL', 1]);
});

it.each([
  ['', {}, 0],
  ['--sim-fault miso-high', { faults: 'miso-high' }, 4],
])('doctor %s', async (flags, options, exitCode) => {
  const { status, json } = htpa('doctor --sim --sim-fast --model 80x64d --json', flags);
  expect(asJson(await doctor(sim('80x64d', options)))).toEqual(json);
  expect(status).toBe(exitCode);
});

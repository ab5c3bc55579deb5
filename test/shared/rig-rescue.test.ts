// Sensors whose memory is lost.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { average, csvFrames, expectFailure, ok, succeeded, text } from '../support/cli.js';
import { MEMORIES, onRig, TABLES, UNHARMED } from '../support/rig.js';

function damaged(model, from, to) {
  writeFileSync('damaged.bin', readFileSync(MEMORIES[model]).fill(0xff, from, to));
  return { memory: 'damaged.bin' };
}

it('a unit with a blank memory fails its test, and so counts in the yield', () => {
  writeFileSync('l.json', '{}');
  const { status, json, report } = onRig('32x32d', ['test --limits l.json --serial A --json'], damaged('32x32d'));
  expect([status, json.outcome, json.measurements[0].status]).toEqual([1, 'FAIL', 'fail']);
  expect(report).toMatchObject(UNHARMED);
  expect(ok('yield htpa-records --json').json).toMatchObject({ units: 1, finalYield: 0 });
});

it('an erased HS flash works with its own backup, and with no other', () => {
  const model = '120x84d-r2';
  const capture = (...parts) => onRig(model, ['capture -n 1 --stage compensated', ...parts], damaged(model));
  expectFailure(capture('-o a.csv'), 4, /give a backup with --calibration/);
  expect(succeeded(capture('-o a.csv --calibration', [MEMORIES[model]])).report).toMatchObject(UNHARMED);
  expect(average(csvFrames('a.csv').flat(2))).not.toBeNaN();
  expect(text('a.csv.notes')).toMatch(/REPLACED CALIBRATION/);
  ok('flash dump --sim --sim-fast -o other.bin');
  expectFailure(capture('-o b.csv --calibration other.bin'), 5, /seems to be another sensor's/);
});

it('the command that captures with a copy keeps the scene', () => {
  succeeded(onRig('32x32d', ['flash dump -o cal.bin']));
  const scene = ['capture -n 1 -o a.csv --emissivity 0.7 --reflected 60', TABLES];
  expectFailure(
    onRig('32x32d', scene, damaged('32x32d', 0x1800, 0x1900)),
    4,
    /--table .* --emissivity 0.7 --reflected 60 /,
  );
});

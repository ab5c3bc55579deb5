import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compare } from '../../src/operations/compare/compare.js';
import { htpa } from '../support/cli.js';
import { expectRefusal } from '../support/operations.js';

function writeFrames(path, unit, values) {
  const rows = values.map((value, n) => `${n},,,${unit},0,${value},${values[0]}`);
  writeFileSync(path, ['frame,time_s,ambient,unit,row,c0,c1', ...rows, ''].join('\n'));
}

it('holds chosen frames of A against a one-frame B, and names them by their place in A', async () => {
  writeFrames('run.csv', 'C', [20, 25, 20.1, 19.9, 23]);
  writeFrames('golden.csv', 'C', [20]);
  const attempt = (select, average) => compare('run.csv', 'golden.csv', { select, average, tolerance: 0.2 });
  expect(await attempt('2-3')).toMatchObject({ ok: true, oneFrameGolden: true, frames: { a: 2, b: 1 } });
  expect(await attempt('2-')).toMatchObject({ ok: false, worst: { frame: 4, difference: 3 } });
  expect((await attempt('2-4', true)).worst.difference).toBe(1);
  expect((await attempt()).findings[0].code).toBe('frame-count');
  await expectRefusal(attempt('2-5'), 2, /run.csv has no frame 5/);
});

it('never takes an A of one frame for a golden', async () => {
  writeFrames('cut.csv', 'C', [20]);
  writeFrames('whole.csv', 'C', [20, 20, 20]);
  expect((await compare('cut.csv', 'whole.csv', { select: '0-', tolerance: 1 })).ok).toBe(false);
  await expectRefusal(compare('cut.csv', 'whole.csv', { select: '1-', tolerance: 1 }), 2, /name it second/);
});

it.each([
  ['C', 21, 20, /1\.0000 K at .*: 21\.00 °C against 20\.00 °C/],
  ['F', 77, 68, /5\.0000 K \(9\.0000 °F\) at .*: 77\.00 °F against 68\.00 °F/],
])('reports files in %s in that unit', (unit, a, b, pattern) => {
  writeFrames('a.csv', unit, [a]);
  writeFrames('b.csv', unit, [b]);
  expect(htpa('compare a.csv b.csv --tolerance 0.5').stdout).toMatch(pattern);
  expect(htpa('compare a.csv b.csv --tolerance 0.5 --json').json).toMatchObject({
    unit: 'K',
    inFileUnit: { unit, a, b },
  });
});

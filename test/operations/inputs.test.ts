// No output may be one of that run's inputs, in any operation, by any path or link.
import { cpSync, linkSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, it } from 'vitest';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { inspectMask } from '../../src/operations/memory/mask.js';
import { describeMemory, saveDump, verifyMemoryOf } from '../../src/operations/memory/memory.js';
import { restoreMemory } from '../../src/operations/memory/write-memory.js';
import { checkTableFile } from '../../src/operations/tables/check.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { expectFailure, HTPA, run } from '../support/cli.js';
import { same } from '../support/sim.js';

const SIM = { sim: { fast: true }, model: '60x40d', overwrite: true };
const over = { overwrite: true };

beforeEach(async () => {
  await capture({ ...SIM, frames: 2, output: ['a.mcap', 'a.bds', 'a.csv'] });
  await saveDump('cal.bin', SIM);
  mkdirSync('tables');
  writeFileSync('tables/t.csv', formatCsvTable(planckTable()));
  writeFileSync('limits.json', '{}');
});

const raw = { calibration: 'cal.bin', table: 'tables', ...over };
const CASES = [
  ['cal.bin', (output) => inspectMask({ input: 'cal.bin', output, ...over })],
  ['a.mcap', (output) => inspectMask({ input: 'cal.bin', capture: 'a.mcap', output, ...over })],
  ['tables/t.csv', (plot) => checkTableFile('tables/t.csv', { plot, ...over })],
  ['cal.bin', (plot) => checkTableFile('tables/t.csv', { calibration: 'cal.bin', plot, ...over })],
  ['limits.json', (junit) => testUnit({ input: 'a.mcap', limits: 'limits.json', junit, ...over })],
  ['a.mcap', (junit) => testUnit({ input: 'a.mcap', limits: 'missing.json', junit, ...over })],
  ['cal.bin', (diff) => compare('a.bds', 'a.csv', { tolerance: 1, diff, ...raw })],
  ['a.csv', (junit) => compare('missing.csv', 'a.csv', { tolerance: 1, junit, ...over })],
  ['tables/t.csv', (junit) => compare('a.bds', 'a.csv', { tolerance: 1, junit, ...raw })],
  ['tables/t.csv', (output) => convert('a.bds', { output, format: 'csv', ...raw })],
  ['tables/t.csv', (output) => capture({ ...SIM, frames: 1, table: 'tables', output, format: 'csv' })],
  [
    'tables/t.csv',
    (trace) => doctor({ ...SIM, table: 'tables/t.csv', trace }).then(({ steps }) => Promise.reject(steps[0])),
  ],
  [
    'cal.bin',
    (trace) =>
      restoreMemory('cal.bin', { ...SIM, model: '80x64d', allowUnverified: true, confirm: () => false, trace }),
  ],
  ['cal.bin', (trace) => verifyMemoryOf({ ...SIM, against: 'cal.bin', trace })],
  ['limits.json', (output) => saveDump(output, { ...SIM, protect: ['limits.json'] })],
];

it.each(CASES)('%s survives being named as an output (%#)', async (input, attempt) => {
  const before = readFileSync(input);
  symlinkSync(input, 'soft');
  linkSync(input, 'hard');
  symlinkSync('.', 'here');
  for (const output of [input, 'soft', 'hard', `here/${input}`]) {
    await expect(attempt(output), output).rejects.toMatchObject({ code: 'output-is-input' });
    expect(same(readFileSync(input), before)).toBe(true);
  }
});

it('a picture among many does not replace an input', async () => {
  mkdirSync('maps');
  for (const path of ['maps/Pij.png', 'b-0001.png']) cpSync('cal.bin', path);
  const lost = { code: 'output-is-input' };
  await expect(describeMemory({ input: 'maps/Pij.png', maps: 'maps', ...over })).rejects.toMatchObject(lost);
  await expect(convert('a.bds', { ...raw, calibration: 'b-0001.png', output: 'b.png' })).rejects.toMatchObject(lost);
});

it('a file behind standard input or output is known too', () => {
  for (const command of ['mask inspect - -o cal.bin --overwrite < cal.bin', 'convert a.csv -o - --format csv >> a.csv'])
    expectFailure(run(['sh', '-c', `"$0" "$1" ${command}`, ...HTPA]), 5, /is an input too/);
});

it('two outputs cannot be one file', async () => {
  symlinkSync('.', 'here');
  await expect(capture({ ...SIM, frames: 1, output: 'b.jsonl', trace: 'here/b.jsonl' })).rejects.toMatchObject({
    code: 'repeated-output',
  });
});

it('an earlier output in the folder of tables is no input', async () => {
  cpSync('a.csv', 'tables/out.csv');
  expect(await convert('a.bds', { output: 'tables/out.csv', ...raw })).toMatchObject({ ok: true, frames: 2 });
});

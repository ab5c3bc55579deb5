import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { csvFrames, expectFailure, files, HTPA, ROOT, run, succeeded, text, words } from '../support/cli.js';
import { expectedGrid, MEMORIES, sample, TABLES, worstDifference } from '../support/rig.js';
import { same } from '../support/sim.js';

const KIT = '--kit @ADDRESS@:@PORT@';
const CAPTURE = ['capture --unit dK -o a.csv --json', KIT, TABLES];

/** A violation of the protocol, or a kit left bound or streaming, makes the status 98. */
function onKit(firmware, model, parts, env = {}, program = HTPA) {
  const prefix = [sample('../kit/run'), firmware, model, MEMORIES[model], sample(`frames/${model}-scene.bds`)];
  return run([...prefix, ...program, ...words(...parts)], { env: { KIT_PORT: '0', KIT_FPS: '20', ...env } });
}

it.each([
  ['esp32', '32x32d', false],
  ['esp32', '60x40d', false],
  ['esp32', '120x84d-r0', false],
  ['esp32', '84x60d', false],
  ['set', '80x64d', false],
  ['set', '160x120d-r1', false],
  ['due', '32x32d', true],
  ['esp32', '120x84d-r2', true],
  ['esp32', '160x120d-r1', true],
])('the %s with a %s is found, and gives its scene', (firmware, model, kitTemperatures) => {
  expect(succeeded(onKit(firmware, model, ['discover --json --to 127.255.255.255:@PORT@'])).json.kits).toMatchObject([
    { firmware, model },
  ]);
  expect(succeeded(onKit(firmware, model, [...CAPTURE, '--frames 3'])).json).toMatchObject({ model, kitTemperatures });
  for (const rows of csvFrames('a.csv'))
    expect(worstDifference(rows, expectedGrid(`${model}-scene`))).toBeLessThan(0.56);
  const dump = onKit(firmware, model, ['flash dump -o cal.bin', KIT]);
  if (kitTemperatures) expect([dump.status, files().includes('cal.bin')]).toEqual([4, false]);
  else expect(same(readFileSync('cal.bin'), readFileSync(MEMORIES[model]))).toBe(true);
});

it.each([
  ['set', 'sheet'],
  ['set', 'wrapped:16384'],
  ['set', 'wrapped:16000'],
  ['esp32', 'wrapped:16000,lose:0.03,duplicate:0.05,reorder:0.03'],
  ['set', 'slow-memory:0.45'],
])('the %s with %s is dumped', (firmware, KIT_FAULT) => {
  succeeded(onKit(firmware, '32x32d', ['flash dump -o cal.bin', KIT], { KIT_FAULT }));
  expect(same(readFileSync('cal.bin'), readFileSync(MEMORIES['32x32d']))).toBe(true);
});

it.each([
  ['set', 'sheet', ['--calibration', MEMORIES['32x32d']]],
  ['esp32', 'ulc', []],
])('the %s with %s gives its scene', (firmware, KIT_FAULT, flags) => {
  succeeded(onKit(firmware, '32x32d', [...CAPTURE, '--frames 3', flags], { KIT_FAULT }));
  expect(worstDifference(csvFrames('a.csv')[2], expectedGrid('32x32d-scene'))).toBeLessThan(0.56);
});

it('a busy DUE gives three captures in a row to one program', () => {
  const script = `import { capture } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
    for (const output of ['a.csv', 'b.csv', 'c.csv']) await capture({ kit: process.argv[1], frames: 3, output });`;
  const node = [process.execPath, '--input-type=module', '-e', script];
  succeeded(onKit('due', '32x32d', ['@ADDRESS@:@PORT@'], { KIT_FAULT: 'busy', KIT_FPS: '7' }, node));
  expect(csvFrames('c.csv')).toHaveLength(3);
});

it("the wrong table's mark is no failure of the unit", () => {
  writeFileSync('limits.json', JSON.stringify({ frames: 4, maxPixelsWithoutValue: 0 }));
  const { json } = succeeded(
    onKit('esp32', '60x40d', ['test --limits limits.json --json', KIT, TABLES], { KIT_FAULT: 'wrong-table' }),
  );
  expect([json.outcome, json.findings.map(({ code }) => code)]).toEqual([
    'PASS',
    expect.arrayContaining(['pixels-excluded']),
  ]);
});

const FAULTS = [
  'lose:0.03',
  'duplicate:0.1',
  'reorder:0.05',
  'splice:6',
  'stranger:0.3',
  'divert:8',
  'deaf:2',
  'stale',
  'fixed-port,chatty',
];

it.each(['32x32d', '60x40d'].flatMap((model) => FAULTS.map((fault) => [model, fault])))(
  'a %s with %s gives only whole frames',
  (model, KIT_FAULT) => {
    succeeded(
      onKit('esp32', model, ['capture --stage raw --frames 25 -o a.jsonl -o a.csv', KIT], { KIT_FAULT, KIT_RAMP: '1' }),
    );
    const [first, ...rest] = csvFrames('a.csv').map((rows) => rows.flat());
    const lifts = rest.map((pixels) => [...new Set(pixels.map((word, i) => word - first[i]))]);
    expect([lifts.length, lifts.filter((lift) => lift.length > 1), text('a.jsonl').includes('"deviceId"')]).toEqual([
      24,
      [],
      true,
    ]);
  },
);

it.each([
  ['taken', /No kit answers.*another computer has bound/s],
  ['silent:0', /No kit answers/],
  ['silent:6', /fell silent.*Kept \d frames/s],
])('%s ends with 4', (KIT_FAULT, message) => {
  expectFailure(onKit('esp32', '32x32d', CAPTURE, { KIT_FAULT }), 4, message);
});

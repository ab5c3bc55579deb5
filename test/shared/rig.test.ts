import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  csvFrames,
  expectFailure,
  files,
  HTPA,
  ok,
  run,
  sizeOf,
  start,
  succeeded,
  text,
  until,
  words,
} from '../support/cli.js';
import {
  expectedGrid,
  MEMORIES,
  onRig,
  rigPrefix,
  sample,
  TABLES,
  UNHARMED,
  wiring,
  worstDifference,
} from '../support/rig.js';
import { same } from '../support/sim.js';

const CAPTURE = ['capture --unit dK -o a.csv', TABLES];

function expectScene(model, frames) {
  const found = csvFrames('a.csv');
  expect(found).toHaveLength(frames);
  for (const rows of found) expect(worstDifference(rows, expectedGrid(`${model}-scene`))).toBeLessThan(0.06);
}

describe.each([
  ['sysfs', ''],
  ['the character device', '1'],
])('with %s', (_, RIG_NO_SYSFS) => {
  it.each(Object.keys(MEMORIES))('a %s dumps byte for byte and captures its scene', (model) => {
    const dump = succeeded(onRig(model, ['flash dump'], { env: { RIG_NO_SYSFS } }));
    expect(same(dump.bytes, readFileSync(MEMORIES[model]))).toBe(true);
    const capture = succeeded(onRig(model, [...CAPTURE, '--frames 3'], { env: { RIG_NO_SYSFS } }));
    expectScene(model, 3);
    expect([dump.report, capture.report]).toMatchObject([UNHARMED, UNHARMED]);
  });

  it.each([
    ['--select-gpio 8', /line 8 is busy/],
    ['--select-gpio 537', /has no line 537/],
    ['--select-gpio 25 --gpio-chip other', /no GPIO chip other/],
  ])('doctor explains %s', (flags, message) => {
    const result = run([...rigPrefix('60x40d'), ...HTPA, ...words('doctor --model 60x40d', flags)], {
      env: { RIG_NO_SYSFS },
    });
    expect(result).toMatchObject({ status: 4, stdout: expect.stringMatching(message) });
  });
});

it.each([
  ['120x84d-r2', '120x84d-r0', 5],
  ['120x84d-r2', '160x120d-r1', 5],
  ['120x84d-r2', '60x40d', 5],
  ['60x40d', '80x64d', 5],
  ['160x120d-r1', '120x84d-r0', 5],
  ['120x84d-r0', '160x120d-r1', 5],
  ['120x84d-r0', '120x84d-r2', 4],
])('a %s named as %s is refused with %i, and unharmed', (model, named, status) => {
  expect(onRig(model, CAPTURE, { named })).toMatchObject({ status, report: UNHARMED });
});

describe('faults', () => {
  it.each(['miso-high', 'miso-low'])('%s is exit 4, and never passes for "no HS flash"', (RIG_FAULT) => {
    expect(onRig('120x84d-r2', ['flash dump'], { named: '120x84d-r0', env: { RIG_FAULT } })).toMatchObject({
      status: 4,
      stdout: '',
      report: UNHARMED,
    });
    expect(onRig('32x31-spi', ['flash dump'], { env: { RIG_FAULT } })).toMatchObject({
      status: 4,
      stdout: '',
      report: UNHARMED,
    });
  });

  it.each(['120x84d-r2', '160x120d-r1', '32x31-spi'])('flaky reads of a %s give the right calibration', (model) => {
    succeeded(onRig(model, [...CAPTURE, '--frames 1 -o a.mcap'], { env: { RIG_FAULT: 'flaky' } }));
    expectScene(model, 1);
    ok('flash verify a.mcap --against', [MEMORIES[model]]);
  });

  it.each(['unplug:60', 'stall:60'])('%s keeps every good frame', (RIG_FAULT) => {
    expect(onRig('60x40d', CAPTURE, { env: { RIG_FAULT } })).toMatchObject({ status: 4, report: UNHARMED });
    expectScene('60x40d', 9);
  });

  it('a slip of the module drops one frame, and a silent #VD names MCLK', () => {
    const slipped = succeeded(onRig('32x31-spi', [...CAPTURE, '--frames 4 --json'], { env: { RIG_FAULT: 'slip:2' } }));
    expect(slipped).toMatchObject({ json: { droppedFrames: 1 }, report: UNHARMED });
    expectScene('32x31-spi', 4);
    expectFailure(onRig('32x31-spi', ['capture'], { env: { RIG_FAULT: 'stall' } }), 4, /MCLK/);
  });

  it('an unfinished memory gives no temperatures, but can be dumped, and fails doctor and test', () => {
    const memory = sample('memory/160x120d-47-unfinished.bcc');
    writeFileSync('l.json', '{"frames": 2}');
    expectFailure(onRig('160x120d-r1', CAPTURE, { memory }), 4, /GlobalGain/);
    expect(same(succeeded(onRig('160x120d-r1', ['flash dump'], { memory })).bytes, readFileSync(memory))).toBe(true);
    expect(
      ['doctor', 'test --limits l.json'].map((command) => onRig('160x120d-r1', [command, TABLES], { memory }).status),
    ).toEqual([1, 1]);
  });
});

it('a missing table is named before any frame, while a raw capture needs none', () => {
  const refused = onRig('60x40d', ['capture -o a.csv']);
  expectFailure(refused, 2, /table number 150/);
  expect(refused.report.frames).toBeLessThan(2);
  succeeded(onRig('60x40d', ['capture --frames 2 -o a.mcap']));
  ok('convert a.mcap --unit dK -o a.csv', TABLES);
  expectScene('60x40d', 2);
});

it('a bare capture works after config set and lut import', () => {
  ok('config set model=80x64d select-gpio=25');
  ok('lut import', [sample('tables/tn129.csv')]);
  expect(succeeded(onRig('80x64d', ['capture --frames 2 --json'], { flags: '' })).json).toMatchObject({
    tableNumber: 129,
    simulated: false,
  });
});

it.each(Object.keys(MEMORIES))('doctor passes a %s', (model) => {
  expect(onRig(model, ['doctor', TABLES])).toMatchObject({ status: 0, report: UNHARMED });
});

it('a trace of the rig replays without it', () => {
  succeeded(onRig('80x64d', ['capture --frames 2 -o first.mcap --trace bus.jsonl']));
  ok(...CAPTURE, '--frames 2 --replay bus.jsonl');
  expectScene('80x64d', 2);
});

describe.each(['120x84d-r0', '160x120d-r1', '80x64d'])('writing to a %s', (model) => {
  const original = () => readFileSync(MEMORIES[model]);

  it('stores only the named trim, which a capture can use, and the backup undoes it', () => {
    const { json } = succeeded(onRig(model, ['config set clk=30 --store --yes --json']));
    expect(same(readFileSync('rig/memory.bin'), original().fill(30, 0x62, 0x63))).toBe(true);
    copyFileSync('rig/memory.bin', 'changed.bin');
    expect(
      succeeded(onRig(model, [...CAPTURE, '--frames 1 --trims user --json'], { memory: 'changed.bin' })).json
        .trimsDiffer,
    ).toBe(true);
    succeeded(onRig(model, ['flash restore --yes', [json.backup]], { memory: 'changed.bin' }));
    expect(same(readFileSync('rig/memory.bin'), original())).toBe(true);
  });

  it('restores a memory whose first 4 KiB were erased', () => {
    writeFileSync('erased.bin', original().fill(0xff, 0, 0x1000));
    succeeded(onRig(model, ['flash restore --yes', [MEMORIES[model]]], { memory: 'erased.bin' }));
    expect(same(readFileSync('rig/memory.bin'), original())).toBe(true);
  });
});

it('an R2 named as an R0 is not written', () => {
  for (const command of [['config set mbit=9 --store --yes'], ['flash restore --yes', [MEMORIES['120x84d-r0']]]]) {
    expect(onRig('120x84d-r2', command, { named: '120x84d-r0' })).toMatchObject({ status: 5, report: UNHARMED });
  }
});

describe('a running capture', () => {
  async function running(model) {
    const command = [
      ...rigPrefix(model),
      'sh',
      '-c',
      'echo $$ > pid; exec "$@"',
      '-',
      ...HTPA,
      ...words('capture -o a.mcap', wiring(model)),
    ];
    const { done } = start(command, { RIG_KEEP: 'first' });
    await until(() => sizeOf('a.mcap') > 50_000);
    return (signal) => (process.kill(Number(text('pid')), signal), done);
  }

  it.each([
    ['60x40d', 'SIGINT'],
    ['60x40d', 'SIGTERM'],
    ['32x31-spi', 'SIGINT'],
  ])('of a %s leaves it at rest after %s', async (model, signal) => {
    expect((await (await running(model))(signal)).status).toBe(130);
    expect(JSON.parse(text('first/report.json'))).toMatchObject(UNHARMED);
  });

  it('locks a second process out, but not after it was killed', async () => {
    const stop = await running('60x40d');
    const second = () => run([...rigPrefix('60x40d'), ...HTPA, ...words('flash dump -o cal.bin', wiring('60x40d'))]);
    expectFailure(second(), 4, /in use by another htpa process/);
    expect(existsSync('cal.bin')).toBe(false);
    await stop('SIGKILL');
    succeeded(second());
    expect(files()).toContain('cal.bin');
  });
});

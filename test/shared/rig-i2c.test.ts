import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { average, csvFrames, expectFailure, htpa, ok, succeeded, text } from '../support/cli.js';
import {
  expectedGrid,
  I2C_MODELS,
  MEMORIES,
  onRig,
  sample,
  TABLES,
  UNHARMED,
  worstDifference,
} from '../support/rig.js';
import { same } from '../support/sim.js';

const CAPTURE = ['capture --unit dK -o a.csv --frames 3', TABLES];
const EARLY = {
  named: '32x32d',
  memory: sample('memory/32x32d-r1-13113.bcc'),
  frames: sample('frames/32x32d-scene.bds'),
};
const worstAgainst = (name) => Math.max(...csvFrames('a.csv').map((rows) => worstDifference(rows, expectedGrid(name))));

describe.each(I2C_MODELS)('a %s', (model) => {
  it.each([[{ RIG_FAULT: 'glitch:9' }], [{ RIG_FAULT: 'flaky' }], [{ RIG_I2C_ADAPTER: 'cp2112' }]])(
    'captures its scene with %j',
    (env) => {
      expect(succeeded(onRig(model, CAPTURE, { env })).report).toMatchObject(UNHARMED);
      expect(worstAgainst(`${model}-scene`)).toBeLessThan(0.06);
    },
  );

  it('stores a trim, and takes its dump back', () => {
    expect(succeeded(onRig(model, ['config set clk=30 --store --yes'])).report).toMatchObject({
      violations: 0,
      memoryChanged: true,
    });
    writeFileSync('changed.bin', readFileSync('rig/memory.bin'));
    expect(
      succeeded(onRig(model, ['flash restore --yes', [MEMORIES[model]]], { memory: 'changed.bin' })).report.violations,
    ).toBe(0);
    expect(same(readFileSync('rig/memory.bin'), readFileSync(MEMORIES[model]))).toBe(true);
  });

  it.each(I2C_MODELS.filter((named) => named !== model))('named as a %s gives no frame, and is unharmed', (named) => {
    const { status, report } = onRig(model, CAPTURE, { named });
    expect([[4, 5].includes(status), report]).toMatchObject([true, UNHARMED]);
  });
});

it.each([
  [{ RIG_I2C_ADAPTER: 'smbus' }, 4, /SMBus-only.*CP2112/s],
  [{ RIG_FAULT: 'claimed' }, 4, /kernel driver owns the address 0x1A/],
  [{ RIG_FAULT: 'miso-high' }, 4, /no acknowledge.*pull-ups/s],
  [{ RIG_FAULT: 'miso-low' }, 4, /SDA is held low/],
  [{ RIG_FAULT: 'flaky' }, 4, /reads are unstable/],
  [{ RIG_FAULT: 'stall:12' }, 4, /answered at first, and then stopped/],
  [{ RIG_I2C_HZ: '100000' }, 0, /3\.4 frames a second, against 6\.6/],
  [{ RIG_I2C_ADAPTER: 'cp2112', RIG_I2C_HZ: '100000' }, 0, /clock is slow/],
])('doctor explains %j', (env, status, message) => {
  const result = onRig('32x32d', ['doctor --json', TABLES], { env });
  expect(result).toMatchObject({ status, report: UNHARMED, stdout: expect.stringMatching(message) });
});

it.each(['8x8d', '16x16d'])('a dump of a %s activates the memory for each word', (model) => {
  const { bytes } = succeeded(onRig(model, ['flash dump --trace bus.jsonl']));
  const lines = text('bus.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const commands = lines.flatMap(({ to, tx }) => (to === 'memory' ? tx.slice(0, 2) : [])).join('');
  expect([commands.replaceAll('0109060b00', ''), commands.length >= 10 * bytes.length]).toEqual(['', true]);
  expect(same(bytes, readFileSync(MEMORIES[model]))).toBe(true);
});

describe('a CP2112 at 100 kHz that gives up on long reads', () => {
  const env = { RIG_I2C_ADAPTER: 'cp2112', RIG_I2C_HZ: '100000', RIG_FAULT: 'short-patience' };

  it('dumps and writes a 32x32d', () => {
    expect(same(succeeded(onRig('32x32d', ['flash dump'], { env })).bytes, readFileSync(MEMORIES['32x32d']))).toBe(
      true,
    );
    const { report } = succeeded(onRig('32x32d', ['config set clk=30 --store --yes'], { env }));
    expect([report.violations, readFileSync('rig/memory.bin')[0x62]]).toEqual([0, 30]);
  });

  it('captures from an 8x8d', () => {
    expect(succeeded(onRig('8x8d', CAPTURE, { env })).report).toMatchObject(UNHARMED);
    expect(worstAgainst('8x8d-scene')).toBeLessThan(0.06);
  });

  it.each(['doctor', 'capture --frames 1 -o a.csv', 'test --limits l.json', 'measure --frames 1'])(
    'is named, with its cure, by %s',
    (command) => {
      writeFileSync('l.json', '{"frames": 2}');
      const { status, report, stdout, stderr } = onRig('32x32d', [command, TABLES], { env });
      const said = (stdout + stderr).replaceAll(/[\s│]+/g, ' ');
      expect(said).toMatch(/gives up on long reads.*CP2112 SMBus Bridge.*clock to 400 kHz/);
      expect(said).not.toMatch(/contact| 0 kHz|dtparam/);
      expect([status, report]).toMatchObject([4, UNHARMED]);
    },
  );
});

it('keeps the frames from before an unplug', () => {
  expectFailure(
    onRig('32x32d', ['capture --unit dK -o a.csv', TABLES], { env: { RIG_FAULT: 'unplug:30' } }),
    4,
    /Kept \d frames/,
  );
  expect(worstAgainst('32x32d-scene')).toBeLessThan(0.06);
});

it('dumps the part of 2016, and neither captures nor writes it', () => {
  const dump = succeeded(onRig('32x32d-r1', ['flash dump'], EARLY));
  expect(same(dump.bytes, readFileSync(EARLY.memory))).toBe(true);
  expect(onRig('32x32d-r1', CAPTURE, EARLY)).toMatchObject({
    status: 4,
    report: UNHARMED,
    stderr: expect.stringMatching(/2016.*not damaged/),
  });
  expect(onRig('32x32d-r1', ['config set clk=3 --store --yes'], EARLY)).toMatchObject({ status: 5, report: UNHARMED });
  expect(ok('flash info --json', [EARLY.memory]).json).toMatchObject({ tableNumber: 106, deviceId: 13113 });
  expectFailure(htpa('convert', [EARLY.frames, '--calibration', EARLY.memory], TABLES, '-o a.csv'), 3, /2016/);
});

describe('real files of the 32x32d', () => {
  it('verifies the dump from a serial monitor', () => {
    expect(
      ok('flash verify --json', [sample('memory/32x32d-1924938.txt'), '--against', MEMORIES['32x32d']]).json.deviceId,
    ).toBe(1924938);
  });

  it('reads the room, which needs no calibration', () => {
    const summary = ok('convert --unit dK -o a.csv --json', [sample('frames/32x32d-room.txt')]).json;
    expect(summary).toMatchObject({ model: '32x32d', frames: 3, min: 2985, max: 3124 });
    expect([average(csvFrames('a.csv').flat(2)), csvFrames('a.csv')[0][0][0]]).toEqual([
      expect.closeTo(3025.54, 2),
      3108,
    ]);
  });

  it('masks as the datasheet does', () => {
    ok(
      'convert --unit dK -o a.csv',
      [sample('frames/32x32d-masked-scene.bds'), '--calibration', sample('memory/32x32d-masked-derived.bcc')],
      TABLES,
    );
    expect(worstAgainst('32x32d-masked-scene')).toBeLessThan(0.06);
  });

  it.each(['04a-32x32.bds', '04c-32x32-own-title.txt'])('reads %s', (name) => {
    expect(ok('convert -o a.npy --json', [sample(`../cases/${name}`)]).json).toMatchObject({
      model: '32x32d',
      stage: 'temperature',
    });
  });
});

it("takes a damaged HS flash's temperatures from its backup", () => {
  const [memory, frames, backup, table] = ['13-damaged-hs-flash.bin', 'good.bds', 'sim1.bin', 'table.csv'].map((name) =>
    sample(`../cases/${name}`),
  );
  const result = succeeded(
    onRig('60x40d', ['capture --frames 2 -o a.csv --json', ['--calibration', backup, '--table', table]], {
      memory,
      frames,
    }),
  );
  expect(result.json).toMatchObject({ calibrationReplaced: true, mean: expect.closeTo(29.53, 1) });
});

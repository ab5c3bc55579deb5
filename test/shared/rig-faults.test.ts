import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import {
  csvFrames,
  expectFailure,
  files,
  HTPA,
  htpa,
  run,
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

/** The model's scene with some of its words changed, as a file for the rig. */
function changedScene(model, change) {
  const file = readFileSync(sample(`frames/${model}-scene.bds`));
  const start = file.indexOf('\n') + 1;
  const frame = new Uint16Array(new Uint8Array(file.subarray(start)).buffer);
  change(frame);
  writeFileSync('scene.bds', Buffer.concat([file.subarray(0, start), Buffer.from(frame.buffer)]));
  return 'scene.bds';
}

it.each([300, 5000, 500_000])(
  'an open MISO with %i bits in a million high never erases an R2 named as an R0',
  (rate) => {
    for (let seed = 1; seed <= 6; seed++) {
      const env = { RIG_FAULT: `miso-open:${rate}`, RIG_SEED: String(seed) };
      const result = onRig('120x84d-r2', ['flash dump'], { named: '120x84d-r0', env });
      expectFailure(result, 4, /does not answer: MISO/);
      expect(result.report).toMatchObject(UNHARMED);
    }
  },
);

it('a floating MISO is named, with the pull-up', () => {
  expectFailure(onRig('120x84d-r0', ['flash dump'], { env: { RIG_FAULT: 'undriven:1000' } }), 4, /floating[^]*pull-up/);
});

it('a line that was left inverted is set right', () => {
  const dump = succeeded(onRig('60x40d', ['flash dump'], { env: { RIG_ACTIVE_LOW: '1' } }));
  expect([same(dump.bytes, readFileSync(MEMORIES['60x40d'])), dump.report]).toMatchObject([true, UNHARMED]);
});

it('a chip that is named by its device is used through sysfs, where our export is', () => {
  expect(succeeded(onRig('60x40d', ['doctor --gpio-chip gpiochip0', TABLES])).stdout).toMatch(/through sysfs/);
});

it('a trace that outgrows the disk does not cut a write short', () => {
  const wanted = readFileSync(MEMORIES['80x64d']);
  writeFileSync(
    'old.bin',
    wanted.map((byte, i) => (i >= 0x3000 && i < 0x5800 && i % 2 === 0 ? byte ^ 1 : byte)),
  );
  const restore = words('flash restore --yes --trace bus.jsonl', [MEMORIES['80x64d']], wiring('80x64d'));
  const limited = ['bash', '-c', 'ulimit -f 420; exec "$@"', '-', ...HTPA, ...restore];
  const result = run([...rigPrefix('80x64d', 'old.bin'), ...limited], { env: { RIG_KEEP: 'rig' } });
  expectFailure(result, 0, /The trace lacks the write/);
  expect(same(readFileSync('rig/memory.bin'), wanted)).toBe(true);
});

it('a saturated last row of a block leaves the rest of the frame as it is', () => {
  const frames = changedScene('60x40d', (frame) => frame.fill(0xffff, 180, 240).fill(0xffff, 1200, 1260));
  succeeded(onRig('60x40d', ['capture --frames 3 --unit dK -o a.csv', TABLES], { frames }));
  const cool = (rows) => rows.filter((_, y) => y !== 3 && y !== 20);
  for (const rows of csvFrames('a.csv')) {
    expect([...rows[3], ...rows[20]].every(Number.isNaN)).toBe(true);
    expect(worstDifference(cool(rows), cool(expectedGrid('60x40d-scene')))).toBeLessThan(0.06);
  }
});

it('an 80x64d whose VDD word is 0xFFFF exits with 4', () => {
  const frames = changedScene('80x64d', (frame) => (frame[5120 + 1280] = 0xffff));
  expectFailure(onRig('80x64d', ['capture --frames 2 -o a.mcap'], { frames }), 4, /VDD word reads 0xFFFF/);
  expect(existsSync('a.mcap')).toBe(false);
});

it.each(['unplug:20', 'stall:3'])('doctor under %s says that the sensor had answered', (RIG_FAULT) => {
  const { status, stdout } = onRig('60x40d', ['doctor', TABLES], { env: { RIG_FAULT } });
  expect([status, stdout]).toEqual([4, expect.stringMatching(/answered at first[^]*loose contact/)]);
});

it('a test of the module counts the frames that a stop of 3 s loses', async ({ skip }) => {
  writeFileSync('l.json', '{"frames": 40, "maxDroppedFrames": 5, "minFrameRate": 1}');
  const test = words('test --limits l.json --records r', wiring('32x31-spi'));
  const command = [...rigPrefix('32x31-spi'), 'sh', '-c', 'echo $$ > pid; exec "$@"', 'sh', ...HTPA, ...test];
  const { done } = start(command, { RIG_DEADLINE: '1' });
  await until(() => existsSync('r'));
  await setTimeout(2500);
  process.kill(Number(text('pid')), 'SIGSTOP');
  await setTimeout(3000);
  process.kill(Number(text('pid')), 'SIGCONT');
  const { status, stderr } = await done;
  const { measurements, error } = JSON.parse(text(`r/${files('r')[0]}/record.json`));
  if (error?.code === 'no-sync') skip('this machine is too busy to take a whole frame of the module');
  expect(status, stderr).not.toBe(0);
  const [dropped, rate] = ['dropped frames', 'frame rate'].map(
    (key) => measurements.find(({ name }) => name === key).value,
  );
  // 3 s are 28.4 frames of 105.6 ms. A busy machine loses more, and each period of the run is a frame kept or dropped.
  expect(dropped).toBeGreaterThanOrEqual(28);
  expect(dropped).toBeGreaterThanOrEqual(39 / rate / 0.1056 - 39 - 2);
});

it('doctor tells of a slip', () => {
  const { stdout, stderr } = onRig('32x31-spi', ['doctor'], { env: { RIG_FAULT: 'slip:1' } });
  expect(stderr).toMatch(/1 of 13 frames had to be dropped.*host is late/);
  expect(stdout).not.toMatch(/All is well/);
});

it.each(['', '1'])('the pump gives whole frames, and its trace replays (no sysfs: %s)', (RIG_NO_SYSFS) => {
  const capture = 'capture --frames 5 --unit dK';
  const env = { RIG_NO_SYSFS };
  expect(succeeded(onRig('32x31-spi', [capture, '-o a.csv --trace bus.jsonl'], { env })).report).toMatchObject(
    UNHARMED,
  );
  for (const rows of csvFrames('a.csv')) expect(worstDifference(rows, expectedGrid('32x31-spi-scene'))).toBe(0);
  succeeded(htpa(capture, '-o b.csv --replay bus.jsonl'));
  expect(csvFrames('b.csv')).toEqual(csvFrames('a.csv'));
  expect(JSON.parse(text('bus.jsonl').split('\n')[0]).version).toBe(3);
});

it.each(['60x40d', '32x31-spi'])('without koffi, a %s works through spi-device', (model) => {
  writeFileSync(
    'no-koffi.cjs',
    `const Module = require('module'), load = Module._load;
     Module._load = (name, ...rest) => load(name === 'koffi' ? './koffi' : name, ...rest);`,
  );
  const { stdout } = succeeded(onRig(model, ['doctor', TABLES], { env: { NODE_OPTIONS: '--require ./no-koffi.cjs' } }));
  expect(stdout).toMatch(/spi-device loads/);
});

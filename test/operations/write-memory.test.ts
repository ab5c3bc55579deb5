import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { memoryOf, same } from '../support/sim.js';
import { restoring, storing, writeTo } from '../support/writes.js';

const { bytes: OLD } = memoryOf('80x64d');
const { bytes: NEW } = memoryOf('80x64d', { globalOff: 9 });

async function write(attempt, options) {
  const memory = OLD.slice();
  return { memory, ...(await writeTo('80x64d', memory, attempt, options)) };
}

describe('nothing is written', () => {
  async function expectRefusal(attempt, expected, options) {
    const { error, bus, memory } = await write(attempt, options);
    expect(error).toMatchObject(expected);
    expect([bus.chip.modifications, same(memory, OLD), existsSync('backup.bin')]).toEqual([0, true, false]);
  }

  it.each([
    ['no', () => false],
    ['a no that takes its time', async () => false],
  ])('after %s', async (_, confirm) => {
    for (const attempt of [restoring(NEW, { confirm }), storing({ clk: 40 }, { confirm })])
      await expectRefusal(attempt, { code: 'not-confirmed', exitCode: 5 });
  });

  it('after a signal during the question', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, confirm: () => (controller.abort(), true) };
    await expectRefusal(restoring(NEW, options), { exitCode: 130 });
  });

  it('from a simulated dump onto real hardware', () =>
    expectRefusal(
      restoring(NEW),
      { code: 'wrong-sensor', message: expect.stringMatching(/from a simulated 80x64d/) },
      { asSimulated: false },
    ));

  it("from another sensor's dump, or another model's with the same ID", async () => {
    for (const { bytes } of [memoryOf('80x64d', {}, 2), memoryOf('120x84d-r0')])
      await expectRefusal(restoring(bytes), {
        exitCode: 5,
        message: expect.stringMatching(/belongs to another sensor/),
      });
  });

  it('from a dump that fails verification', () =>
    expectRefusal(restoring(memoryOf('80x64d', { globalGain: 0 }).bytes), { code: 'unverified-dump', exitCode: 5 }));

  it('for a trim that is out of range', () => expectRefusal(storing({ clk: 64 }), { exitCode: 2 }));

  it('without a backup, which never replaces a file', async () => {
    writeFileSync('earlier.bin', 'precious');
    await expectRefusal(restoring(NEW, { backup: 'earlier.bin', overwrite: true }), { exitCode: 5 });
    const confirm = () => (writeFileSync('late.bin', 'precious'), true);
    await expectRefusal(restoring(NEW, { backup: 'late.bin', overwrite: true, confirm }), { exitCode: 5 });
    await expectRefusal(restoring(NEW, { backup: '-' }), { exitCode: 2 });
    await expectRefusal(restoring(NEW, { backup: 'missing/b.bin' }), {
      exitCode: 3,
      message: expect.stringMatching(/Cannot write missing/),
    });
    expect(['earlier.bin', 'late.bin'].map((path) => readFileSync(path, 'utf8'))).toEqual(['precious', 'precious']);
  });

  it('or asked, when the sensor already holds that', async () => {
    const { report, bus } = await write(restoring(OLD, { confirm: () => false }));
    expect([report, bus.chip.modifications]).toMatchObject([{ ok: true, bytesChanged: 0, backup: null }, 0]);
  });
});

it('shows the change, and has the backup saved before the first write', async () => {
  const seen = [];
  const { report, memory } = await write((options, bus) => {
    const shield = (work, backup) => (seen.push(same(readFileSync(backup), OLD), bus.chip.modifications), work());
    return restoring(NEW, { backup: undefined, confirm: ({ changes }) => seen.push(changes) > 0, shield })(options);
  });
  expect(seen).toEqual([[{ name: 'GlobalOff', address: 0x54, bytes: 1, values: ['4', '9'] }], true, 0]);
  expect(report).toMatchObject({
    bytesChanged: 1,
    backup: expect.stringMatching(/backups.80x64d-4000000001-SIMULATED-\w+\.bin$/),
    findings: [],
  });
  expect(same(memory, NEW)).toBe(true);
});

it('finishes a write in spite of a signal, and says so', async () => {
  const controller = new AbortController();
  const shield = (work) => (controller.abort(), work());
  const { report, memory } = await write(restoring(NEW, { signal: controller.signal, shield }));
  expect([report.findings, same(memory, NEW)]).toMatchObject([[{ code: 'signal-ignored' }], true]);
});

it('writes a dump that fails verification when told to', async () => {
  const { bytes } = memoryOf('80x64d', { globalGain: 0 });
  expect(same((await write(restoring(bytes, { allowUnverified: true }))).memory, bytes)).toBe(true);
});

it.each([
  ['a sound memory', OLD, ''],
  ['a faulty memory', memoryOf('80x64d', { globalGain: 0 }).bytes, '--allow-unverified '],
])('after a power loss gives the command that brings %s back', async (_, old, flags) => {
  const attempt = restoring(NEW, { backup: "it's.bin", selectGpio: 25 });
  const { error } = await writeTo('80x64d', old.slice(), attempt, { faults: 'power-loss:1' });
  expect(error).toMatchObject({ exitCode: 4, message: expect.stringContaining('may be partly written') });
  expect(error.hint.split('run: ')[1]).toBe(
    `htpa flash restore 'it'\\''s.bin' ${flags}--yes --model 80x64d --select-gpio 25`,
  );
});

it.each([
  [
    'the header first',
    OLD,
    // Breaking the seal and setting it are writes to the header too.
    [0x37, 0x54, 0x4000, 0x37],
  ],
  ['the header last when it mends a cut write', OLD.slice().fill(0xff, 0x37, 0x38), [0x4000, 0x54, 0x37]],
])('writes %s', async (_, old, expected) => {
  const addresses = [];
  await writeTo('80x64d', old.slice(), (options, bus) => {
    const transfer = bus.transfer.bind(bus);
    bus.transfer = (tx, ...rest) => {
      if (bus.selected === 'memory' && tx[0] === 0x02) addresses.push(tx.readUInt16BE(1));
      transfer(tx, ...rest);
    };
    return restoring(NEW.slice().fill(~NEW[0x4000], 0x4000, 0x4001))(options);
  });
  expect(addresses).toEqual(expected);
});

it('writes beyond the calibration only when told to, and then backs that up too', async () => {
  const { bytes } = memoryOf('160x120d-r1');
  const chip = new Uint8Array(0x47000).fill(0xff);
  chip.set(bytes);
  const dump = chip.slice().fill(0x42, 0x46000);
  const memory = chip.slice();
  expect((await writeTo('160x120d-r1', memory, restoring(dump))).report.bytesChanged).toBe(0);
  await writeTo('160x120d-r1', memory, restoring(dump, { full: true }));
  expect([same(memory, dump), same(readFileSync('backup.bin'), chip)]).toEqual([true, true]);
});

it("takes the backup of a cut write whose array type was torn into another model's", async () => {
  const torn = memoryOf('80x64d', { arrayType: 14 }).bytes.fill(0xff, 0x37, 0x38);
  expect(same((await write(restoring(torn, { allowUnverified: true }))).memory, torn)).toBe(true);
});

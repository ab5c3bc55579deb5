// What may be written to a sensor, and how: docs/memory.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RunFiles } from '../../src/formats/io/run-files.js';
import { writeUnderSeal } from '../../src/hw/memory/sealed-write.js';
import * as hardware from '../../src/hw/open-sensor.js';
import { assertOwnDump } from '../../src/operations/memory/ownership.js';
import { restoreMemory, storeTrims } from '../../src/operations/memory/write-memory.js';
import { errorOf, memoryOf, same } from '../support/sim.js';

describe('a sealed write', () => {
  const SEAL = 1;
  const [OLD, NEW] = [Uint8Array.of(1, 0x3d, 2, 2, 3, 3), Uint8Array.of(1, 0x3d, 2, 2, 4, 4)];

  /** A chip of three units, which takes no notice of its write number `deafAt`. */
  async function write(old, { deafAt, ...target } = {}) {
    const [chip, writes, progress] = [old.slice(), [], []];
    const put = (address, bytes) => writes.push([address, ...bytes]) === deafAt || chip.set(bytes, address);
    const writer = {
      unitSize: 2,
      overwriteValue: 0xff,
      writeUnit: (address, _, bytes) => put(address, bytes),
      writeByte: (address, value) => put(address, [value]),
    };
    const read = async (size) => chip.slice(0, size);
    const task = { onProgress: (_, done, total) => progress.push(`${done}/${total}`) };
    const error = await writeUnderSeal({ writer, sealAddress: SEAL, read, ...target }, old, NEW, task).catch((e) => e);
    return { chip, writes, progress, error };
  }

  it('breaks the seal, writes only the units that differ, and sets the seal last', async () => {
    const writes = [
      [SEAL, 0xff],
      [4, 4, 4],
      [SEAL, 0x3d],
    ];
    expect(await write(OLD)).toEqual({ chip: NEW, writes, progress: ['1/3', '2/3', '3/3'], error: undefined });
  });

  it('leaves a seal that is erased already alone until the end', async () => {
    expect((await write(OLD.with(SEAL, 0xff))).writes.map(([address]) => address)).toEqual([4, SEAL]);
  });

  it.each([
    ['the seal cannot be broken, with the old calibration whole', 1, OLD],
    ['a unit does not read back, with the seal still broken', 2, OLD.with(SEAL, 0xff)],
    ['the seal cannot be set', 3, NEW.with(SEAL, 0xff)],
  ])('stops and fails where %s', async (_, deafAt, chip) => {
    const result = await write(OLD, { deafAt });
    expect([result.error, result.chip, result.writes.length]).toMatchObject([{ code: 'write-failed' }, chip, deafAt]);
  });

  it('is still read back where an old trace has no seal', async () => {
    expect(await write(OLD, { unsealed: true })).toMatchObject({ writes: [[4, 4, 4]], error: undefined });
    expect((await write(OLD, { unsealed: true, deafAt: 1 })).error).toMatchObject({ code: 'write-failed' });
  });
});

describe('a restore', () => {
  const { bytes: OLD } = memoryOf('32x32d');
  const { bytes: NEW } = memoryOf('32x32d', { globalOff: 9, globalGain: 10_401 });
  const lost = () => Promise.reject(new Error('The link is down.'));

  /** Restores `dump` to a sensor that holds `old`, and whose writing is done by `write(chip, wanted, onProgress)`. */
  async function restore(dump, { name = '32x32d', old = OLD, write, writable = true, unitSize = 32, ...options } = {}) {
    const [chip, { model }] = [old.slice(), memoryOf(name)];
    const work = write ?? ((_, wanted, onProgress) => (onProgress('Writing', 1, 1), chip.set(wanted)));
    const memory = { unitSize, write: async (_, wanted, onProgress) => work(chip, wanted, onProgress) };
    const sensor = {
      model,
      readMemory: async (size) => chip.slice(0, size),
      writableMemory: () => (writable ? memory : undefined),
      close: () => undefined,
    };
    const open = vi.spyOn(hardware, 'openConnection').mockResolvedValue({ sensor, simulated: true });
    onTestFinished(() => open.mockRestore());
    writeFileSync('dump.bin', dump);
    const outcome = await restoreMemory('dump.bin', { model: name, confirm: () => true, ...options }).catch((e) => e);
    return { outcome, chip, opened: open.mock.calls.length > 0 };
  }

  it.each([
    ['nothing', () => undefined, /is unchanged/],
    // GlobalOff is at 0x54, and GlobalGain follows it.
    ['one byte', (chip, wanted) => (chip[0x54] = wanted[0x54]), /partly written: it is wrong in 1 byte, from 0x0055/],
    ['rubbish', (chip) => chip.fill(0xff, 0x37, 0x38), /partly written: it is wrong in 3 bytes, from 0x0037/],
  ])('that fails after writing %s says what state the memory is in', async (_, damage, state) => {
    const { outcome } = await restore(NEW, { write: (...images) => (damage(...images), lost()), backup: 'b.bin' });
    expect(outcome).toMatchObject({ code: 'write-failed', exitCode: 4, message: expect.stringMatching(state) });
    expect(outcome.hint).toMatch(/flash restore b\.bin --yes/);
    expect(same(readFileSync('b.bin'), OLD)).toBe(true);
  });

  it('has succeeded, in spite of an error, if the memory then holds all that it should', async () => {
    const { outcome } = await restore(NEW, { write: (chip, wanted) => (chip.set(wanted), lost()) });
    expect(outcome).toMatchObject({ ok: true, bytesChanged: 2 });
  });

  it('that fails does not offer the backup of a memory that was broken already', async () => {
    const { outcome } = await restore(NEW, { old: OLD.with(0x37, 0xff), write: lost });
    expect(outcome.hint).toMatch(/earlier write was cut off/);
    expect(outcome.hint).not.toMatch(/flash restore/);
  });

  it('with --full that fails offers the whole backup with --full', async () => {
    const { model, bytes } = memoryOf('160x120d-r1');
    const old = new Uint8Array(model.dumpSize + 32).fill(0xff);
    old.set(bytes);
    const { outcome } = await restore(old.with(-1, 0x42), { name: model.name, old, write: lost, full: true });
    expect(outcome.hint).toMatch(/flash restore .* --full --yes/);
  });

  it.each([
    ['is the usual dump where the rest of its last write unit is erased', 0xff, 0],
    ['holds the whole of that unit where it has other data, which an erase puts at risk', 0x42, 1],
  ])('saves a backup that %s', async (_, beyond, isWhole) => {
    const { model, bytes } = memoryOf('160x120d-r1');
    // The flash is erased in sectors of 4 KiB.
    const old = new Uint8Array(Math.ceil(bytes.length / 4096) * 4096).fill(beyond);
    old.set(bytes);
    await restore(bytes.with(0x54, 9), { name: model.name, old, unitSize: 4096, backup: 'b.bin' });
    expect(old.length).toBeGreaterThan(bytes.length);
    expect(same(readFileSync('b.bin'), isWhole ? old : bytes)).toBe(true);
  });

  it('shows its progress, and is not stopped by a display that breaks', async () => {
    const onProgress = vi.fn(() => {
      throw new Error('No terminal.');
    });
    const { outcome, chip } = await restore(NEW, { onProgress });
    expect([outcome.ok, same(chip, NEW), onProgress.mock.calls]).toEqual([true, true, [['Writing', 1, 1]]]);
  });

  it('has its backup flushed to the disk before it writes', async () => {
    const saved = vi.spyOn(RunFiles.prototype, 'write');
    onTestFinished(() => saved.mockRestore());
    let before;
    await restore(NEW, { backup: 'b.bin', write: () => (before = [...saved.mock.calls]) });
    expect(before.find(([path]) => path === 'b.bin')[2]).toMatchObject({ durable: true });
  });

  it('refuses a backup that would replace a file before it opens the sensor, even with --overwrite', async () => {
    writeFileSync('b.bin', 'precious');
    const refused = { outcome: { code: 'output-exists' }, opened: false };
    expect(await restore(NEW, { backup: 'b.bin', overwrite: true })).toMatchObject(refused);
  });

  it('refuses a chip that turns out to have no known way of writing', async () => {
    expect((await restore(NEW, { writable: false })).outcome).toMatchObject({ code: 'never-written', exitCode: 5 });
  });

  it('writes neither to the 32x32d of 2016 nor from its dump', async () => {
    // That revision has no supply values at 0x26.
    const early = OLD.slice().fill(0xff, 0x26, 0x2a);
    for (const [old, dump] of [
      [early, NEW],
      [OLD, early],
    ]) {
      const { outcome, chip } = await restore(dump, { old, allowUnverified: true });
      expect([outcome.code, same(chip, old)]).toEqual(['never-written', true]);
    }
  });

  it("does not take a smaller model's dump for a torn backup of this one", async () => {
    const [{ bytes: old }, small] = [memoryOf('80x64d'), OLD.with(0x37, 0xff)];
    const { outcome, chip } = await restore(small, { name: '80x64d', old, allowUnverified: true });
    expect([outcome.code, same(chip, old)]).toEqual(['wrong-sensor', true]);
  });
});

it.each([
  ['an HS flash', { model: '60x40d' }, /never writes to the HS flash/],
  ['the module', { model: '32x31-spi' }, /never writes/],
  ['a kit', { model: '32x32d', kit: '127.0.0.1' }, /kit/],
])('a write to %s is refused before anything is opened', async (_, options, reason) => {
  const open = vi.spyOn(hardware, 'openConnection').mockRejectedValue(new Error('It was opened.'));
  onTestFinished(() => open.mockRestore());
  const refusal = { exitCode: 5, message: expect.stringMatching(reason) };
  await expect(storeTrims({ clk: 20 }, { ...options, confirm: () => true })).rejects.toMatchObject(refusal);
});

describe("a sensor's own dump", () => {
  const { model, bytes: OWN } = memoryOf('32x32d', { deviceId: 0x11223344 });
  const withId = (id, bytes = OWN) => Uint8Array.from([...bytes.subarray(0, 0x74), ...id, ...bytes.subarray(0x78)]);
  const NO_ID = [0xff, 0xff, 0xff, 0xff];
  const check = (sensor, dump, allowDamagedId) => () =>
    assertOwnDump({ model, bytes: sensor }, { model, bytes: dump }, 32, true, { allowDamagedId });
  const changedAt = (bytes, ...addresses) =>
    bytes.map((byte, at) => (addresses.includes(at) ? (byte & 0x7f) ^ 1 : byte));

  it('is taken where half of the ID is erased and nothing else differs', () => {
    const halved = withId([0x44, 0x33, 0xff, 0xff]);
    expect(check(halved, OWN)).not.toThrow();
    expect(errorOf(check(changedAt(halved, 0x1000), OWN)).code).toBe('wrong-sensor');
  });

  it('is taken where the ID and much else are erased, and one unit is torn', () => {
    expect(check(changedAt(withId(NO_ID).fill(0xff, 0x800, 0x1000), 0x1800), OWN)).not.toThrow();
  });

  it('is not known by --allow-damaged-id where two bytes of the ID are wrong, or one side has none', () => {
    const pairs = [
      [withId([0x44, 0x33, 0x55, 0x55]), OWN],
      [changedAt(withId(NO_ID), 0x1000, 0x1800), OWN],
      [withId([0x44, 0, 0, 0]), withId(NO_ID)],
    ];
    for (const [sensor, dump] of pairs) {
      const { code, hint } = errorOf(check(sensor, dump, true));
      expect([code, hint.includes('--allow-damaged-id')]).toEqual(['wrong-sensor', false]);
    }
  });

  it('is refused with both IDs named, and with the flag that helps where one byte is wrong', () => {
    const { message, hint } = errorOf(check(withId([0x45, 0x33, 0x22, 0x11]), OWN));
    expect(message).toContain(`from ${0x11223344}, and this is ${0x11223345}.`);
    expect(hint).toContain('--allow-damaged-id');
  });
});

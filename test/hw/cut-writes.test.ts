import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkMemory, fatalFaults } from '../../src/core/checks/memory.js';
import { generateMemory } from '../../src/hw/sim/sim-memory.js';
import { memoryOf, same } from '../support/sim.js';
import { restoring, storing, writeTo } from '../support/writes.js';

/** Steps at both ends, where the header and the seal are written, and a sample of those between. */
const stepsOf = (count) =>
  [...new Array(count).keys()].filter((step) => step < 24 || step >= count - 3 || step % Math.ceil(count / 4) === 0);

describe.each(['80x64d', '160x120d-r1'])('a write to a %s that is cut at any step', (name) => {
  const { model } = memoryOf(name);
  const chip = generateMemory(model, 1).slice(0, 0x80000);
  const dumpOf = (image) => ({ model, bytes: image.slice(0, model.dumpSize) });
  /** The same sensor, with every field and array from another calibration. */
  const recalibrated = generateMemory(model, 2).slice(0, chip.length);
  recalibrated.set(memoryOf(name, { globalGain: 9000, epsilon: 96, ptatOffset: 1010 }).bytes.subarray(0, 0x80));

  const write = (memory, attempt, options) => writeTo(name, memory, attempt, options);

  it.each([
    ['storing trims', chip, storing({ mbit: 9, clk: 40 })],
    ['another calibration of the sensor', chip, restoring(recalibrated, { allowDifferentData: true })],
    ['mending an erased header', chip.slice().fill(0xff, 0, 0x1000), restoring(chip)],
    ['filling a blank chip', chip.slice().fill(0xff), restoring(chip)],
  ])('of %s leaves it old, new or failing verification, and the backup restores it', async (_, old, makePlan) => {
    const wanted = old.slice();
    const whole = await write(wanted, makePlan);
    expect(whole.error).toBeUndefined();
    for (const step of stepsOf(whole.bus.chip.modifications)) {
      const memory = old.slice();
      const { error } = await write(memory, makePlan, { faults: `power-loss:${step}`, seed: step });
      expect(error).toMatchObject({
        code: 'write-failed',
        hint: expect.stringMatching(`flash restore backup.bin .*--yes --model ${name}`),
      });
      if (same(memory, wanted)) continue;
      if (!same(memory, old)) expect(fatalFaults(dumpOf(memory)), `step ${step}`).not.toEqual([]);
      const asHinted = { allowUnverified: true, allowDifferentData: error.hint.includes('--allow-different-data') };
      expect((await write(memory, restoring(readFileSync('backup.bin'), asHinted))).error).toBeUndefined();
      expect(same(memory, old), `step ${step}`).toBe(true);
    }
  });

  it('and whose mending is cut too, is still mended by the first backup', async () => {
    const cut = chip.slice();
    await write(cut, restoring(recalibrated, { allowDifferentData: true }), { faults: 'power-loss:40' });
    const mend = restoring(readFileSync('backup.bin'));
    for (const step of stepsOf((await write(cut.slice(), mend)).bus.chip.modifications)) {
      const memory = cut.slice();
      expect((await write(memory, mend, { faults: `power-loss:${step}`, seed: step })).error.hint).toMatch(
        /earlier write/,
      );
      expect((await write(memory, mend)).error).toBeUndefined();
      expect(same(memory, chip)).toBe(true);
    }
  });
});

it.each([0.02, 0.03124, 0.0625, 0.09])('no wrong seal passes verification at a PTAT gradient of %d', (ptatGradient) => {
  const memory = memoryOf('80x64d', {
    ptatGradient,
    ptatOffset: 2880 - 30_000 * ptatGradient,
    calibrationTemperature2: 0xffff,
  });
  const right = memory.bytes[0x37];
  const passing = [...new Array(256).keys()].filter(
    (seal) => fatalFaults({ ...memory, bytes: memory.bytes.fill(seal, 0x37, 0x38) }).length === 0,
  );
  expect(passing).toEqual([right]);
});

it('verification says when a write was cut off', () => {
  const memory = memoryOf('80x64d');
  memory.bytes[0x37] = 0xff;
  expect(checkMemory(memory)[0].message).toMatch(/cut off.*restore the backup/);
});

it('does not seal a memory that did not take a byte, and says where', async () => {
  const memory = memoryOf('80x64d');
  const wrong = ~memory.bytes[0x4000];
  const onProgress = (label) => label.startsWith('Writing') && (memory.bytes[0x4000] = wrong);
  const { error } = await writeTo('80x64d', memory.bytes, storing({ clk: 40 }, { onProgress }));
  expect(error.message).toMatch(/partly written: it is wrong in 2 bytes, from 0x0037/);
  expect(fatalFaults(memory)).not.toEqual([]);
});

it('finishes a write whose progress display throws', async () => {
  const { bytes } = memoryOf('80x64d');
  const onProgress = (label) => label.startsWith('Writing') && JSON.parse('');
  expect((await writeTo('80x64d', bytes, storing({ clk: 40 }, { onProgress }))).error).toBeUndefined();
  expect(same(bytes, memoryOf('80x64d').bytes.fill(40, 0x62, 0x63))).toBe(true);
});

it("does not take a stranger's damaged dump for the backup of a cut write", async () => {
  const stranger = restoring(memoryOf('80x64d', { deviceId: 0xffffffff }, 2).bytes);
  const { error } = await writeTo('80x64d', memoryOf('80x64d').bytes.fill(0xff, 0x37, 0x38), stranger);
  expect(error).toMatchObject({ code: 'wrong-sensor' });
});

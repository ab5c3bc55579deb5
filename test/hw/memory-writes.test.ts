import { describe, expect, it } from 'vitest';
import { fatalFaults } from '../../src/core/checks/memory.js';
import { writeMemory } from '../../src/hw/memory/write-memory.js';
import { planRestore, planTrimStore } from '../../src/hw/memory/write-plan.js';
import { generateMemory } from '../../src/hw/sim/sim-memory.js';
import { memoryOf, same, simulated } from '../support/sim.js';

const chipOf = (name, seed = 1) => generateMemory(memoryOf(name).model, seed);

async function restore(name, memory, dump, options) {
  await writeMemory(await planRestore(simulated(name, { memory, ...options }).device, dump, {}), 'backup.bin', {});
}

async function store(name, memory, options) {
  const plan = await planTrimStore(simulated(name, { memory, ...options }).device, { mbit: 9, clk: 40 }, {});
  return { plan, error: await writeMemory(plan, 'backup.bin', {}).catch((error) => error) };
}

describe.each(['120x84d-r0', '160x120d-r1', '80x64d'])('a %s', (name) => {
  const dump = memoryOf(name);

  it('stores the named trims and nothing else', async () => {
    const memory = chipOf(name);
    const { plan, error } = await store(name, memory);
    expect(error).toBeUndefined();
    expect(same(plan.backup, dump.bytes)).toBe(true);
    expect(same(memory, chipOf(name).fill(9, 0x60, 0x61).fill(40, 0x62, 0x63))).toBe(true);
  });

  it('is restored when blank, and when damaged', async () => {
    for (const memory of [chipOf(name).fill(0xff), chipOf(name).fill(0x55, 0x2000, 0x5000)]) {
      await restore(name, memory, dump, { faults: 'flaky' });
      expect(same(memory, chipOf(name))).toBe(true);
    }
  });

  it("refuses another sensor's dump, even with its own ID erased or only the ID different", async () => {
    const others = [chipOf(name, 2), chipOf(name, 2).fill(0xff, 0, 0x80), chipOf(name).fill(0x77, 0x74, 0x75)];
    for (const memory of others)
      await expect(restore(name, memory, dump)).rejects.toMatchObject({ code: 'wrong-sensor', exitCode: 5 });
  });

  it('comes back from its backup after losing power at any step of storing trims', async () => {
    let step = 0;
    for (; ; step++) {
      const memory = chipOf(name);
      const { plan, error } = await store(name, memory, { faults: `power-loss:${step}`, seed: step });
      if (!error) break;
      expect(error).toMatchObject({
        exitCode: 4,
        message: expect.stringContaining('may be partly written'),
        hint: expect.stringContaining('htpa flash restore backup.bin --yes'),
      });
      await restore(name, memory, { ...dump, bytes: plan.backup });
      expect(same(memory, chipOf(name))).toBe(true);
    }
    expect(step).toBeGreaterThan(1);
  });
});

it.each([
  ['80x64d', 40],
  ['160x120d-r1', 45],
])(
  'a blank %s that loses power during a restore gives no temperatures, and can be restored again',
  async (name, stride) => {
    const dump = memoryOf(name);
    let steps = 0;
    const counting = simulated(name, { memory: chipOf(name).fill(0xff) });
    counting.bus.faults.beyond = (fault, step) => fault === 'power-loss' && (steps = step) < 0;
    await writeMemory(await planRestore(counting.device, dump, {}), '', {});
    // All of the last steps, which write the header, and a sample of the rest.
    for (let step = steps - 1; step >= 0; step -= steps - step < 8 ? 1 : stride) {
      const memory = chipOf(name).fill(0xff);
      await expect(restore(name, memory, dump, { faults: `power-loss:${step}`, seed: step })).rejects.toMatchObject({
        code: 'write-failed',
      });
      if (step < steps - 4) expect(fatalFaults({ ...dump, bytes: memory })).not.toEqual([]);
      await restore(name, memory, dump);
      expect(same(memory, chipOf(name))).toBe(true);
    }
  },
);

it('writes only the pages that differ', async () => {
  const { device, bus } = simulated('120x84d-r0', { memory: chipOf('120x84d-r0').fill(1, 0x1005, 0x1007) });
  const writes = [];
  const transfer = bus.transfer.bind(bus);
  bus.transfer = (tx, ...rest) => (
    bus.selected === 'memory' && tx[0] === 0x02 && writes.push(tx.toString('hex')),
    transfer(tx, ...rest)
  );
  await writeMemory(await planRestore(device, memoryOf('120x84d-r0'), {}), '', {});
  expect(writes).toEqual(['021005ffff']);
});

it('keeps, and backs up, what shares the last flash sector with the calibration', async () => {
  const memory = chipOf('160x120d-r1').fill(0x42, 0x45300, 0x45500);
  const plan = await planRestore(simulated('160x120d-r1', { memory }).device, memoryOf('160x120d-r1'), {});
  await writeMemory(plan, '', {});
  expect([memory[0x453ff], memory[0x45400], plan.backup[0x45400]]).toEqual([0xff, 0x42, 0x42]);
});

it('says where a write did not take', async () => {
  const { device, bus } = simulated('80x64d');
  const plan = await planTrimStore(device, { mbit: 9, clk: 40 }, {});
  await expect(writeMemory(plan, 'b.bin', { onProgress: () => (bus.memory[0x62] = 21) })).rejects.toThrow(
    /partly written: it is wrong in 1 byte, from 0x0062/,
  );
});

it.each(['120x84d-r2', '60x40d'])('never writes the HS flash of a %s', async (name) => {
  await expect(store(name, chipOf(name))).rejects.toMatchObject({ code: 'never-written', exitCode: 5 });
});

import { describe, expect, it } from 'vitest';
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
});

it('writes only the pages that differ, between breaking the seal and setting it', async () => {
  const { device, bus } = simulated('120x84d-r0', { memory: chipOf('120x84d-r0').fill(1, 0x1005, 0x1007) });
  const writes = [];
  const transfer = bus.transfer.bind(bus);
  bus.transfer = (tx, ...rest) => (
    bus.selected === 'memory' && tx[0] === 0x02 && writes.push(tx.toString('hex')),
    transfer(tx, ...rest)
  );
  await writeMemory(await planRestore(device, memoryOf('120x84d-r0'), {}), '', {});
  expect(writes).toEqual(['020037ff', '021005ffff', '0200373d']);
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
    /partly written: it is wrong in 2 bytes, from 0x0037/,
  );
});

it.each(['120x84d-r2', '60x40d'])('never writes the HS flash of a %s', async (name) => {
  await expect(store(name, chipOf(name))).rejects.toMatchObject({ code: 'never-written', exitCode: 5 });
});

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generateMemory } from '../../src/hw/sim/sim-memory.js';
import { memoryOf, same } from '../support/sim.js';
import { restoring, storing, writeTo } from '../support/writes.js';

const chipOf = (name, seed = 1) => generateMemory(memoryOf(name).model, seed);

describe.each(['120x84d-r0', '160x120d-r1', '80x64d'])('a %s', (name) => {
  const { bytes: dump } = memoryOf(name);

  it('stores the named trims and nothing else', async () => {
    const memory = chipOf(name);
    expect((await writeTo(name, memory, storing({ mbit: 9, clk: 40 }))).report).toMatchObject({ bytesChanged: 2 });
    expect(same(readFileSync('backup.bin'), dump)).toBe(true);
    expect(same(memory, chipOf(name).fill(9, 0x60, 0x61).fill(40, 0x62, 0x63))).toBe(true);
  });

  it('is restored when blank, and when damaged', async () => {
    for (const memory of [chipOf(name).fill(0xff), chipOf(name).fill(0x55, 0x2000, 0x5000)]) {
      expect((await writeTo(name, memory, restoring(dump), { faults: 'flaky' })).error).toBeUndefined();
      expect(same(memory, chipOf(name))).toBe(true);
    }
  });

  it("refuses another sensor's dump, even with its own ID erased or only the ID different", async () => {
    const others = [chipOf(name, 2), chipOf(name, 2).fill(0xff, 0, 0x80), chipOf(name).fill(0x77, 0x74, 0x75)];
    for (const memory of others)
      expect((await writeTo(name, memory, restoring(dump))).error).toMatchObject({ code: 'wrong-sensor', exitCode: 5 });
  });
});

it('writes only the pages that differ, between breaking the seal and setting it', async () => {
  const writes = [];
  await writeTo('120x84d-r0', chipOf('120x84d-r0').fill(1, 0x1005, 0x1007), (options, bus) => {
    const transfer = bus.transfer.bind(bus);
    bus.transfer = (tx, ...rest) => (
      bus.selected === 'memory' && tx[0] === 0x02 && writes.push(tx.toString('hex')),
      transfer(tx, ...rest)
    );
    return restoring(memoryOf('120x84d-r0').bytes)(options);
  });
  expect(writes).toEqual(['020037ff', '021005ffff', '0200373d']);
});

it('keeps, and backs up, what shares the last flash sector with the calibration', async () => {
  const memory = chipOf('160x120d-r1').fill(0x42, 0x45300, 0x45500);
  await writeTo('160x120d-r1', memory, restoring(memoryOf('160x120d-r1').bytes));
  expect([memory[0x453ff], memory[0x45400], readFileSync('backup.bin')[0x45400]]).toEqual([0xff, 0x42, 0x42]);
});

it.each(['120x84d-r2', '60x40d', '32x31-spi'])('never writes the memory of a %s', async (name) => {
  expect((await writeTo(name, chipOf(name), storing({ mbit: 9 }))).error).toMatchObject({
    code: 'never-written',
    exitCode: 5,
  });
});

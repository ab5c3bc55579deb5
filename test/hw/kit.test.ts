import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatCsvTable } from '../../src/core/formats/tables/csv-table.js';
import { PacketJoiner } from '../../src/hw/drivers/kit/packet-joiner.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture.js';
import { convert } from '../../src/operations/convert.js';
import { discover } from '../../src/operations/discover.js';
import { doctor } from '../../src/operations/doctor.js';
import { openFile } from '../../src/operations/frames.js';
import { saveDump } from '../../src/operations/memory.js';
import { testUnit } from '../../src/operations/test-unit.js';
import { storeTrims } from '../../src/operations/write-memory.js';
import { csvFrames, files, HTPA, start, until } from '../support/cli.js';
import { packetsOf, startKit } from '../support/kit.js';
import { codes, memoryOf, same } from '../support/sim.js';

function take({ address }, options) {
  writeFileSync('t.csv', formatCsvTable(planckTable()));
  writeFileSync('own.bin', memoryOf('60x40d').bytes);
  return capture({ kit: address, frames: 3, table: 't.csv', output: ['a.csv', 'a.mcap'], ...options });
}

async function expectScene(name = '60x40d') {
  writeFileSync('own.bin', memoryOf(name).bytes);
  await convert('scene.bds', { calibration: 'own.bin', table: 't.csv', output: 'scene.csv' });
  expect(csvFrames('a.csv')).toEqual(new Array(3).fill(csvFrames('scene.csv')[0]));
}

it('is discovered, and not bound by that', async () => {
  const kit = await startKit('32x32d');
  expect((await discover({ to: kit.address })).kits).toMatchObject([
    { address: '127.0.0.1', model: '32x32d', deviceId: 4000000001, firmware: 'esp32' },
  ]);
  expect(new Set(kit.heard)).toEqual(new Set(['Calling HTPA series devices']));
});

it.each([
  ['60x40d', {}],
  ['32x32d', {}],
  ['60x40d', { streaming: 'K', deaf: 2 }],
  ['60x40d', { edit: (words, { frames }) => frames < 5 && words.fill(0, 2400, 2880) }],
  ['60x40d', { edit: (_, kit) => kit.frames === 2 && (kit.peer = undefined) }],
])('a %s with %j gives a capture as complete as one on a wire', async (name, options) => {
  await take(await startKit(name, options));
  await expectScene(name);
  expect(same(openFile('a.mcap').memory, memoryOf(name).bytes)).toBe(true);
});

describe('a kit that sends part of its memory', () => {
  it('gives its own temperatures, marked, and says why', async () => {
    const { findings, mean } = await take(await startKit('60x40d', { sent: 0x2000 }));
    expect([mean, codes(findings, 'warning')]).toEqual([26.8, ['kit-temperatures', 'table-unused']]);
    expect([findings[0].message, openFile('a.mcap').info.kitTemperatures]).toEqual([
      expect.stringContaining('only 8192 of the 32768'),
      true,
    ]);
  });

  it('gives raw frames with a dump that has its ID, and no other', async () => {
    const kit = await startKit('60x40d', { sent: 0 });
    await take(kit, { calibration: 'own.bin' });
    await expectScene();
    writeFileSync('other.bin', memoryOf('60x40d', {}, 2).bytes);
    await expect(take(kit, { calibration: 'other.bin', output: 'b.csv' })).rejects.toMatchObject({
      code: 'wrong-calibration',
    });
  });

  it('is not dumped', async () => {
    const { address } = await startKit('60x40d', { sent: 0x2000 });
    await expect(saveDump('cal.bin', { kit: address })).rejects.toMatchObject({
      exitCode: 4,
      hint: expect.stringContaining('serial port'),
    });
    expect(files()).not.toContain('cal.bin');
  });
});

it('dumps byte for byte although reads lose, repeat and swap pieces, some alike', async () => {
  const swap = (chunks) => chunks.with(20, chunks[21]).with(21, chunks[20]);
  const faults = [swap, swap, (chunks) => chunks.toSpliced(25, 1), (chunks) => chunks.toSpliced(5, 0, chunks[5])];
  const { address } = await startKit('60x40d', { onChunks: (chunks) => faults.shift()?.(chunks) ?? chunks });
  await saveDump('cal.bin', { kit: address });
  expect(same(readFileSync('cal.bin'), memoryOf('60x40d').bytes)).toBe(true);
});

it("takes the kit's temperatures where its user trims differ", async () => {
  const memory = memoryOf('60x40d').bytes.fill(9, 0x62, 0x63);
  expect((await take(await startKit('60x40d', { memory }))).findings[0].message).toMatch(/clk is 9, calibrated at 21/);
});

it('knows the mark of the wrong table', async () => {
  const rows = [0x00, 0xf1, 0x41, 0x55, 0x55, 0x5d, 0x41, 0x5f];
  const edit = (words) =>
    rows.forEach((bits, y) =>
      [0, 1, 2, 3, 4, 5, 6, 7].forEach((x) => (bits << x) & 0x80 && (words[60 * y + x] = 2732)),
    );
  const kit = await startKit('60x40d', { edit });
  expect(await take(kit)).toMatchObject({
    pixelsWithoutValue: 3 * 28,
    findings: [{ code: 'wrong-table' }, { code: 'no-value' }],
  });
  expect((await take(kit, { arithmetic: 'esp32', output: 'c.csv' })).pixelsWithoutValue).toBe(3 * 28);
  await expect(take(kit, { kitTemperatures: true, output: 'b.csv' })).rejects.toMatchObject({
    code: 'wrong-table',
    exitCode: 5,
  });
});

it('writes nothing, and takes no other model', async () => {
  const kit = await startKit('60x40d');
  await expect(storeTrims({ clk: 3 }, { kit: kit.address, confirm: () => true })).rejects.toMatchObject({
    exitCode: 5,
  });
  await expect(take(kit, { trims: { clk: 3 } })).rejects.toMatchObject({ exitCode: 5 });
  await expect(take(kit, { model: '80x64d' })).rejects.toMatchObject({ code: 'wrong-model', exitCode: 5 });
});

it('stands behind doctor and test', async () => {
  const kit = await startKit('60x40d');
  await take(kit);
  const options = { kit: kit.address, table: 't.csv' };
  expect((await doctor(options)).steps.map(({ name, ok }) => [name, ok])).toEqual(
    ['kit', 'calibration', 'table', 'frame'].map((name) => [name, true]),
  );
  expect(await testUnit({ ...options, limits: { frames: 3 } })).toMatchObject({
    outcome: 'PASS',
    deviceId: 4000000001,
  });
});

it.each(['SIGINT', 'SIGTERM'])('is stopped and released after %s', async (signal) => {
  const kit = await startKit('60x40d');
  const { child, done } = start([...HTPA, 'capture', '--kit', kit.address, '-o', 'a.mcap']);
  await until(() => kit.frames > 3);
  child.kill(signal);
  expect((await done).status).toBe(130);
});

describe.each([
  [2580, 1292],
  [5788, 1158],
])('frames of %i bytes', (size, payload) => {
  const PERIOD = 100;
  /** Every byte of frame n is n + 100. */
  const stream = (count) =>
    Array.from({ length: count }, (_, n) =>
      packetsOf(Buffer.alloc(size, n + 100), payload).map((data, i) => ({ data, time: PERIOD * n + i / 10 })),
    ).flat();
  function joined(packets) {
    const [joiner, frames] = [new PacketJoiner(size, payload), []];
    const drain = (now) => {
      for (let frame; (frame = joiner.take(now));) frames.push(frame);
    };
    for (const { data, time } of packets) {
      drain(time);
      joiner.add(data, time);
    }
    drain(Infinity);
    return frames.map(({ bytes, droppedBefore }) => ({ values: [...new Set(bytes)], droppedBefore }));
  }
  const perFrame = Math.ceil(size / payload);

  it('are not spliced where a whole frame of packets is lost, and the loss is counted', () => {
    const frames = joined(stream(20).toSpliced(8 * perFrame + 1, perFrame));
    expect(frames.map(({ values }) => values)).toEqual(
      [0, 1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19].map((n) => [n + 100]),
    );
    expect(frames[8].droppedBefore).toBe(2);
  });

  it('are all kept where it was the receiver that paused', () => {
    const stall = { from: 8 * PERIOD + 0.05, to: 11.5 * PERIOD };
    const late = stream(20).map(({ data, time }) => ({
      data,
      time: time > stall.from && time < stall.to ? stall.to + time / 1e4 : time,
    }));
    expect(joined(late)).toHaveLength(20);
  });

  it('do not mix two frames where a fifth of the packets are lost, repeated or held back', () => {
    const fates = fc.array(fc.constantFrom('lost', 'twice', 'held', ...new Array(12).fill('sent')), {
      minLength: 30 * perFrame,
      maxLength: 30 * perFrame,
    });
    const property = fc.property(fates, (fate) => {
      const packets = [];
      let held = [];
      stream(30).forEach((packet, i) => {
        if (fate[i] === 'held' && held.length === 0) return void (held = [packet]);
        packets.push(
          ...new Array({ lost: 0, twice: 2 }[fate[i]] ?? 1).fill(packet),
          ...held.map(({ data }) => ({ data, time: packet.time })),
        );
        held = [];
      });
      expect(joined(packets).filter(({ values }) => values.length > 1)).toEqual([]);
    });
    fc.assert(property, { seed: 14, numRuns: 200, endOnFailure: true });
  });
});

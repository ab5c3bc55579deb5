import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { discover } from '../../src/operations/discover/discover.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { openFile } from '../../src/operations/frames/frames.js';
import { saveDump } from '../../src/operations/memory/memory.js';
import { storeTrims } from '../../src/operations/memory/write-memory.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { csvFrames, files, HTPA, start, until } from '../support/cli.js';
import { startKit } from '../support/kit.js';
import { codes, memoryOf, same } from '../support/sim.js';

const SHEET_SET = 'v.0.01 MAC-ID: 00.1A.22.33.44.55 IP: 127.000.000.001 DevID: 00197';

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

function markWrongTable(words) {
  [0x00, 0xf1, 0x41, 0x55, 0x55, 0x5d, 0x41, 0x5f].forEach((bits, y) =>
    [0, 1, 2, 3, 4, 5, 6, 7].forEach((x) => (bits << x) & 0x80 && (words[60 * y + x] = 2732)),
  );
}

it('knows the mark of the wrong table', async () => {
  const kit = await startKit('60x40d', { edit: markWrongTable });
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

describe('a fault of the kit', () => {
  const region = { name: 'corner', x: 0, y: 0, width: 10, height: 10, maxSpreadK: 100 };
  async function tested(kit, limits) {
    writeFileSync('t.csv', formatCsvTable(planckTable()));
    return testUnit({ kit: kit.address, table: 't.csv', limits: { frames: 12, ...limits } });
  }
  /** Two digits of noise, as a sensor that never changes would fail for that. */
  function withNoise(words, { frames }) {
    for (let i = 0; i < 2400; i++)
      words[i] += Math.floor(5 * ((Math.sin(i * 12.9898 + frames * 78.233) * 43758.5453) % 1) ** 2);
  }

  it('leaves the marked pixels out of the verdict, and says so', async () => {
    const kit = await startKit('60x40d', { edit: (words, state) => (withNoise(words, state), markWrongTable(words)) });
    const record = await tested(kit, { maxNewBadPixels: 0, maxPixelsWithoutValue: 0, regions: [region] });
    expect([record.outcome, record.badPixels]).toEqual(['PASS', []]);
    expect(codes(record.findings, 'warning')).toContain('pixels-excluded');
    expect(record.measurements.find(({ name }) => name === 'spread').detail).toMatch(/Not judged: 28 pixels/);
    await expect(tested(kit, { regions: [{ ...region, y: 1, width: 4, height: 1 }] })).rejects.toMatchObject({
      code: 'kit-fault',
      result: { outcome: 'ERROR' },
    });
  });

  it('does not hide a dead pixel beside the mark', async () => {
    const edit = (words, state) => (withNoise(words, state), markWrongTable(words), (words[60 * 2 + 3] = 0));
    const record = await tested(await startKit('60x40d', { edit }), { maxNewBadPixels: 0 });
    expect([record.outcome, record.badPixels]).toMatchObject(['FAIL', [{ x: 3, y: 2 }]]);
  });

  it("is an ERROR in a recording of the kit's own temperatures, and a warning elsewhere", async () => {
    await take(await startKit('60x40d'), { kitTemperatures: true, output: 'dk.bds' });
    const file = readFileSync('dk.bds');
    const start = file.indexOf('\n') + 1;
    const words = new Uint16Array(new Uint8Array(file.subarray(start)).buffer);
    markWrongTable(words);
    writeFileSync('dk.bds', Buffer.concat([file.subarray(0, start), Buffer.from(words.buffer)]));
    await expect(testUnit({ input: 'dk.bds', limits: {} })).rejects.toMatchObject({ code: 'wrong-table' });
    expect(codes((await convert('dk.bds', { output: 'dk.csv' })).findings, 'warning')).toContain('wrong-table-mark');
  });

  it('is an ERROR where a limit needs the memory that it does not send', async () => {
    const kit = await startKit('60x40d', { sent: 0, edit: withNoise });
    await expect(tested(kit, { maxDeadPixels: 12 })).rejects.toMatchObject({ code: 'kit-fault', exitCode: 4 });
  });

  it('is an ERROR where only lost packets miss a limit', async () => {
    const kit = Object.assign(await startKit('60x40d', { edit: withNoise }), { loses: (frame) => frame % 8 === 0 });
    await expect(tested(kit, { maxDroppedFrames: 0 })).rejects.toMatchObject({ code: 'kit-fault', exitCode: 4 });
    expect((await tested(kit, { maxDroppedFrames: 0, maxAmbientC: 0 })).outcome).toBe('FAIL');
  });
});

describe('the memory', () => {
  async function expectDump(name, options) {
    await saveDump('cal.bin', { kit: (await startKit(name, options)).address });
    expect(same(readFileSync('cal.bin'), memoryOf(name).bytes)).toBe(true);
  }

  it.each([
    ['wraps round', '32x32d', { sent: 16_384 }],
    ['wraps round in part', '32x32d', { sent: 16_000 }],
    ['is sent twice', '60x40d', { onChunks: (chunks) => [...chunks, ...chunks] }],
    ['is padded', '32x32d', { onChunks: (chunks) => [...chunks, Buffer.alloc(1000)] }],
    ['comes slowly', '32x32d', { chunkMs: 350, onChunks: (chunks) => [Buffer.concat(chunks.slice(0, 8)), chunks[8]] }],
    ['comes from a Set with a number of its own', '32x32d', { identity: SHEET_SET }],
  ])('is dumped where it %s', (_, name, options) => expectDump(name, options));

  it('is not taken from one read that wraps round with a swap in both halves', async () => {
    const swapped = (chunks) => chunks.with(1, chunks[2]).with(2, chunks[1]);
    let reads = 0;
    const onChunks = (chunks) => (reads++ === 0 ? [...swapped(chunks), ...swapped(chunks)] : [...chunks, ...chunks]);
    await expectDump('32x32d', { onChunks });
  });

  it('is not called missing where the kit has died', async () => {
    const { address } = await startKit('32x32d', { onChunks: (_, kit) => ((kit.dead = true), []) });
    await expect(saveDump('cal.bin', { kit: address })).rejects.toMatchObject({ code: 'no-sensor' });
  });

  it('of another sensor shows in the frames, where a Set tells no ID', async () => {
    const kit = await startKit('60x40d', { identity: SHEET_SET, sent: 0 });
    expect((await discover({ to: kit.address })).kits).toMatchObject([{ firmware: 'set', deviceId: null }]);
    writeFileSync('other.bin', memoryOf('60x40d', {}, 2).bytes);
    await expect(take(kit, { calibration: 'other.bin' })).rejects.toMatchObject({ code: 'calibration-mismatch' });
    expect(codes((await take(kit, { calibration: 'own.bin' })).findings, 'warning')).toContain('calibration-unmatched');
  });
});

describe('the ULC firmware', () => {
  const ulc = { ignores: 'ht', edit: (words) => words.fill(0, 2400, 2881).fill(0, 2882) };

  it('gives its temperatures, which open again', async () => {
    expect(await take(await startKit('60x40d', ulc))).toMatchObject({ frames: 3, mean: 26.8, kitTemperatures: true });
    expect(await convert('a.mcap', { output: 'b.bds' })).toMatchObject({ frames: 3, mean: 26.8 });
    expect(await convert('b.bds', { output: 'b.csv' })).toMatchObject({ frames: 3, mean: 26.8 });
  });

  it('is named where raw frames are asked for', async () => {
    await expect(take(await startKit('60x40d', ulc), { stage: 'raw' })).rejects.toMatchObject({
      hint: expect.stringMatching(/ULC.*--kit-temperatures/),
    });
  });

  it("is not mistaken for another sketch's first frames", async () => {
    const edit = (words, { frames }) => frames < 5 && words.fill(3500, 0, 2400).fill(0, 2400).fill(2190, 2881, 2882);
    expect((await take(await startKit('60x40d', { edit }), { kitTemperatures: true })).mean).toBe(26.8);
  });
});

it('asks for the stream before anything else once it has the memory', async () => {
  const kit = await startKit('60x40d');
  await take(kit);
  expect(kit.heard.slice(kit.heard.lastIndexOf('h')).slice(0, 3)).toEqual(['h', 'Bind HTPA series device', 't']);
});

it('leaves a DUE few datagrams to read, so that captures can follow one another', async () => {
  const kit = await startKit('32x32d', { identity: 'v.0.01 MAC-ID: 02.00.00.00.00.01 DevID: 000001234', everyMs: 143 });
  for (const output of ['a.csv', 'b.csv', 'c.csv']) expect((await take(kit, { output })).frames).toBe(3);
  expect(kit.longestQueue).toBeLessThanOrEqual(8);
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

it.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'])('is stopped and released after %s', async (signal) => {
  const kit = await startKit('60x40d');
  const { child, done } = start([...HTPA, 'capture', '--kit', kit.address, '-o', 'a.mcap']);
  await until(() => kit.frames > 3);
  child.kill(signal);
  expect((await done).status).toBe(130);
});

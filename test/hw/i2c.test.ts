import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkMemory, fatalFaults } from '../../src/core/checks/memory.js';
import { findModel } from '../../src/core/models/naming.js';
import { driverFor } from '../../src/hw/open-sensor.js';
import { BrokenTransfer } from '../../src/hw/transports/bus.js';
import { capture } from '../../src/operations/capture/capture.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { describeMemory, verifyMemory } from '../../src/operations/memory/memory.js';
import { text } from '../support/cli.js';
import { codes, memoryOf, openLiveSource, same, simulated, take } from '../support/sim.js';
import { restoring, storing, writeTo } from '../support/writes.js';

const MODELS = ['32x32d', '16x16d', '16x16d-r3', '8x8d'];
const read = ({ device, model }) => device.readMemory(model.dumpSize, {});
const early = () => memoryOf('32x32d', { vddTh1: 0xffff, vddTh2: 0xffff, vddScOff: 0xff, deadPixelCount: 0xff }).bytes;

describe.each(MODELS)('a %s', (name) => {
  it.each([
    ['miso-high', /no acknowledge at 0x1A/],
    ['miso-low', /SDA is held low/],
  ])('with %s gets no memory command', async (faults, message) => {
    const sensor = simulated(name, { faults });
    const { select } = sensor.bus;
    sensor.bus.select = (target) => (expect(target).toBe('sensor'), select.call(sensor.bus, target));
    await expect(read(sensor)).rejects.toMatchObject({ exitCode: 4, message: expect.stringMatching(message) });
  });

  it('loses no frame and shifts none when a read breaks off', async () => {
    const frames = async (faults) => (await take(await openLiveSource(simulated(name, { faults }).device), 4)).frames;
    const clean = await frames();
    for (const at of [4, 5, 6, 7, 20, 21]) {
      const found = await frames(`glitch:${at}`);
      expect(found.map(({ droppedBefore }) => droppedBefore)).toEqual([0, 0, 0, 0]);
      // Noise and the swaying figure move a pixel by far less than the offsets of two pixels differ.
      const moved = found[3].pixels.filter((word, i) => Math.abs(word - clean[3].pixels[i]) > 60);
      expect(moved, `read ${at}`).toHaveLength(0);
    }
  });

  it('replays a trace that has a broken transfer in it', async () => {
    const options = { model: name, frames: 2, stage: 'raw' };
    await capture({
      ...options,
      sim: { fast: true, faults: 'glitch:4' },
      speed: 100_000,
      trace: 't.jsonl',
      output: 'a.csv',
    });
    const { findings } = await capture({ ...options, replay: 't.jsonl', output: 'b.csv' });
    expect([text('b.csv'), codes(findings, 'warning')]).toEqual([text('a.csv'), ['broken-transfer']]);
  });

  it('stores trims, and is old, new or failing verification wherever that is cut', async () => {
    const { model, bytes: old } = memoryOf(name);
    const wanted = old.slice();
    expect((await writeTo(name, wanted, storing({ clk: 40 }))).report.bytesChanged).toBe(1);
    expect(wanted[name === '32x32d' ? 0x62 : 2 * 0x22]).toBe(40);
    for (let step = 1; step <= (name === '32x32d' ? 3 : 6); step++) {
      const memory = old.slice();
      const { error } = await writeTo(name, memory, storing({ clk: 40 }), { faults: `power-loss:${step}` });
      expect(error?.code, `step ${step}`).toBe('write-failed');
      if (!same(memory, old) && !same(memory, wanted)) expect(fatalFaults({ model, bytes: memory })).not.toEqual([]);
      expect((await writeTo(name, memory, restoring(readFileSync('backup.bin')))).error).toBeUndefined();
      expect(same(memory, old), `step ${step}`).toBe(true);
    }
  });
});

it.each([
  ['16x16d', '8x8d'],
  ['8x8d', '16x16d'],
])('a %s named as %s is refused, and not written', async (name, named) => {
  const { bytes } = memoryOf(name);
  const memory = bytes.slice();
  await expect(read(simulated(name, { named, memory }))).rejects.toMatchObject({ code: 'wrong-model', exitCode: 5 });
  expect(same(memory, bytes)).toBe(true);
});

it.each([
  ['16x16d', '16x16d-r3'],
  ['16x16d-r3', '16x16d'],
])('a %s named as %s gives no frame', async (name, named) => {
  const { frames, error } = await take(await openLiveSource(simulated(name, { named }).device), 1);
  expect([frames, error]).toMatchObject([
    [],
    { code: 'wrong-model', hint: expect.stringContaining(`--model ${name}.`) },
  ]);
});

it.each([
  ['8x8d', 1],
  ['16x16d', 2],
])("the memory of a %s gets Heimann's sequence for each word, and nothing else", async (name, addressBytes) => {
  const { bytes } = memoryOf(name);
  const memory = bytes.slice().fill(0x55, 0x180, 0x186);
  const sent = [];
  const { error } = await writeTo(name, memory, (options, bus) => {
    const transfer = bus.transfer.bind(bus);
    let endedAt = 0;
    bus.transfer = (tx, rx) => {
      if (bus.now() - endedAt > 5.999 && /^0[123]$/.test(sent.at(-1))) sent.push('wait');
      transfer(tx, rx);
      endedAt = bus.now();
      if (bus.selected === 'memory') sent.push(tx.toString('hex') + (rx.length > 0 ? `<${rx.length}` : ''));
    };
    return restoring(bytes)(options);
  });
  const address = `09\\w{${2 * addressBytes}}`;
  const rest = `${sent.join(' ')} `
    .replaceAll(new RegExp(`01 (wait )?${address} 06 0b<2 00 `, 'g'), '')
    .replaceAll(new RegExp(`${address} 02 wait 0a\\w{4} 03 wait 01 wait `, 'g'), 'word ');
  // The seal is broken, three words are mended, and the seal is set.
  expect([error, rest]).toEqual([undefined, '01 wait word 01 wait word word word 01 wait word ']);
  expect(same(memory, bytes)).toBe(true);
});

it.each([0x09, 0x02, 0x0a, 0x03])(
  'a word whose command %i breaks off is written again from its activation',
  async (opcode) => {
    const { bytes } = memoryOf('8x8d');
    const memory = bytes.slice().fill(0x55, 0x180, 0x184);
    const sent = [];
    const { error } = await writeTo('8x8d', memory, (options, bus) => {
      const transfer = bus.transfer.bind(bus);
      bus.transfer = (tx, rx) => {
        transfer(tx, rx);
        // The third word that is written: the seal comes first.
        const isDue = sent.filter((each) => each === 0x03).length === 2 && tx[0] === opcode && !sent.includes('broken');
        if (bus.selected === 'memory') sent.push(isDue ? 'broken' : tx[0]);
        if (isDue) throw new BrokenTransfer();
      };
      return restoring(bytes)(options);
    });
    expect([error, same(memory, bytes)]).toEqual([undefined, true]);
    expect(sent.slice(sent.indexOf('broken')).slice(0, 7)).toEqual(['broken', 0x01, 0x09, 0x02, 0x0a, 0x03, 0x01]);
  },
);

it('writes no word memory whose header proves nothing', async () => {
  const { error } = await writeTo('8x8d', new Uint8Array(0x200).fill(0xff), restoring(memoryOf('8x8d').bytes));
  expect(error).toMatchObject({ code: 'unproven-model', exitCode: 5 });
});

it('writes no 24AA64 above 400 kHz', () => {
  const { bus } = simulated('32x32d');
  expect(() => driverFor(findModel('32x32d'), bus, 1e6, () => undefined).writableMemory()).toThrow(/400 kHz at most/);
});

it('doctor tells what a clock of 100 kHz costs', async () => {
  const { findings } = await doctor({ model: '32x32d', sim: { fast: true }, speed: 100_000 });
  expect(findings).toMatchObject([
    { code: 'slow-clock', message: expect.stringMatching(/3\.4 frames a second, against 6\.6 .*baudrate=400000/) },
  ]);
});

describe('a bridge at 100 kHz that gives up after 20 ms', () => {
  const BRIDGE = { faults: 'short-patience', speed: 100_000 };
  const onBridge = (model) => ({ model, sim: { fast: true, faults: BRIDGE.faults }, speed: BRIDGE.speed });
  const NAMED = { code: 'long-reads-fail', hint: expect.stringMatching(/"CP2112 \(simulated\)".*400 kHz/) };

  it.each(MODELS)('reads and writes the memory of a %s', async (name) => {
    const { bytes } = memoryOf(name);
    const memory = bytes.slice().fill(0x55, 0x180, 0x184);
    const { error } = await writeTo(name, memory, restoring(bytes), BRIDGE);
    expect([error, same(memory, bytes)]).toEqual([undefined, true]);
    expect(same(await read(simulated(name, { memory, ...BRIDGE })), bytes)).toBe(true);
  });

  it.each(['16x16d', '8x8d'])('gives frames of a %s', async (model) => {
    expect(await capture({ ...onBridge(model), frames: 2, output: 'a.csv' })).toMatchObject({
      frames: 2,
      findings: [],
    });
  });

  it('is named for a 32x32d, in a replay too', async () => {
    const options = { model: '32x32d', frames: 1, output: 'a.csv' };
    await expect(capture({ ...options, ...onBridge('32x32d'), trace: 't.jsonl' })).rejects.toMatchObject(NAMED);
    await expect(capture({ ...options, replay: 't.jsonl' })).rejects.toMatchObject(NAMED);
  });

  it('has its clock measured by doctor, which blames no contact', async () => {
    const { steps, findings } = await doctor(onBridge('32x32d'));
    // 128 bytes and 3 of overhead: 100 kHz × 128 / 131.
    expect(steps.find(({ name }) => name === 'clock').detail).toMatch(/ 98 kHz, measured/);
    expect(steps.filter(({ ok }) => !ok)).toMatchObject([{ name: 'frame', code: NAMED.code, cure: NAMED.hint }]);
    expect(JSON.stringify(findings)).not.toMatch(/contact|dtparam/);
  });

  it('does not hide from doctor a read that broke off while the clock was timed', async () => {
    const { findings } = await doctor({ model: '8x8d', sim: { fast: true, faults: 'short-patience,glitch:2' } });
    expect(codes(findings, 'warning')).toEqual(['broken-transfer']);
  });

  it.each([
    ['for good', Infinity],
    ['for a while', 13],
  ])('is not blamed for a contact that breaks reads of any length %s', async (_, count) => {
    const { device, bus } = simulated('32x32d', { faults: BRIDGE.faults });
    const source = await openLiveSource(device);
    const transfer = bus.transfer.bind(bus);
    let broken = 0;
    bus.transfer = (tx, rx) => {
      if (rx.length > 1 && broken++ < count) throw new BrokenTransfer();
      transfer(tx, rx);
    };
    expect((await take(source, 1)).error).toMatchObject({
      code: 'no-sensor',
      hint: expect.stringMatching(/loose contact/),
    });
  });
});

it('never guesses the bus', async () => {
  await expect(capture({ model: '32x32d', frames: 1 })).rejects.toMatchObject({ code: 'no-i2c-bus', exitCode: 2 });
});

describe('the 32x32d of 2016', () => {
  it('is dumped, and called unsupported and not damaged', async () => {
    const sensor = simulated('32x32d', { memory: early(), faults: 'no-echo' });
    const bytes = await read(sensor);
    expect(same(bytes, early())).toBe(true);
    expect(checkMemory({ model: sensor.model, bytes })).toMatchObject([{ code: 'unsupported-revision' }]);
    expect(() => sensor.device.stream(memoryOf('32x32d').bytes, {})).toThrow(/from 2016/);
  });

  it('is never written', async () => {
    for (const attempt of [storing({ clk: 40 }), restoring(memoryOf('32x32d').bytes, { allowUnverified: true })])
      expect((await writeTo('32x32d', early(), attempt)).error).toMatchObject({ code: 'never-written', exitCode: 5 });
  });
});

describe('dumps', () => {
  it('of a 32x32d may end with the data, or wrap round', async () => {
    const { bytes } = memoryOf('32x32d');
    for (const image of [bytes.subarray(0, 8000), Buffer.concat([bytes, bytes], 16_000), Buffer.concat([bytes, bytes])])
      expect(verifyMemory(image)).toEqual({ ok: true, findings: [] });
    expect(codes(verifyMemory(bytes.subarray(0, 7999)).findings, 'error')).toEqual(['truncated']);
    const memory = bytes.slice().fill(7, 8000).fill(0, 0x1000, 0x1100);
    await writeTo('32x32d', memory, restoring(bytes.subarray(0, 8000)));
    expect(same(memory, bytes.slice().fill(7, 8000))).toBe(true);
  });

  it.each(['16x16d', '8x8d'])('of a %s are read with their bytes swapped, and as a log of words', async (model) => {
    const bytes = Buffer.from(memoryOf(model).bytes);
    const word = (i) =>
      `0x${bytes
        .readUInt16LE(2 * i)
        .toString(16)
        .toUpperCase()}`;
    const row = (first) =>
      `HEADER\t0x${first.toString(16)}\t|\t${Array.from({ length: 16 }, (_, i) => word(first + i)).join('\t')}`;
    writeFileSync(
      'log.txt',
      ['---PRINT EEPROM (HEX)---', ...Array.from({ length: bytes.length / 32 }, (_, i) => row(16 * i))].join('\r\n'),
    );
    writeFileSync('swapped.bin', Buffer.from(bytes).swap16());
    writeFileSync('plain.bin', bytes);
    const [plain, log, swapped] = await Promise.all(
      ['plain.bin', 'log.txt', 'swapped.bin'].map((input) => describeMemory({ input })),
    );
    expect([log, swapped]).toMatchObject([plain, { model, sha256: plain.sha256, findings: [{ code: 'byte-order' }] }]);
  });
});

it.each([
  ['HTPA32x32dR2L2.1/0.8F5.0HiC[Si]', '32x32d'],
  ['HTPA16x16dR1L2.1/0.8', '16x16d'],
  ['HTPA16x16dR3L1.0/0.8', '16x16d-r3'],
  ['HTPA8x8dR1L0.8/0.8', '8x8d'],
  ['HTPA84x60dR1L4.0/0.8', '84x60d'],
])('takes the order code %s', (code, name) => expect(findModel(code).name).toBe(name));

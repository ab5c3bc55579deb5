// The parts of a memory access, each against a stand-in that shows what was sent and when.
import { describe, expect, it } from 'vitest';
import { MemoryPort, modify } from '../../src/hw/memory/chip.js';
import { eeprom, eepromAnswers } from '../../src/hw/memory/eeprom.js';
import { writeUnderSeal } from '../../src/hw/memory/sealed-write.js';
import { sst26, sst26Answers } from '../../src/hw/memory/sst26.js';
import { checkStability, readStable } from '../../src/hw/memory/stable-read.js';
import { errorOf, memoryOf, same, simulated } from '../support/sim.js';

describe('a stable read', () => {
  /** `versions` has, for each KiB, the value that fills it at each pass. */
  async function read(...versions) {
    const warnings = [];
    const pass = async (addresses) => addresses.map((at) => new Uint8Array(1024).fill(versions[at / 1024].shift()));
    const bytes = await readStable(1024 * versions.length, pass, (code) => warnings.push(code));
    return { values: versions.map((_, i) => bytes[1024 * i]), unread: versions.flat().length, warnings };
  }

  it('takes two passes that agree', async () => {
    expect(await read([1, 1, 9], [2, 2, 9])).toEqual({ values: [1, 2], unread: 2, warnings: [] });
  });

  it('takes three once any two have disagreed, in every piece', async () => {
    expect(await read([7, 1, 7, 1, 1])).toEqual({ values: [1], unread: 0, warnings: ['unstable-reads'] });
    expect(await read([1, 7, 1, 1], [7, 7, 2, 2, 2])).toMatchObject({ values: [1, 2], unread: 0 });
  });

  it('gives up after ten passes', async () => {
    expect((await read([2, 3, 4, 5, 6, 7, 8, 1, 1, 1])).values).toEqual([1]);
    await expect(read([2, 3, 4, 5, 6, 7, 8, 9, 1, 1, 1])).rejects.toMatchObject({ code: 'unstable-reads' });
  });
});

describe('the stability check', () => {
  const check = (usedHz, fastestStable) => {
    let reads = 0;
    // Only the end of a dump has data to spoil, and a weak link spoils one read in four.
    const read = async (addresses, hz) => {
      const spoilt = ++reads % 4 === 0 && hz > fastestStable;
      return addresses.map((at) => Uint8Array.of(Number(spoilt && at === 0xfc00)));
    };
    return checkStability(0x10000, 0x20000, usedHz, read).catch((error) => error.message);
  };

  it.each([
    [1e7, 1e7, /reads agree/],
    [1e7, 3e6, /unstable at 10 MHz, and stable at 2 MHz/],
    [1e6, 6e5, /unstable at 1 MHz, and stable at 500 kHz/],
    [1e7, 0, /every lower speed down to 500 kHz/],
    [5e5, 0, /unstable at 500 kHz\.$/],
  ])('at %i Hz on a link that takes %i', async (usedHz, fastestStable, verdict) => {
    expect(await check(usedHz, fastestStable)).toMatch(verdict);
  });
});

describe('a sealed write', () => {
  const SEAL = 0x37;
  const imageOf = (fill, seal) => new Uint8Array(0x800).fill(fill).fill(seal, SEAL, SEAL + 1);

  /** Four units of 512 bytes. The step numbered `lost` does not take. */
  async function write(current, { lost, headerLast, overwriteValue = 0xff } = {}) {
    const [memory, steps] = [current.slice(), []];
    const step = (name, bytes, address) => steps.push(name) - 1 === lost || memory.set(bytes, address);
    const writer = {
      unitSize: 0x200,
      overwriteValue,
      writeByte: (address, value) => step(`seal ${value}`, [value], address),
      writeUnit: (address, _, wanted) => step(`unit ${address / 0x200}`, wanted, address),
    };
    const target = { writer, sealAddress: SEAL, headerLast, read: async (size) => memory.slice(0, size) };
    const wanted = imageOf(2, 61).fill(1, 0x400, 0x600);
    const error = await writeUnderSeal(target, current, wanted, {}).catch(({ code }) => code);
    return { steps, error, seal: memory[SEAL], written: same(memory, wanted) };
  }

  it('breaks the seal, writes what differs from the header on, and sets the seal last', async () => {
    expect(await write(imageOf(1, 60), { overwriteValue: 0 })).toMatchObject({
      steps: ['seal 0', 'unit 0', 'unit 1', 'unit 3', 'seal 61'],
      error: undefined,
      written: true,
    });
  });

  it('mends a cut write with the header last', async () => {
    expect((await write(imageOf(1, 0xff), { headerLast: true })).steps).toEqual([
      'unit 3',
      'unit 1',
      'unit 0',
      'seal 61',
    ]);
  });

  it('goes no further if the seal does not break', async () => {
    expect(await write(imageOf(1, 60), { lost: 0 })).toMatchObject({ steps: ['seal 255'], error: 'write-failed' });
  });

  it.each([1, 2, 3, 4])('fails, and leaves the seal broken, if step %i does not take', async (lost) => {
    expect(await write(imageOf(1, 60), { lost })).toMatchObject({ error: 'write-failed', seal: 0xff });
  });
});

describe('the commands to a chip', () => {
  /** `answer` gives the byte or bytes that follow a command. By default the chip is write-enabled and never busy. */
  function portWith(answer = () => 2) {
    const sent = [];
    let time = 0;
    const transfer = (tx, rx) => {
      const bytes = answer(tx[0], time);
      if (Array.isArray(bytes)) rx.set(bytes, 1);
      else rx.fill(bytes);
      if (tx[0] !== 0x05 && tx[0] !== 0x06) sent.push(tx.toString('hex'));
    };
    const bus = { transfer, select: () => undefined, now: () => time, sleep: (ms) => (time += ms) };
    return { port: new MemoryPort(bus, 1e6), sent, bus };
  }
  const changed = (image, changes) => Object.assign(image.slice(), changes);

  it.each([0x00, 0x03, 0xff])('are not sent when the status after a write enable is %i', (status) => {
    const { port, sent } = portWith(() => status);
    expect([errorOf(() => modify(port, [0x02, 0, 0, 1])).code, sent]).toEqual(['write-failed', []]);
  });

  it('wait for a slow write, but not for ever', () => {
    const busyUntil = (end) => {
      const chip = portWith((_, time) => (chip.sent.length > 0 && time < end ? 3 : 2));
      modify(chip.port, [0x02, 0, 0, 1]);
      return chip.bus.now();
    };
    expect(busyUntil(400)).toBe(400);
    expect(errorOf(() => busyUntil(600)).message).toMatch(/still busy/);
  });

  it('tell a blank EEPROM from a missing one by its status', () => {
    const answers = (data, status) => eepromAnswers(portWith((opcode) => (opcode === 0x05 ? status : data)).port);
    expect([answers(0xff, 0), answers(7, 7), answers(0xff, 0xff), answers(0, 0)]).toEqual([true, true, false, false]);
  });

  it('ask an SST26 for its ID three times', () => {
    const answersAt = (attempt) => sst26Answers(portWith(() => [0xbf, 0x26, --attempt === 0 ? 0x41 : 0x40]).port);
    expect([1, 2, 3, 4].map(answersAt)).toEqual([true, true, true, false]);
  });

  it("keep to an EEPROM's pages, and write one with many changes in one go", () => {
    const { port, sent } = portWith();
    expect([0x8000, 0x10000].map((size) => eeprom(port, size).writer.unitSize)).toEqual([64, 128]);
    const page = new Uint8Array(64);
    const { writer } = eeprom(port, 0x8000);
    writer.writeUnit(0x1240, page, changed(page, { 1: 1, 3: 3, 5: 5, 7: 7 }));
    expect(sent.splice(0)).toEqual(['02124101', '02124303', '02124505', '02124707']);
    writer.writeUnit(0x1240, page, changed(page, { 1: 1, 3: 3, 5: 5, 7: 7, 9: 9, 10: 10 }));
    expect(sent).toEqual(['0212410100030005000700090a']);
  });

  it('erase a flash sector only where a byte is not erased, and then program all of it again', () => {
    const { port, sent } = portWith();
    const sector = changed(new Uint8Array(4096).fill(0xff), { 0: 1, 0x102: 2, 0xfff: 3 });
    sst26(port).writer.writeUnit(0x45000, sector, changed(sector, { 0x101: 7, 0x103: 8 }));
    expect(sent.splice(0)).toEqual(['98', '0204510107ff08']);
    sst26(port).writer.writeUnit(0x45000, sector, changed(sector, { 0x102: 9 }));
    expect(sent).toEqual(['98', '20045000', '02045fff03', '0204510209', '0204500001']);
  });
});

it.each([0x00, 0xff])('an HS flash is unharmed if MISO goes to %i just as it is listened for', async (level) => {
  const { device, bus } = simulated('120x84d-r2', { named: '120x84d-r0' });
  const transfer = bus.transfer.bind(bus);
  let broken = false;
  bus.transfer = (tx, rx, hz) => {
    transfer(tx, rx, hz);
    if ((broken ||= bus.selected === 'memory')) rx.fill(level);
  };
  await expect(device.readMemory(0x400, {})).rejects.toMatchObject({ code: 'no-sensor' });
  expect(same(bus.memory, memoryOf('120x84d-r2').bytes)).toBe(true);
});

it.each([
  ['60x40d', '80x64d', 'wrong-model', /it is a 120x84d-r2 or 60x40d|it is a 60x40d or 120x84d-r2/],
  ['160x120d-r1', '80x64d', 'wrong-model', /it is a 160x120d-r1\./],
  ['80x64d', '60x40d', 'no-memory', /may be a .*80x64d/],
])('a %s that is named a %s is refused before it is read', async (name, named, code, hint) => {
  await expect(simulated(name, { named }).device.readMemory(0x400, {})).rejects.toMatchObject({
    code,
    hint: expect.stringMatching(hint),
  });
});

it.each(['60x40d', '80x64d', '160x120d-r1'])('the start of the memory of a %s is read byte for byte', async (name) => {
  const { device, bus } = simulated(name);
  expect(same(await device.readMemory(0x1000, {}), bus.memory.subarray(0, 0x1000))).toBe(true);
});

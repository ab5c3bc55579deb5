// Noise, leftover state and real scenes.
import { describe, expect, it } from 'vitest';
import { Pipeline } from '../../src/core/engine/pipeline.js';
import { ARRAY_MODELS } from '../../src/core/models/catalog.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { errorsOf, takeFrames } from '../support/capture.js';
import { memoryOf, openLiveSource, same, simulated, take } from '../support/sim.js';

const RATES = [1, 30, 300, 3000, 30_000, 300_000, 500_000, 900_000, 999_000];
const seeds = (count) => [...new Array(count).keys()];

/** Calls `change` with each transfer, after the sensor has answered it. */
function tamper(bus, change) {
  const transfer = bus.transfer.bind(bus);
  bus.transfer = (tx, rx, hz) => (transfer(tx, rx, hz), change(tx, rx));
}

describe('an R2 named as an R0', () => {
  const { bytes } = memoryOf('120x84d-r2');
  const r2 = (options) => simulated('120x84d-r2', { named: '120x84d-r0', memory: bytes.slice(), ...options });

  it.each(RATES)('is unharmed by an open MISO with %i bits in a million high', async (rate) => {
    for (const seed of seeds(25)) {
      const { device, bus } = r2({ faults: `miso-open:${rate}`, seed });
      await expect(device.readMemory(0x10000, {})).rejects.toMatchObject({
        exitCode: 4,
        message: expect.stringMatching(/does not answer: MISO/),
      });
      expect(same(bus.memory, bytes)).toBe(true);
    }
  });

  it('is unharmed if MISO opens at any moment of the connection check', async () => {
    for (let from = 0; from < 900; from += 7) {
      const { device, bus } = r2();
      let transfers = 0;
      tamper(bus, (_, rx) => transfers++ >= from && rx.fill(0));
      await expect(device.readMemory(0x10000, {})).rejects.toMatchObject({ exitCode: expect.toBeOneOf([4, 5]) });
      expect(same(bus.memory, bytes)).toBe(true);
    }
  });

  it('is unharmed if its flash is heard in only one of the probes', async () => {
    for (const heard of [0, 1, 2]) {
      const { device, bus } = r2();
      let words = 0;
      tamper(bus, (tx, rx) => tx[0] === 0xb1 && Math.floor(words++ / 64) !== heard && rx.fill(0xff));
      await expect(device.readMemory(0x10000, {})).rejects.toMatchObject({ code: 'floating-miso' });
    }
  });

  it('is still told by its flash when a probe has a flipped bit', async () => {
    const { device, bus } = r2();
    let words = 0;
    tamper(bus, (tx, rx) => tx[0] === 0xb1 && words++ === 5 && (rx[1] ^= 4));
    await expect(device.readMemory(0x10000, {})).rejects.toMatchObject({ code: 'wrong-model' });
  });
});

// At CLK 0 and 12 bits, by the datasheets: 4 × (4096 + 100) cycles at 0.5 MHz, and 32 × (4096 + 4) at 1 MHz.
it.each([
  ['60x40d', 33.568],
  ['32x32d', 131.2],
])('a %s whose status has no echo is read when its conversion has ended, not at the worst case', async (name, ms) => {
  const { device, bus } = simulated(name, { faults: 'no-echo' });
  const waits = [];
  let [startedAt, polledAt] = [0, 0];
  tamper(bus, (tx) => {
    if (tx[0] === 0x01) startedAt = bus.now();
    if (tx[0] === 0x02) polledAt = bus.now();
    if (tx[0] === 0x0a) waits.push(polledAt - startedAt);
  });
  await device.checks({})[0][1]();
  expect(waits.map((wait) => wait >= ms && wait < ms + 6)).toEqual([true, true]);
});

describe('a MISO that floats when no chip drives it', () => {
  it.each(RATES)('at %i never makes an EEPROM an HS flash', async (rate) => {
    for (const seed of seeds(4)) {
      const { device, bus } = simulated('80x64d', { faults: `undriven:${rate}`, seed });
      const result = await device.readMemory(0x400, {}).catch((error) => error);
      if (result instanceof Error)
        expect(result).toMatchObject({ code: 'floating-miso', exitCode: 4, hint: /pull-up/ });
      else expect(same(result, bus.memory.subarray(0, 0x400))).toBe(true);
    }
  });

  it.each([
    ['60x40d', 1000],
    ['120x84d-r0', 0],
    ['160x120d-r1', 0],
  ])('does not trouble a %s at %i', async (name, rate) => {
    const { device, bus } = simulated(name, { faults: `undriven:${rate}` });
    expect(same(await device.readMemory(0x400, {}), bus.memory.subarray(0, 0x400))).toBe(true);
  });
});

it.each(ARRAY_MODELS)('a $name whose status has only EOC proves itself by its offsets', async ({ name }) => {
  expect(Math.max(...errorsOf(await takeFrames(name, 1, { faults: 'no-echo' })))).toBeLessThan(10);
});

describe.each(['80x64d', '60x40d'])('a %s', (name) => {
  const { model } = memoryOf(name);

  it('keeps frames in which whole blocks are saturated, and gives those pixels no value', async () => {
    const { source, frames, error } = await takeFrames(name, 3, { faults: 'hot' });
    const pipeline = new Pipeline({ info: source.info, stage: 'temperature', unit: 'C' }, {}, () => undefined);
    expect([error, frames.map(({ droppedBefore }) => droppedBefore)]).toEqual([undefined, [0, 0, 0]]);
    for (const frame of frames) {
      const { pixels } = pipeline.push(frame).frame;
      const hotPixels = pixels.length / model.blocksPerHalf;
      expect(pixels.findIndex((value) => !Number.isNaN(value))).toBe(hotPixels);
      expect(pixels.filter(Number.isNaN)).toHaveLength(hotPixels);
    }
  });

  it.each([0, 0xff])('gives no frame whose last read was cut by a wire going to %i', async (level) => {
    const { device, bus } = simulated(name);
    const source = await openLiveSource(device);
    let [config, lastReads, broken] = [0, 0, false];
    tamper(bus, (tx, rx) => {
      if (broken) rx.fill(level);
      if (tx[0] === 0x01) config = tx[1];
      broken ||= tx[0] === 0x0b && config >> 4 === model.blocksPerHalf - 1 && ++lastReads === 5 && rx.fill(level, 100);
    });
    expect(await take(source, 9)).toMatchObject({ frames: { length: 2 }, error: { exitCode: 4 } });
  });

  it('gives no frame of noise after MISO has opened', async () => {
    const { device, bus } = simulated(name);
    const frames = (await openLiveSource(device)).frames();
    await frames.next();
    // The real status stays, since the simulator refuses a read before the end of a conversion.
    tamper(bus, (tx, rx) => tx[0] >= 0x0a && rx.set(rx.map(() => 256 * bus.random.next())));
    await expect(frames.next()).rejects.toMatchObject({ code: 'bad-frames', exitCode: 4 });
  });

  it.each([0, 40])('stops with 4 when its VDD word is 0xFFFF from conversion %i', async (from) => {
    const { frames, error } = await takeFrames(name, 50, { faults: `bad-vdd:${from}` });
    expect(error).toMatchObject({ exitCode: 4, message: expect.stringContaining('VDD word reads 0xFFFF') });
    expect(frames.length).toBeLessThanOrEqual(from / model.blocksPerHalf);
  });

  it('rides out a burst of bad frames, and counts them', async () => {
    const faults = seeds(20).map((i) => `constant:${30 + i}`);
    const run = await takeFrames(name, 8, { faults: faults.join() });
    expect(run.frames).toHaveLength(8);
    expect(Math.max(...run.frames.map(({ droppedBefore }) => droppedBefore))).toBeGreaterThan(2);
    expect(Math.max(...errorsOf(run))).toBeLessThan(10);
  });

  it('gets its trims again after a dip of the supply', async () => {
    const run = await takeFrames(name, 8, { faults: 'brown-out:30' });
    expect(run.frames).toHaveLength(8);
    expect(Math.max(...errorsOf(run))).toBeLessThan(10);
  });

  it.each([0, 1, 2, 3, 7])(
    'is right at once after ten minutes and 10 K, with the pause %i reads into a frame',
    async (reads) => {
      const sim = simulated(name, { faults: 'drift:1' });
      const source = await openLiveSource(sim.device);
      const frames = [];
      let left = -1;
      tamper(sim.bus, (tx) => tx[0] === 0x0b && left-- === 1 && sim.bus.sleep(600_000));
      for await (const frame of source.frames()) {
        if (frames.push(structuredClone(frame)) === 16) break;
        if (frames.length === 11 + (reads % 2)) left = reads || sim.bus.sleep(600_000);
      }
      expect(frames.at(-1).time).toBeGreaterThan(600);
      expect(Math.max(...errorsOf({ ...sim, source, frames }))).toBeLessThan(10);
    },
  );
});

it('warns of a stored frame that carries its PTAT over a pause', async () => {
  const { source, frames } = await takeFrames('80x64d', 2);
  const warnings = [];
  const recipe = { info: { ...source.info, table: planckTable() }, stage: 'temperature', unit: 'C' };
  const pipeline = new Pipeline(recipe, {}, (code) => warnings.push(code));
  for (const frame of [frames[0], { ...frames[1], time: 600 }]) pipeline.push(frame);
  expect(warnings).toEqual(['stale-readings']);
});

describe('the module', () => {
  it('keeps frames with saturated rows', async () => {
    const { frames } = await takeFrames('32x31-spi', 3, { faults: 'hot' });
    expect(frames.map(({ droppedBefore, pixels }) => [droppedBefore, pixels[63]])).toEqual(
      new Array(3).fill([0, 0xffff]),
    );
  });

  // The last is exactly two frames, after which the sync marks are where they would have been.
  it.each([
    [1, 1],
    [70, 1],
    [211.2, 3],
  ])('drops and counts what a host that is %d ms late loses', async (lateMs, lost) => {
    const { device, bus } = simulated('32x31-spi');
    const stream = (await openLiveSource(device)).frames();
    await stream.next();
    bus.sleep(lateMs);
    const { frames } = await take({ frames: () => stream }, 3);
    expect(frames.map(({ droppedBefore }) => droppedBefore)).toEqual([0, lost, 0]);
  });

  // A frame is 528 groups of 200 µs. Each period between two frames that were kept is a frame that was lost.
  it.each([
    ['one stop of 3 s', [3000]],
    ['two stops with no whole frame between them', [1500, 1500]],
    ['many short stops', new Array(12).fill(60)],
  ])('counts every frame that is lost in %s', async (_, stopsMs) => {
    for (const from of [0, 100, 300, 500, 520]) {
      const { device, bus } = simulated('32x31-spi');
      const stream = (await openLiveSource(device)).frames();
      await stream.next();
      const waiting = [...stopsMs];
      let groups = -from;
      tamper(bus, () => groups++ >= 0 && groups % 50 === 1 && bus.sleep(waiting.shift() ?? 0));
      const { frames } = await take({ frames: () => stream }, 4);
      const dropped = frames.reduce((sum, { droppedBefore }) => sum + droppedBefore, 0);
      expect(dropped).toBeGreaterThanOrEqual(Math.floor((stopsMs.length * stopsMs[0]) / 105.6));
      expect(dropped, `from group ${from}`).toBe(Math.round(frames[3].time / 0.1056) - 4);
    }
  });

  it('gives a frame of now after a pause', async () => {
    const { device, bus } = simulated('32x31-spi');
    const stream = (await openLiveSource(device)).frames();
    await stream.next();
    bus.sleep(600_000);
    const [{ time, droppedBefore }] = (await take({ frames: () => stream }, 1)).frames;
    expect([Math.floor(time), droppedBefore / (600 / 0.1056)]).toEqual([600, expect.closeTo(1, 2)]);
  });
});

it.each(['60x40d', '80x64d', '32x32d', '8x8d'])(
  'a %s waits out a stop, which shows only in the times',
  async (name) => {
    const { device, bus } = simulated(name, { faults: 'black-body:50' });
    const stream = (await openLiveSource(device)).frames();
    const before = structuredClone((await stream.next()).value);
    let reads = 0;
    tamper(bus, (tx) => tx[0] === 0x0a && ++reads === 1 && bus.sleep(3000));
    const { frames } = await take({ frames: () => stream }, 2);
    expect([Math.floor(frames[1].time), frames.map(({ droppedBefore }) => droppedBefore)]).toEqual([3, [0, 0]]);
    expect(frames[1].pixels.filter((word, i) => Math.abs(word - before.pixels[i]) > 60)).toHaveLength(0);
  },
);

import { describe, expect, it } from 'vitest';
import { Pipeline } from '../../src/core/engine/pipeline.js';
import { ARRAY_MODELS, MODELS } from '../../src/core/models/catalog.js';
import { SimulatedBus } from '../../src/hw/sim/simulated-bus.js';
import { errorsOf, takeFrames } from '../support/capture.js';
import { memoryOf, openLiveSource, quiet, same, simulated } from '../support/sim.js';

describe.each(MODELS)('a $name', ({ name, dumpSize, blocksPerHalf }) => {
  it('dumps byte for byte', async () => {
    const { device, bus, warnings } = simulated(name);
    expect(same(await device.readMemory(dumpSize, {}), bus.memory.subarray(0, dumpSize))).toBe(true);
    expect(warnings).toEqual([]);
  });

  it('shows the scene from the first frame on, at the possible rate, and rests afterwards', async () => {
    const run = await takeFrames(name, 11);
    expect(Math.max(...errorsOf(run))).toBeLessThan(10);
    // Ten frames cost one more conversion, for the offsets.
    const conversions = 10 * (blocksPerHalf ?? 100);
    expect(10 / run.frames[10].time / run.source.info.possibleFrameRate).toBeCloseTo(
      conversions / (conversions + 1),
      1,
    );
    expect(run.bus.sensor.awake).toBe(false);
  });

  it.each([1, 2, 3])('gives the right dump over a flaky link (seed %i)', async (seed) => {
    const { device, bus } = simulated(name, { faults: 'flaky', seed });
    expect(same(await device.readMemory(dumpSize, {}), bus.memory.subarray(0, dumpSize))).toBe(true);
  });

  it.each(['miso-high', 'miso-low'])('with %s is a device fault', async (faults) => {
    await expect(simulated(name, { faults }).device.readMemory(dumpSize, {})).rejects.toMatchObject({
      code: 'no-sensor',
      exitCode: 4,
    });
  });
});

describe('naming the wrong model', () => {
  const pairs = ARRAY_MODELS.flatMap((real) =>
    ARRAY_MODELS.filter((named) => named !== real && named.wire.bus === real.wire.bus).map((named) => [
      real.name,
      named.name,
      real,
      named,
    ]),
  );

  it.each(pairs)('a %s as %s is refused and unharmed', async (_, __, real, named) => {
    const { device, bus } = simulated(real.name, { named: named.name });
    const before = bus.memory.slice();
    // Where an HS flash is named, and on I2C, no other chip is commandName to, so none can answer.
    const exitCode = (named.chip === 'hs-flash' || named.wire.bus === 'i2c') && real.chip !== named.chip ? 4 : 5;
    await expect(openLiveSource(device).then((source) => source.frames().next())).rejects.toMatchObject({ exitCode });
    expect(same(bus.memory, before)).toBe(true);
  });

  it.each(['miso-high', 'miso-low', 'unplug:0'])('does no harm when %s hides the HS flash', async (faults) => {
    const { device, bus } = simulated('120x84d-r2', { named: '120x84d-r0', faults });
    await expect(device.readMemory(0x10000, {})).rejects.toMatchObject({ exitCode: 4 });
    expect(same(bus.memory, memoryOf('120x84d-r2').bytes)).toBe(true);
  });

  it('still shields an HS flash that has lost its header', async () => {
    const memory = memoryOf('120x84d-r2').bytes.fill(0xff, 0, 0x1000);
    await expect(
      simulated('120x84d-r2', { named: '120x84d-r0', memory }).device.readMemory(0x10000, {}),
    ).rejects.toMatchObject({ exitCode: 5 });
  });

  it('would be caught: the simulator erases its HS flash at an EEPROM command', () => {
    const bus = new SimulatedBus(memoryOf('60x40d').model, { fast: true });
    bus.select('memory');
    expect(() => bus.transfer(Buffer.of(3, 0, 0), Buffer.alloc(3), 1e6)).toThrow(/protocol violation/);
    expect(bus.memory.every((byte) => byte === 0xff)).toBe(true);
  });
});

describe('memory reads', () => {
  it('give nothing if they never agree', async () => {
    const { device, bus } = simulated('80x64d');
    bus.readOut = (byte) => byte ^ Number(bus.random.next() < 0.01);
    await expect(device.readMemory(0x8000, {})).rejects.toMatchObject({ code: 'unstable-reads', exitCode: 4 });
  });

  it('give nothing if the sensor is unplugged half way', async () => {
    const { device, bus } = simulated('80x64d');
    const onProgress = (_, done) => done === 10 && (bus.alive = false);
    await expect(device.readMemory(0x8000, { onProgress })).rejects.toMatchObject({ code: 'no-sensor' });
  });

  it("keep to the HS flash's 10 MHz when the array runs at 13", async () => {
    expect((await takeFrames('60x40d', 1, { speed: 13e6 })).frames).toHaveLength(1);
  });
});

describe('trims', () => {
  it('other than the calibrated ones reach the sensor', async () => {
    const run = await takeFrames('60x40d', 1, {}, { trims: { mbit: 10 } });
    expect(run.source.info.trims).toEqual({
      mbit: 10,
      'ref-cal': 0,
      'bias-top': 12,
      'bias-bottom': 12,
      clk: 21,
      bpa: 12,
    });
    expect(errorsOf(run)[0]).toBeGreaterThan(50);
  });

  it("can be the user's stored ones, which also stand in for erased calibrated ones", async () => {
    const memory = memoryOf('60x40d').bytes.fill(30, 0x62, 0x63);
    expect((await takeFrames('60x40d', 1, { memory }, { storedTrims: 'user' })).source.info.trims.clk).toBe(30);
    expect((await takeFrames('60x40d', 1, { memory: memory.fill(0xff, 0x1a, 0x1e) })).source.info.trims.clk).toBe(30);
  });
});

describe.each(['120x84d-r0', '60x40d'])('faults in mid-capture of a %s', (name) => {
  const conversions = Array.from({ length: 14 }, (_, i) => 24 + i);

  it.each(['unplug', 'stall'])('%s at any conversion keeps the good frames and stops', async (fault) => {
    for (const at of conversions) {
      const run = await takeFrames(name, 20, { faults: `${fault}:${at}` });
      expect(run.error).toMatchObject({ exitCode: 4 });
      // Connecting, warming up and two samples of the offsets come first.
      const spent = (name === '60x40d' ? 2 : 3) + 2 * run.model.blocksPerHalf + 2;
      expect(run.frames).toHaveLength(Math.floor((at - spent) / run.model.blocksPerHalf));
      expect(Math.max(...errorsOf(run))).toBeLessThan(10);
    }
  });

  it('a block of constant bytes anywhere never reaches a frame', async () => {
    for (let at = 4; at < 30; at++) {
      const run = await takeFrames(name, 5, { faults: `constant:${at}`, seed: at });
      expect(run.frames).toHaveLength(5);
      expect(Math.max(...errorsOf(run))).toBeLessThan(10);
    }
  });

  it('a lone bad frame is counted', async () => {
    expect(
      (await takeFrames(name, 6, { faults: 'constant:30' })).frames.filter(({ droppedBefore }) => droppedBefore === 1),
    ).toHaveLength(1);
  });
});

it('does not join a stale block to a frame after its consumer has paused', async () => {
  const { device, bus } = simulated('60x40d');
  const frames = (await openLiveSource(device)).frames();
  await frames.next();
  bus.sleep(5000);
  expect((await frames.next()).value.time).toBeGreaterThan(5);
  await frames.return();
});

describe('the module', () => {
  it.each([['slip:3'], ['constant:3']])('drops and counts the frame with %s', async (faults) => {
    const run = await takeFrames('32x31-spi', 5, { faults });
    expect(run.frames.map(({ droppedBefore }) => droppedBefore)).toEqual([0, 0, 1, 0, 0]);
    expect(Math.max(...errorsOf(run))).toBeLessThan(10);
  });

  it.each(['stall:3', 'unplug:3'])('keeps its last whole frames after %s, and names MCLK', async (faults) => {
    const { frames, error } = await takeFrames('32x31-spi', 9, { faults });
    expect(frames).toHaveLength(3);
    expect(error).toMatchObject({ exitCode: 4, hint: expect.stringContaining('MCLK') });
  });

  it('keeps offsets, ambient and PTAT, and gives signed compensated values', async () => {
    const { source, frames } = await takeFrames('32x31-spi', 1, {}, { stage: 'compensated' });
    expect([...frames[0].offsets]).toEqual(Array.from({ length: 32 }, (_, x) => 8000 + x));
    expect(frames[0]).toMatchObject({ ambient: 2982, ptat: { length: 8 } });
    const { pixels } = new Pipeline({ info: source.info, stage: 'compensated', unit: 'digits' }, {}, quiet).push(
      frames[0],
    ).frame;
    expect(Math.min(...pixels)).toBeLessThan(-200);
  });

  it('refuses a clock that is too slow for its MCLK', async () => {
    const memory = memoryOf('32x31-spi').bytes;
    new DataView(memory.buffer).setUint16(0x59, 4000, true);
    await expect(takeFrames('32x31-spi', 1, { memory, speed: 640_000 })).rejects.toMatchObject({ code: 'bad-speed' });
  });
});

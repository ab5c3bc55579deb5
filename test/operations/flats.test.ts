import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { capture } from '../../src/operations/capture/capture.js';
import { readLimits, testUnit } from '../../src/operations/test/test-unit.js';
import { reportYield } from '../../src/operations/yield/yield.js';
import { expectFailure, htpa, HTPA, ok, run, text, words } from '../support/cli.js';
import { benchFaultsOf, faultsOf, flatUnit, judgeFrames, outcomeOf } from '../support/flats.js';
import { startKit } from '../support/kit.js';
import { memoryOf } from '../support/sim.js';

const MEMORY = memoryOf('32x32d');
const unit = (options, seed = 1) => flatUnit(MEMORY, planckTable(), seed, options);
const sim = (faults = '', seed = 1) => ({ model: '32x32d', sim: { fast: true, faults, seed } });
const record = (output, celsius, faults = '', seed = 1, frames = 16) =>
  capture({ ...sim(`black-body:${celsius},${faults}`, seed), frames, output });
const measurement = ({ measurements }, name) => measurements.find((each) => each.name === name);

describe('on two flats', () => {
  it.each([[[25, 80]], [[100, 10]]])('a healthy unit passes at %j °C', async (temperatures) => {
    expect(await outcomeOf(unit(), temperatures)).toBe('PASS');
  });

  it.each(Object.entries(faultsOf(MEMORY.model)))('%s fails, and is named', async (_, [fault, words]) => {
    const outcome = await outcomeOf(unit(fault));
    expect([outcome.slice(0, 4), outcome]).toEqual(['FAIL', expect.stringMatching(words)]);
  });

  it.each(Object.entries(benchFaultsOf(MEMORY.model)))('%s is an ERROR', async (_, [fault, code]) => {
    expect(await outcomeOf(unit(fault))).toBe(code);
  });

  it.each([
    ['flats-too-close', {}, [25, 31]],
    ['flat-too-short', { frames: 5 }, [25, 80]],
    ['flat-outside-table', { kelvin: (_, __, ___, celsius) => (celsius > 50 ? NaN : 0) }, [25, 80]],
  ])('the bench can be at fault with %s', async (code, options, temperatures) => {
    expect(await outcomeOf(unit(options), temperatures)).toBe(code);
  });

  it('dust is named where the cold flat is the one that is far from the ambient', async () => {
    expect(await outcomeOf(unit(faultsOf(MEMORY.model)['a broad shadow of dust'][0]), [-10, 27])).toMatch(
      /^FAIL.*shadow/,
    );
  });

  it('a target that just misses a corner is an ERROR', async () => {
    expect(await outcomeOf(unit({ kelvin: (x, y, _, celsius) => (celsius > 50 && x + y < 2 ? -25 : 0) }))).toBe(
      'flat-uneven',
    );
  });

  it('the limits on each pixel can be changed', async () => {
    const weak = { response: (x, y) => (x === 9 && y === 9 ? 0.7 : 1) };
    expect(await outcomeOf(unit(weak), [25, 80], { maxResponseErrorPercent: 40 })).toBe('PASS');
    expect(await outcomeOf(unit(weak), [25, 80], { maxNewBadPixels: 1 })).toBe('PASS');
  });

  it('a pixel that the lens leaves dark is named as too dim, and not failed', async () => {
    const { model, bytes } = memoryOf('32x32d');
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    // PixC runs from the float at 0 to the one at 4, and the first Pij is that of the top left corner.
    view.setFloat32(0, view.getFloat32(4, true) / 100, true);
    view.setUint16(0x1740, 0, true);
    const { info, at } = flatUnit({ model, bytes }, planckTable(), 1);
    const { badPixels, flats, notTested } = await judgeFrames(info, [25, 80].map(at));
    expect([badPixels, flats.tooDim]).toEqual([[], expect.arrayContaining([{ x: 0, y: 0 }])]);
    expect(notTested.join()).toMatch(/too dim to judge/);
  });
});

describe('two recordings', () => {
  it('need no limits, come in either order, and leave one record with three maps', async () => {
    await record('cold.mcap', 25);
    await record('hot.mcap', 80);
    const { json } = ok('test hot.mcap cold.mcap --json');
    expect(json).toMatchObject({
      outcome: 'PASS',
      flats: { coldC: expect.closeTo(25, 0), hotC: expect.closeTo(80, 0) },
    });
    expect(Object.keys(json.hashes)).toEqual(['capture-1.mcap', 'capture-2.mcap', 'memory.bin', 'report.html']);
    expect(text(join(json.folder, 'report.html'))).toMatch(
      /Not tested: accuracy[^]*Response map[^]*Offset map[^]*Noise map/,
    );
    expect(json.steps).toMatchObject([
      { name: 'hot flat', input: 'hot.mcap' },
      { name: 'cold flat', input: 'cold.mcap' },
    ]);
    const limits = {
      steps: [
        { name: 'c', flat: 'cold', regions: [{ expectC: 25 }] },
        { name: 'h', flat: 'hot' },
      ],
    };
    expect((await testUnit({ input: ['hot.mcap', 'cold.mcap'], limits })).outcome).toBe('PASS');
    expectFailure(htpa('test hot.mcap'), 2, /--limits is missing/);
    expectFailure(htpa('test hot.mcap hot.mcap'), 4, /Make the hot flat hotter/);
  });

  it('of two sensors are an ERROR, even with one device ID', async () => {
    await record('cold.mcap', 25);
    await record('hot.mcap', 80, '', 2);
    await expect(testUnit({ input: ['cold.mcap', 'hot.mcap'] })).rejects.toMatchObject({
      code: 'different-units',
      result: { outcome: 'ERROR' },
    });
  });

  it('fail if either is marked invalid', async () => {
    await record('cold.mcap', 25);
    await capture({ ...sim('black-body:80'), trims: { bpa: 9 }, frames: 16, output: 'hot.mcap' });
    const tested = await testUnit({ input: ['cold.mcap', 'hot.mcap'] });
    expect(measurement(tested, 'trim or table mismatches').status).toBe('fail');
    expect(tested.caveats.join()).toMatch(/INVALID/);
  });

  it('do not pass over limits that need a scene, nor one scene over those that need flats', async () => {
    await expect(testUnit({ input: ['a', 'b'], limits: { regions: [{ expectC: 50 }] } })).rejects.toMatchObject({
      code: 'bad-limits',
    });
    await expect(testUnit({ input: 'a', limits: { maxOffsetK: 2 } })).rejects.toMatchObject({ code: 'bad-limits' });
  });
});

describe('the simulator', () => {
  it.each([
    ['shading:4', 'PASS', /^$/],
    ['blind:4', 'FAIL', /16 pixels.* blind/],
    ['weak:30', 'FAIL', /weak/],
    ['dust:40', 'FAIL', /shadow/],
    ['band:8', 'FAIL', /rows 16 to 17 reads 8.0 K too high/],
    ['noisy:5', 'FAIL', /times the usual noise/],
    ['jumping:12', 'FAIL', /jumps by 12/],
    ['frozen', 'FAIL', /does not change/],
  ])('with %s gives %s', async (faults, outcome, reason) => {
    const tested = await testUnit({ ...sim(faults), flats: { min: 25, max: 80 }, limits: { frames: 16 } });
    const errors = tested.findings.filter(({ severity }) => severity === 'error').map(({ message }) => message);
    expect([tested.outcome, errors.join(' ')]).toEqual([outcome, expect.stringMatching(reason)]);
  });

  it('with half of its response fails against known temperatures, and otherwise says that this was not tested', async () => {
    const tested = await testUnit({ ...sim('gain:-50'), flats: { min: 25, max: 80 }, limits: { frames: 8 } });
    // Half of the radiance between 25 and 80 °C is that of 55 °C.
    expect(measurement(tested, 'gain error')).toMatchObject({ status: 'fail', value: expect.closeTo(-45, -1) });
    expect(measurement(tested, 'offset error').status).toBe('pass');
    expect((await testUnit(sim('gain:-50'))).notTested.join()).toMatch(/loss of response in all pixels alike/);
  });
});

describe('steps', () => {
  const LIMITS = {
    frames: 8,
    steps: [
      { name: 'cold', flat: 'cold', expectC: 20 },
      { name: 'hot', flat: 'hot', expectC: 90, prompt: 'Open the shutter.' },
      {
        name: '<focus>',
        maxEdgeWidthPx: 2.5,
        frames: 10,
        regions: [{ name: 'plate', x: 23, y: 7, width: 3, height: 4, expectC: 50 }],
      },
    ],
  };

  it('are prompted for in order, and make one verdict with their own limits', async () => {
    const prompts = [];
    const tested = await testUnit({ ...sim(), limits: LIMITS, onPrompt: ({ prompt }) => prompts.push(prompt) > 0 });
    expect(prompts).toEqual([
      expect.stringMatching(/cold flat \(20 °C\)/),
      'Open the shutter.',
      expect.stringMatching(/<focus>/),
    ]);
    expect(tested.outcome).toBe('PASS');
    const frames = tested.measurements.filter(({ name }) => name === 'frames').map(({ step, value }) => [step, value]);
    expect(frames).toEqual([
      ['cold', 8],
      ['hot', 8],
      ['<focus>', 10],
    ]);
    expect(text(join(tested.folder, 'report.html'))).not.toContain('<focus>');
    const blurred = await testUnit({ ...sim('blur:6'), limits: LIMITS });
    expect(measurement(blurred, 'edge width')).toMatchObject({ step: '<focus>', status: 'fail' });
  });

  it('are no PASS where one did not run', async () => {
    const error = await testUnit({ ...sim(), limits: LIMITS, onPrompt: ({ name }) => name !== '<focus>' }).catch(
      (cause) => cause,
    );
    expect(error).toMatchObject({ code: 'step-not-run', exitCode: 4 });
    expect(JSON.parse(readFileSync(join(error.result.folder, 'record.json'), 'utf8'))).toMatchObject({
      outcome: 'ERROR',
      steps: [{ capture: 'capture-1.mcap' }, { capture: 'capture-2.mcap' }, { capture: null }],
    });
    await expect(testUnit({ input: ['a', 'b'], limits: LIMITS })).rejects.toMatchObject({ code: 'usage' });
  });

  it('on a real sensor wait for a line of input each', () => {
    const test = (input) => run([...HTPA, ...words('test --model 32x32d --i2c /dev/i2c-99')], { input });
    expectFailure(test(''), 4, /cold flat: Fill.*press Enter[^]*did not run/);
    expect(test('\n').stderr).toMatch(/i2c-99/);
  });

  it('with no edge in view are an ERROR, and not a unit out of focus', async () => {
    await expect(testUnit({ ...sim('black-body:30'), limits: { frames: 2, maxEdgeWidthPx: 2 } })).rejects.toMatchObject(
      { code: 'no-edge' },
    );
  });

  it.each([
    [[{ name: 'a', flat: 'cold' }], /one cold and one hot/],
    [
      [
        { name: 'a', flat: 'cold', expectC: 80 },
        { name: 'b', flat: 'hot', expectC: 20 },
      ],
      /the cold one lower/,
    ],
    [[{ name: 'a' }, { name: 'a' }], /a name twice/],
    [[], /must not be empty/],
  ])('%j are refused', async (steps, message) => {
    await expect(testUnit({ ...sim(), limits: { steps } })).rejects.toThrow(message);
  });
});

it('a memory that has changed since first sight fails its limit, and one without a history is not judged', async () => {
  const memory = memoryOf('60x40d').bytes;
  // The history keeps no memory that has the simulator's label.
  memory.fill(0xff, Buffer.from(memory).indexOf('SIMULATED'), Buffer.from(memory).indexOf('SIMULATED') + 9);
  const { address } = await startKit('60x40d', { memory });
  const test = (options) =>
    testUnit({ kit: address, kitTemperatures: true, limits: { frames: 2, maxMemoryChanges: 0 }, ...options });
  expect(measurement(await test(), 'changed memory').status).toBe('pass');
  memory[0x7000] ^= 1;
  expect(await test()).toMatchObject({
    outcome: 'FAIL',
    findings: expect.arrayContaining([expect.objectContaining({ code: 'changed-memory' })]),
  });
  await expect(test({ history: false })).rejects.toMatchObject({ code: 'no-history-kept' });
});

it('limits are proposed from ten good units, and not from fewer', async () => {
  const options = (seed, faults) => ({
    model: '8x8d',
    sim: { fast: true, seed, faults: `black-body:40,${faults ?? ''}` },
    serial: `S${seed}`,
  });
  const limits = { frames: 16, regions: [{ name: 'all', expectC: 40 }] };
  const netds = [];
  for (let seed = 1; seed <= 10; seed++) {
    if (seed === 10) {
      await testUnit({ ...options(99, 'gain:-50'), limits });
      await expect(reportYield('htpa-records', { propose: 'new.json' })).rejects.toMatchObject({
        code: 'too-few-units',
        message: expect.stringMatching(/has 9/),
      });
    }
    netds.push(measurement(await testUnit({ ...options(seed), limits }), 'NETD').value);
  }
  expect((await reportYield('htpa-records', { propose: 'new.json' })).proposal.units).toBe(10);
  const mean = netds.reduce((a, b) => a + b) / 10;
  const sigma = Math.sqrt(netds.reduce((sum, each) => sum + (each - mean) ** 2, 0) / 9);
  const [region] = readLimits('new.json').regions;
  expect(region.expectC).toBe(40);
  expect(region.maxNetdMk / Math.max(mean + 5 * sigma, 1.2 * Math.max(...netds))).toBeCloseTo(1, 1);
  expect(text('new.json')).toMatch(/^\/\/ Proposed from 10 SIMULATED units: 5 standard deviations/);
  expect((await testUnit({ ...options(11), limits: 'new.json' })).outcome).toBe('PASS');
});

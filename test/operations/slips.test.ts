// What a tired operator gets wrong.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { writeField } from '../../src/core/calibration/fields.js';
import { differsThroughout } from '../../src/core/calibration/same-sensor.js';
import { findModel } from '../../src/core/models/naming.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { calibrate } from '../../src/operations/calibrate/calibrate.js';
import { capture } from '../../src/operations/capture/capture.js';
import { measure } from '../../src/operations/measure/measure.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { reportYield } from '../../src/operations/yield/yield.js';
import { SensorHistory } from '../../src/session/history/store.js';
import { expectFailure, htpa, ok, SIM, text } from '../support/cli.js';
import { expectRefusal, sim, writeGrid } from '../support/operations.js';
import { writeScene } from '../support/scenes.js';
import { codes, memoryOf, same } from '../support/sim.js';
import { restoring, writeTo } from '../support/writes.js';

const warnings = ({ findings }) => codes(findings, 'warning');
const messageOf = ({ findings }, wanted) => findings.find(({ code }) => code === wanted)?.message;
const expecting = (expectC, rest = {}) => ({ frames: 8, regions: [{ expectC, toleranceK: 2 }], ...rest });
const testAt = (celsius, serial, { limits = expecting(celsius), faults = '', seed } = {}) =>
  testUnit({ ...sim('16x16d', { seed, faults: `black-body:${celsius},${faults}` }), limits, serial });

/** Two parts that have one ID. */
const twins = (model) => [1, 2].map((seed) => memoryOf(model, { deviceId: 1234 }, seed));

function sceneOptions(memory) {
  writeFileSync('own.bin', memory.bytes);
  writeFileSync('t.csv', formatCsvTable(planckTable()));
  return { calibration: 'own.bin', table: 't.csv' };
}

describe('a unit that failed the hot bench', () => {
  it('is not good for having passed the cold one, and is once it passes the hot one', async () => {
    const outcomes = [await testAt(90, 'A', { faults: 'gain:-8' }), await testAt(25, 'A', { faults: 'gain:-8' })];
    expect(outcomes.map(({ outcome }) => outcome)).toEqual(['FAIL', 'PASS']);
    const report = await reportYield('htpa-records');
    expect(report).toMatchObject({ units: 1, finalYield: 0, tests: [{ finalYield: 0 }, { finalYield: 1 }] });
    expect(warnings(report)).toContain('failure-stands');
    const reordered = { regions: [{ toleranceK: 2, expectC: 90 }], version: 1, frames: 8 };
    await testAt(90, 'A', { limits: reordered });
    expect(await reportYield('htpa-records')).toMatchObject({ firstPassYield: 0, finalYield: 1, tests: { length: 2 } });
  });

  it('did not pass at once, in whichever order it took them', async () => {
    await testAt(25, 'A');
    await testAt(90, 'A', { faults: 'gain:-8' });
    await testAt(25, 'B', { seed: 2 });
    const report = await reportYield('htpa-records');
    expect([report.firstPassYield, report.finalYield]).toEqual([0.5, 0.5]);
    expect(messageOf(report, 'test-missed')).toMatch(/serial B/);
  });

  it('is not cleared by flats whose temperatures are left out', async () => {
    const flats = (rest) => testUnit({ ...sim('16x16d', { faults: 'gain:-20' }), serial: 'A', ...rest });
    expect([(await flats({ flats: { min: 25, max: 80 } })).outcome, (await flats()).outcome]).toEqual(['FAIL', 'PASS']);
    expect((await reportYield('htpa-records')).finalYield).toBe(0);
  });
});

describe('a failure', () => {
  const finalYield = async () => (await reportYield('htpa-records')).finalYield;

  it('is not cleared by an older recording, nor by another emissivity', async () => {
    await capture({ ...sim('16x16d', { faults: 'black-body:90' }), frames: 8, output: 'old.mcap' });
    await testAt(90, 'A', { faults: 'gain:-8' });
    const retest = (rest) => testUnit({ limits: expecting(90), serial: 'A', ...rest });
    expect((await retest({ input: 'old.mcap' })).outcome).toBe('PASS');
    const faults = 'black-body:90,gain:-8';
    expect((await retest({ ...sim('16x16d', { faults }), emissivity: 0.92 })).outcome).toBe('PASS');
    expect(await reportYield('htpa-records')).toMatchObject({ finalYield: 0, failedUnits: [{ unit: 'A' }] });
  });

  it('is cleared on flats that the thermometer reads a little differently', async () => {
    await testUnit({ ...sim('16x16d', { faults: 'weak:40' }), serial: 'A', flats: { min: 25, max: 80 } });
    expect(await finalYield()).toBe(0);
    await testUnit({ ...sim('16x16d'), serial: 'A', flats: { min: 25.1, max: 79.9 } });
    expect(await finalYield()).toBe(1);
  });

  it('is named when another sensor passes under its serial', async () => {
    await testAt(90, 'A', { faults: 'gain:-8' });
    expect(messageOf(await testAt(90, 'A', { seed: 2 }), 'serial-shared')).toMatch(/4000000001.*FAIL/);
  });

  it('may hide behind a pass from before a correction', async () => {
    await testAt(90, 'A');
    writeFileSync('tuned.bin', memoryOf('16x16d', { globalGain: 9500 }).bytes);
    const options = { ...sim('16x16d', { faults: 'black-body:25' }), calibration: 'tuned.bin' };
    await testUnit({ ...options, limits: expecting(25), serial: 'A' });
    expect(warnings(await reportYield('htpa-records'))).toContain('calibrations-differ');
  });
});

describe('a sensor that is left in the socket', () => {
  it('is named by its earlier serial, and a retest is not', async () => {
    const runs = [await testAt(25, 'A'), await testAt(25, 'A '), await testAt(25, 'B')];
    expect(runs.map((run) => messageOf(run, 'sensor-shared'))).toEqual([
      undefined,
      undefined,
      expect.stringMatching(/"A"/),
    ]);
    expect(messageOf(await reportYield('htpa-records'), 'sensor-shared')).toMatch(/4000000001 as "A", "B"/);
  });

  it('is known in a record that has no fingerprint', async () => {
    const path = `${(await testAt(25, 'A')).folder}/record.json`;
    writeFileSync(path, JSON.stringify({ ...JSON.parse(text(path)), sensorFingerprint: undefined }));
    expect(warnings(await testAt(25, 'B'))).toContain('sensor-shared');
    expect(warnings(await reportYield('htpa-records'))).toContain('sensor-shared');
  });

  it('is told from another part with its ID, and is known after a correction', async () => {
    const judge = (memory, serial, celsius = 25) =>
      testUnit({
        ...sceneOptions(memory),
        input: writeScene('a.bds', memory, () => celsius),
        limits: expecting(25),
        serial,
      });
    const [first, second] = twins('60x40d');
    for (const run of [await judge(first, 'A'), await judge(second, 'B'), await reportYield('htpa-records')])
      expect(warnings(run)).not.toContain('sensor-shared');
    writeField(first.bytes, first.model.fields.globalGain, [10_000]);
    expect(messageOf(await judge(first, 'C'), 'sensor-shared')).toMatch(/as "A"/);

    rmSync('htpa-records', { recursive: true });
    await judge(first, undefined, 40);
    await judge(second, undefined);
    expect(await reportYield('htpa-records')).toMatchObject({ units: 2, finalYield: 0.5 });
  });
});

describe('calibrate', () => {
  const stored = memoryOf('60x40d');

  it('says what one point assumes, and the errors that it names are those that the part then has', async () => {
    const part = memoryOf('60x40d', { globalOff: 29 });
    const inputs = sceneOptions(stored);
    const points = [{ file: writeScene('p.bds', part, () => 60), celsius: 60 }];
    const message = messageOf(await calibrate({ ...inputs, points, output: 'tuned.bin' }), 'one-point');
    expect(message).toMatch(/offset is assumed to be right, and the error of -2.5 K is put down to the gain/);
    const claims = [...message.matchAll(/([\d.]+) K at (\d+) °C/g)].map((match) => match.slice(1).map(Number));
    expect(claims.map(([, celsius]) => celsius)).toEqual([25, 100, 200]);
    for (const [errorK, celsius] of claims) {
      const input = writeScene('x.bds', part, () => celsius, { frames: 2 });
      const { mean } = await measure({ ...inputs, calibration: 'tuned.bin', input, output: `${celsius}.csv` });
      expect(Math.abs(Math.abs(mean - celsius) - errorK)).toBeLessThan(0.2);
    }
  });

  it('assumes nothing with two points', async () => {
    const points = [30, 100].map((celsius) => ({ file: writeScene(`${celsius}.bds`, stored, () => celsius), celsius }));
    expect(warnings(await calibrate({ ...sceneOptions(stored), points, output: 't.bin' }))).not.toContain('one-point');
  });

  const step = (file, celsius, rest) => calibrate({ points: [{ file, celsius }], output: `${celsius}.bin`, ...rest });

  it("measures a second step from the capture's own memory, on any computer", async () => {
    await capture({ ...sim('60x40d', { faults: 'gain:-25,black-body:50' }), frames: 12, output: 'a.mcap' });
    await step('a.mcap', 47);
    rmSync('.data', { recursive: true });
    await expectRefusal(step('a.mcap', 50, { calibration: '47.bin' }), 5, /change by -25(\.\d)? % from the factory's/);
  });

  it.each(['an earlier correction', 'the history'])('or, where the frames have no memory, from %s', async (source) => {
    const inputs = sceneOptions(stored);
    writeScene('a.bds', memoryOf('60x40d', { globalGain: 7800 }), () => 50);
    await step('a.bds', 47, inputs);
    writeFileSync('copy.bin', readFileSync('47.bin'));
    if (source === 'the history') {
      rmSync('.data', { recursive: true });
      SensorHistory.namedAfter(stored).add(stored.bytes, 'read');
    }
    await expectRefusal(step('a.bds', 50, { ...inputs, calibration: 'copy.bin' }), 5, /from the factory's 10400/);
    await step('a.bds', 46, { ...inputs, calibration: 'copy.bin' });
  });
});

describe("a dump with the sensor's ID", () => {
  it.each(['80x64d', '32x32d', '16x16d', '8x8d'])('of a %s is refused if all of its data differs', async (name) => {
    const [own, other] = twins(name);
    const memory = new Uint8Array(own.model.chipSize).fill(0xff);
    memory.set(own.bytes);
    const { error } = await writeTo(name, memory, restoring(other.bytes));
    expect([error.code, error.exitCode]).toEqual(['wrong-sensor', 5]);
    expect(same(memory.subarray(0, own.bytes.length), own.bytes)).toBe(true);
    await writeTo(name, memory, restoring(other.bytes, { allowDifferentData: true }));
    expect(same(memory.subarray(0, own.bytes.length), other.bytes)).toBe(true);
  });

  const { address: start } = findModel('32x32d').fields.thGrad;
  const [own, other] = twins('32x32d');
  const damaged = ({ model, bytes }, edit) => ({
    model,
    bytes: bytes.map((byte, at) => (at < start ? byte : edit(byte, at))),
  });

  it.each([
    ['all erased', () => 0xff],
    ['all zeros', () => 0],
    ['a fill that repeats', (_, at) => [0xde, 0xad, 0xbe, 0xef][at % 4]],
    ['every other word erased', (byte, at) => (at & 2 ? 0xff : byte)],
    ['a wrong bit in one byte of twenty', (byte, at) => (at % 20 ? byte : byte ^ 4)],
    ["nine tenths another's", (byte, at) => (at < start + 620 ? byte : other.bytes[at])],
  ])('is its own where the data is %s', (_, edit) => {
    expect(differsThroughout(damaged(own, edit), own.bytes)).toBe(false);
  });

  it("is another's even where the sensor is damaged too", () => {
    expect(
      differsThroughout(
        damaged(own, (byte, at) => (at % 1000 < 500 ? 0xff : byte)),
        other.bytes,
      ),
    ).toBe(true);
  });

  it('is no calibration for its frames', async () => {
    writeFileSync('other.bin', memoryOf('60x40d', { deviceId: 4_000_000_001 }, 2).bytes);
    await expectRefusal(capture({ ...sim(), frames: 1, calibration: 'other.bin', output: 'a.csv' }), 5, /another/);
  });
});

describe('a value in another unit', () => {
  const doubt = async (options) =>
    messageOf(
      await capture({ ...sim('8x8d'), frames: 1, emissivity: 0.95, output: 'a.csv', ...options }),
      'suspect-unit',
    );

  it.each([
    [{ reflected: 295 }, /295 K, give 21.8/],
    [{ reflected: 72 }, /72 °F, give 22.2/],
    [{ windowTransmission: 0.9, windowTemperature: 300 }, /window-temperature .* 300 K, give 26.8/],
    [{ emissivity: 0.0095 }, /95 %, give 0.95/],
    [{ emissivity: 0.095 }, /95 %, give 0.95/],
    [{ range: { min: 290, max: 320 } }, /290 to 320 °C/],
  ])('gets a warning: %j', async (options, pattern) => expect(await doubt(options)).toMatch(pattern));

  it.each([
    { reflected: 22 },
    { reflected: -20 },
    { reflected: 150 },
    { emissivity: 0.5 },
    { range: { min: 0, max: 30 } },
  ])('is not suspected in %j', async (options) => expect(await doubt(options)).toBeUndefined());

  it.each([
    [expecting(122), /expectC .* 122 °F, give 50/],
    [expecting(323), /323 K, give 49.8/],
    [expecting(50, { maxAmbientC: 313 }), /maxAmbientC .* 313 K/],
    [{ frames: 8, regions: [{ expectC: 50, toleranceK: 500 }] }, /500 mK, give 0.5/],
    [expecting(60, { maxAmbientC: 85 }), undefined],
  ])('in the limits %j', async (limits, pattern) => {
    const message = messageOf(await testAt(50, 'A', { limits }), 'suspect-unit');
    expect(message).toEqual(pattern && expect.stringMatching(pattern));
  });

  it('gets a warning in a setting, a point and a look-up', () => {
    expect(ok('config set reflected=295').stderr).toMatch(/295 K/);
    ok('config unset reflected');
    ok('capture', SIM, '--sim-fault black-body:50 -n 8 -o a.mcap');
    expectFailure(htpa('calibrate --point a.mcap=122 -o t.bin'), 5, /122 °F, give 50/);
    writeFileSync('t.csv', formatCsvTable(planckTable()));
    expect(htpa('lut check t.csv --at 100,25').stderr).toMatch(/25 °C, give 2982/);
  });
});

it('measure returns the figures of each region, as it is after turning', () => {
  const frameOf = (base) => Array.from({ length: 8 }, (_, y) => Array.from({ length: 8 }, (_, x) => base + x + 10 * y));
  writeGrid('a.csv', [frameOf(10), frameOf(14)]);
  const { regions } = ok(
    'measure a.csv --input-unit C --model 8x8d --rotate 180 --region r=0,0,2,1 --pixel 7,7 -o m.csv --json',
  ).json;
  expect(regions).toMatchObject([
    { name: 'r', x: 0, width: 2, min: 86, mean: 88.5, max: 91 },
    { name: 'x7y7', min: 10, mean: 12, max: 14 },
  ]);
  const live = ok('measure', SIM, '--sim-fault black-body:50 -n 4 -o l.csv --json').json;
  expect(live.regions[0].mean).toBeCloseTo(50, 0);
});

it.each(['measure --sim=yes', 'test --sim=yes', 'flash verify --sim=1', 'convert --overwrite=false -o a.csv'])(
  'a switch with a value is refused in %s',
  (line) => expectFailure(htpa(line), 2, /takes no value/),
);

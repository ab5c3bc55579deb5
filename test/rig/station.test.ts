// A station with its start button and its two lamps, through the GPIO character device.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { succeeded, until } from '../support/cli.js';
import { LINES } from './board.js';
import { startRig } from './rig.js';
import { Sensor } from './sensor.js';

const MODEL = '80x64d';
const PANEL = `--start-gpio ${LINES.start} --pass-gpio ${LINES.pass} --fail-gpio ${LINES.fail}`;
const REGION = { name: 'body', x: 20, y: 15, width: 20, height: 10, expectC: 50, toleranceK: 1 };
/** More than htpa needs to trust a level. */
const POLLS = 5;

const facing = (celsius, seed) => new Sensor(MODEL, { seed, faults: `black-body:${celsius}` });

class Operator {
  isPressing = false;
  polls = 0;
  /** Each time that a lamp lit, with the number of transfers that the sensor in the socket had had by then. */
  flashes = [];
  lamps = {};

  constructor(rig) {
    this.rig = rig;
    // The button closes to ground. While it is open, only a pull-up makes the line high.
    rig.gpio.inputs[LINES.start] = () => (this.polls++, this.isPressing ? 0 : undefined);
    for (const lamp of ['pass', 'fail'])
      rig.gpio.outputs[LINES[lamp]] = (level) => {
        if (level) this.flashes.push([lamp, rig.sensor?.transfers]);
        this.lamps[lamp] = level;
      };
    writeFileSync('limits.json', JSON.stringify({ frames: 4, regions: [REGION] }));
    this.station = rig.start('station --limits limits.json --table table.csv --json', PANEL);
  }

  get units() {
    return this.station.output.stdout.split('\n').slice(0, -1).map(JSON.parse);
  }

  async until(condition) {
    const { child, done } = this.station;
    await until(() => condition() || child.exitCode !== null || child.signalCode !== null);
    if (!condition()) expect.fail(`The station has ended. ${(await done).stderr}`);
  }

  async wait() {
    const due = this.polls + POLLS;
    await this.until(() => this.polls >= due);
  }

  /** Returns once the station waits for the button. */
  async scan(serial, sensor) {
    this.rig.sensor = sensor;
    this.flashes = [];
    this.station.child.stdin.write(`${serial}\n`);
    await this.wait();
  }

  /** Returns the unit's record. */
  async press() {
    expect(this.rig.gpio.held.get(LINES.start)).toMatchObject({ direction: 'in', pull: 'up' });
    const count = this.units.length;
    this.isPressing = true;
    await this.until(() => this.units.length > count);
    this.isPressing = false;
    return this.units[count];
  }

  async leave() {
    this.station.child.stdin.end();
    succeeded(await this.station.done);
    expect(this.lamps).toEqual({ pass: 0, fail: 0 });
  }
}

it('lights a lamp only for a verdict, as sensors are swapped', async ({ skip }) => {
  const rig = startRig(skip, MODEL);
  const operator = new Operator(rig);
  await operator.until(() => rig.gpio.requests.length >= 3);
  expect(rig.gpio.requests.toSorted((a, b) => a.line - b.line)).toMatchObject([
    { line: LINES.start, direction: 'in', pull: 'up' },
    { line: LINES.pass, direction: 'out', pull: 'down', level: 0 },
    { line: LINES.fail, direction: 'out', pull: 'down', level: 0 },
  ]);
  expect(operator.flashes).toEqual([]);
  for (const [seed, celsius, outcome, lamp] of [
    [1, 50, 'PASS', 'pass'],
    [2, 45, 'FAIL', 'fail'],
    [3, 50, 'PASS', 'pass'],
  ]) {
    const sensor = facing(celsius, seed);
    await operator.scan(`A-${seed}`, sensor);
    expect([operator.lamps, sensor.transfers]).toEqual([{ pass: 0, fail: 0 }, 0]);
    expect(await operator.press()).toMatchObject({ serial: `A-${seed}`, outcome, deviceId: 4_000_000_000 + seed });
    expect(operator.flashes).toEqual([[lamp, sensor.transfers]]);
    expect(operator.lamps).toEqual({ pass: 0, fail: 0, [lamp]: 1 });
    expect([sensor.awake, rig.gpio.held.has(LINES.select)]).toEqual([false, false]);
  }
  await operator.leave();
});

it('starts no test for a button that is stuck, and blinks FAIL for an empty socket', async ({ skip }) => {
  const rig = startRig(skip, MODEL);
  const operator = new Operator(rig);
  operator.isPressing = true;
  await operator.scan('A-1', undefined);
  expect([operator.units, operator.flashes, rig.gpio.requests.length]).toEqual([[], [], 3]);
  operator.isPressing = false;
  await operator.wait();
  expect(await operator.press()).toMatchObject({ outcome: 'ERROR', error: { code: 'no-sensor' } });
  await operator.until(() => operator.flashes.length >= 2);
  await operator.leave();
  expect(new Set(operator.flashes.map(([lamp]) => lamp))).toEqual(new Set(['fail']));
});

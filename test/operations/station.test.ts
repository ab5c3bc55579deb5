import { readdirSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { htpaError } from '../../src/core/errors.js';
import { RunFiles } from '../../src/formats/io/run-files.js';
import * as hardware from '../../src/hw/open-sensor.js';
import * as gpio from '../../src/hw/transports/gpio/gpio.js';
import { runStation } from '../../src/operations/station/station.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { reportYield } from '../../src/operations/yield/yield.js';
import { text, until } from '../support/cli.js';
import { expectRefusal, sim } from '../support/operations.js';

const AT_50 = { frames: 8, regions: [{ expectC: 50, toleranceK: 1 }] };
const STEPS = { frames: 8, steps: [{ name: 'one' }, { name: 'two', prompt: 'Turn it.' }] };

afterEach(() => vi.restoreAllMocks());

/** Puts a sensor with the next of these simulator options into the socket for each connection. */
function fitInTurn(...sensors) {
  const open = hardware.openConnection;
  vi.spyOn(hardware, 'openConnection').mockImplementation((options, ...rest) => {
    const { faults = '', ...sensor } = sensors.shift();
    return open({ ...options, ...sim('16x16d', { ...sensor, faults: `${faults},black-body:50` }) }, ...rest);
  });
}

async function shiftOf(serials, options = {}) {
  const units = [];
  const shift = await runStation({
    ...sim('16x16d'),
    limits: AT_50,
    serials,
    onUnit: (unit) => void units.push(unit),
    ...options,
  });
  return { units, shift, outcomes: units.map(({ outcome }) => outcome) };
}

it('saves the record that a single test would, before it tells of the unit', async () => {
  const options = { ...sim('16x16d', { seed: 7, faults: 'black-body:50' }), limits: AT_50, operator: 'O' };
  const single = await testUnit({ ...options, serial: 'A', records: 'single' });
  let saved;
  await runStation({
    ...options,
    serials: ['', ' A\r'],
    onUnit: ({ folder }) => void (saved = text(`${folder}/record.json`)),
  });
  const timeless = (json) => ({
    ...JSON.parse(json),
    startedAt: 0,
    finishedAt: 0,
    hashes: Object.keys(JSON.parse(json).hashes),
  });
  expect(timeless(saved)).toEqual(timeless(text(`${single.folder}/record.json`)));
});

it('judges each unit by itself, goes on after an ERROR, and counts a retest as the yield does', async () => {
  const [empty, pulledOut] = [{ faults: 'miso-high' }, { seed: 3, faults: 'unplug:12' }];
  fitInTurn({ seed: 1, faults: 'gain:-20' }, empty, { seed: 2 }, pulledOut, { seed: 1 }, { seed: 4, faults: 'frozen' });
  const { units, shift, outcomes } = await shiftOf(['A', 'B', 'B', 'C', 'A', 'D']);
  expect(outcomes).toEqual(['FAIL', 'ERROR', 'PASS', 'ERROR', 'PASS', 'FAIL']);
  expect([units[2], units[4]]).toMatchObject([
    { serial: 'B', deviceId: 4_000_000_002, findings: [] },
    { serial: 'A', deviceId: 4_000_000_001, findings: [] },
  ]);
  const counts = { units: 3, firstPassUnits: 1, finalPassUnits: 2, runs: 6, errorRuns: 2 };
  expect([shift, await reportYield('htpa-records')]).toMatchObject([counts, counts]);
});

it('gives no PASS for a record that the disk did not take', async () => {
  const write = RunFiles.prototype.write;
  let isFull = true;
  vi.spyOn(RunFiles.prototype, 'write').mockImplementation(function (path, ...rest) {
    if (isFull && path.endsWith('record.json')) throw htpaError('cannot-write', 'The disk is full.', '');
    return write.call(this, path, ...rest);
  });
  fitInTurn({}, {});
  const { units, outcomes } = await shiftOf(
    (function* () {
      yield 'A';
      isFull = false;
      yield 'A';
    })(),
  );
  expect(outcomes).toEqual(['ERROR', 'PASS']);
  expect(readdirSync(units[0].folder)).not.toContain('report.html');
});

it('refuses a serial that matches the pattern only in part, and tests nothing', async () => {
  const { units } = await shiftOf(['A-12345', 'xA-1234', 'B'.repeat(300)], { serialPattern: 'A-\\d{4}|B+' });
  expect(units.map(({ error, folder }) => [error.code, folder])).toEqual(Array(3).fill(['bad-serial', undefined]));
});

it.each([
  [{ serialPattern: 'a)(b' }, 2, /pattern is not valid/],
  [{ limits: { frames: 0 } }, 3, /frames/],
  [{ limits: { regions: [{ x: 16 }] } }, 3, /outside the 16x16/],
  [{ sim: false, model: undefined }, 2, /No model/],
  [{ selectGpio: 25, passGpio: 25 }, 2, /line 25 is named twice/],
  [{ serials: 'ABC' }, 2, /serials/],
])('does not start with %j', (options, exitCode, pattern) => expectRefusal(shiftOf([], options), exitCode, pattern));

it('asks for each step, shows the image meanwhile, and gives no PASS after a swap or a no', async () => {
  const [asked, answers] = [[], [true, true, true, true, false]];
  let frames = 0;
  // Each prompt and each step makes a connection.
  fitInTurn(...[1, 1, 1, 1, 2, 2, 3, 3, 4].map((seed) => ({ seed })));
  const { units } = await shiftOf(['A', 'B', 'C'], {
    limits: STEPS,
    onFrame: () => frames++,
    async onPrompt({ prompt }) {
      const before = frames;
      await until(() => frames > before);
      return asked.push(prompt) && answers.shift();
    },
  });
  expect(units.map(({ outcome, error }) => error?.code ?? outcome)).toEqual([
    'PASS',
    'different-units',
    'step-not-run',
  ]);
  expect(asked[1]).toBe('Turn it.');
});

it('stops on an abort, though no serial ever comes', async () => {
  const never = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => undefined) }) };
  await expectRefusal(shiftOf(never, { signal: AbortSignal.timeout(20) }), 130, /./);
});

describe('the button and the lamps', () => {
  const wiring = { startGpio: 5, passGpio: 6, failGpio: 7 };

  function fakeLines(levels) {
    const closed = [];
    vi.spyOn(gpio, 'openGpioLine').mockImplementation((_, line) => ({
      read: () => levels[line],
      write: (level) => (levels[line] = level),
      close: () => closed.push(line),
    }));
    return closed;
  }

  it('start a test on a new press only, and show one outcome until the next scan', async () => {
    const levels = { 5: 0 };
    const closed = fakeLines(levels);
    fitInTurn({ seed: 1 }, { seed: 2, faults: 'gain:-20' }, { faults: 'miso-high' });
    const [atPrompts, atVerdicts] = [[], []];
    await shiftOf(['A', 'B', 'C'], {
      ...wiring,
      async onPrompt() {
        const connections = hardware.openConnection.mock.calls.length;
        await setTimeout(100);
        atPrompts.push([levels[6], levels[7], hardware.openConnection.mock.calls.length - connections]);
        levels[5] = 1;
        await setTimeout(200);
        levels[5] = 0;
        return false;
      },
      async onUnit({ outcome }) {
        if (outcome === 'ERROR') for (const level of [1, 0, 1]) await until(() => levels[7] === level);
        atVerdicts.push([outcome, levels[6], levels[7]].join());
      },
    });
    expect(atPrompts).toEqual(Array(3).fill([0, 0, 0]));
    expect(atVerdicts).toEqual(['PASS,1,0', 'FAIL,0,1', 'ERROR,0,1']);
    expect([levels[6], levels[7], closed]).toEqual([0, 0, [5, 6, 7]]);
  });
});

it('keeps the limits that it started with', async () => {
  writeFileSync('l.json', JSON.stringify(AT_50));
  const limits = [];
  await shiftOf(['A', 'B'], {
    limits: 'l.json',
    onUnit: (unit) => (limits.push(unit.limits), writeFileSync('l.json', '{')),
  });
  expect(limits).toEqual([AT_50, AT_50]);
});

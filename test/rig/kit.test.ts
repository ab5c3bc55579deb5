// The real command line against a kit on loopback. It needs no compiler.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { HTPA, plate, start, words } from '../support/cli.js';
import { startKit } from '../support/kit.js';
import { memoryOf } from '../support/sim.js';
import { expectScene } from './checks.js';
import { writeTable } from './sensor.js';

/** The kit answers from this process, which therefore must not block. */
async function htpa(kit, status, command) {
  const { child, done } = start(words(HTPA, command, '--json --kit', kit.address));
  const stdout = (await child.stdout.toArray()).join('');
  const result = await done;
  expect(result.status, result.stderr + stdout.slice(0, 2000)).toBe(status);
  return JSON.parse(stdout);
}

it.each(['60x40d', '32x32d'])('a kit with a %s is dumped byte for byte and shows the scene', async (name) => {
  const { model, bytes } = memoryOf(name);
  const kit = await startKit(name, { sceneFrames: 8 });
  await htpa(kit, 0, 'flash dump -o dump.bin');
  expect(readFileSync('dump.bin').equals(bytes)).toBe(true);
  writeTable('table.csv', name);
  await htpa(kit, 0, 'capture --frames 3 --table table.csv -o a.csv');
  expectScene('a.csv', model, 3);
});

it.each([
  [50, 'PASS', 0],
  [45, 'FAIL', 1],
])('a test that expects the plate at %i °C gives %s', async (expectC, outcome, status) => {
  const kit = await startKit('60x40d', { sceneFrames: 8 });
  const regions = [{ name: 'plate', ...plate({ width: 60, height: 40 }), expectC, toleranceK: 0.5 }];
  writeFileSync('limits.json', JSON.stringify({ frames: 8, regions }));
  writeTable('table.csv', '60x40d');
  const record = await htpa(kit, status, 'test --limits limits.json --table table.csv');
  expect(record).toMatchObject({ outcome, deviceId: 4_000_000_001 });
});

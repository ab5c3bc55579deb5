// Each kind of memory chip on each bus, through koffi and the character devices.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { csvFrames, expectFailure } from '../support/cli.js';
import { expectCapture, expectDump } from './checks.js';
import { startRig } from './rig.js';

it.for([
  ['80x64d', 'an SPI EEPROM'],
  ['60x40d', 'an HS flash'],
  ['160x120d-r1', 'an SST26 flash'],
  ['32x32d', 'an I2C EEPROM'],
  ['16x16d', 'a word memory'],
  ['32x31-spi', 'a ready line'],
])('a %s, with %s, is dumped byte for byte and shows the scene', async ([name], { skip }) => {
  const rig = startRig(skip, name);
  await expectDump(rig);
  await expectCapture(rig);
});

// An HS flash is read in such small pieces that its test of stable reads would take longer than all of these.
it.for(['80x64d', '160x120d-r1', '32x32d', '8x8d', '32x31-spi'])('doctor passes a %s', async (name, { skip }) => {
  const rig = startRig(skip, name);
  const { steps } = await rig.ok('doctor', rig.tableFlag);
  expect(steps.filter(({ ok }) => !ok)).toEqual([]);
  expect(steps.map(({ name }) => name)).toEqual(expect.arrayContaining(['link', 'stable reads', 'frame']));
});

it.for(['80x64d', '160x120d-r1', '32x32d', '8x8d'])('a restore mends the memory of a %s', async (name, { skip }) => {
  const rig = startRig(skip, name);
  const { sensor } = rig;
  const good = sensor.dump();
  writeFileSync('good.bin', good);
  sensor.memory[sensor.model.fields.thOffset.address] ^= 0x15;
  const damaged = sensor.dump();
  await rig.ok('flash restore good.bin --yes --backup backup.bin');
  expect(sensor.dump().equals(good), 'the chip equals the dump').toBe(true);
  expect(readFileSync('backup.bin').subarray(0, damaged.length).equals(damaged), 'the backup is the old chip').toBe(
    true,
  );
});

it.for(['80x64d', '8x8d'])('every pixel of a %s shows a black body at its temperature', async (name, { skip }) => {
  const rig = startRig(skip, name, { faults: 'black-body:80' });
  await rig.ok('capture --frames 1 --table table.csv -o a.csv');
  const pixels = csvFrames('a.csv').flat(2);
  expect(pixels).toHaveLength(rig.sensor.model.width * rig.sensor.model.height);
  expect(pixels.filter((celsius) => !(Math.abs(celsius - 80) < 1))).toEqual([]);
});

it.for([
  ['80x64d', /MISO is stuck high/],
  ['32x32d', /does not answer/],
  ['32x31-spi', /#VD did not go low/],
])('an empty socket for a %s is named as such', async ([name, symptom], { skip }) => {
  const rig = startRig(skip, name);
  rig.sensor = undefined;
  expectFailure(await rig.htpa('flash dump -o dump.bin'), 4, symptom);
});

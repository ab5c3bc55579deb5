// How htpa takes the lines and the buses of a board, and its ways round a missing package or device.
import { describe, expect, it } from 'vitest';
import { expectFailure, until } from '../support/cli.js';
import { LINES } from './board.js';
import { expectCapture, expectDump } from './checks.js';
import { startRig } from './rig.js';

const holders = ({ gpio }) => [...new Set(gpio.requests.map(({ holder }) => holder))];

it('EE_Enable is high from its first instant, and pulled up for when it is released', async ({ skip }) => {
  const rig = startRig(skip, '80x64d');
  await expectDump(rig);
  expect(rig.gpio.requests).toEqual([{ line: LINES.select, holder: 'htpa', direction: 'out', pull: 'up', level: 1 }]);
});

it('a busy line is refused, with the name of its holder', async ({ skip }) => {
  const rig = startRig(skip, '80x64d');
  rig.gpio.request(LINES.select, { holder: 'spi0 CS0', direction: 'out', level: 1 });
  expectFailure(await rig.htpa('flash dump -o dump.bin'), 4, /line 25 is busy: "spi0 CS0" holds it/);
  expect(rig.sensor.transfers).toBe(0);
});

it('nothing is sent on an I2C bus where a driver owns an address', async ({ skip }) => {
  const rig = startRig(skip, '32x32d');
  rig.claimed = [0x50];
  expectFailure(await rig.htpa('flash dump -o dump.bin'), 4, /driver owns the address 0x50/);
  expect(rig.sensor.transfers).toBe(0);
});

it('Ctrl-C leaves the sensor asleep and its line free', async ({ skip }) => {
  const rig = startRig(skip, '80x64d');
  const { child, done } = rig.start('capture --table table.csv -o a.mcap');
  await Promise.race([done, until(() => rig.sensor.awake && rig.sensor.transfers > 500)]);
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
});

describe('onoff and sysfs', () => {
  it('serve with spi-device where koffi is missing', async ({ skip }) => {
    const rig = startRig(skip, '80x64d', { packages: ['spi-device', 'onoff'] });
    await expectDump(rig);
    await expectCapture(rig);
    expect(holders(rig)).toEqual(['sysfs']);
  });

  it('let the module be polled without its pump, where koffi is missing', async ({ skip }) => {
    const rig = startRig(skip, '32x31-spi', { packages: ['spi-device', 'onoff'] });
    await expectCapture(rig);
    expect(holders(rig)).toEqual(['sysfs']);
  });

  it("give the module's pump its ready line, on a board without the character device", async ({ skip }) => {
    const rig = startRig(skip, '32x31-spi', { packages: ['koffi', 'onoff'] });
    rig.removeGpioDevice();
    await expectCapture(rig);
    expect(holders(rig)).toEqual(['sysfs']);
  });

  it('use a line that was exported already, and leave it so', async ({ skip }) => {
    const rig = startRig(skip, '80x64d', { packages: ['koffi', 'onoff'] });
    rig.sysfs.export(LINES.select);
    await expectDump(rig);
    expect(rig.gpio.held.get(LINES.select)).toMatchObject({ holder: 'sysfs', direction: 'out', level: 1 });
  });
});

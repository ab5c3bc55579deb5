import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openGpioLine } from '../../src/hw/transports/gpio/gpio.js';
import { lockBus } from '../../src/hw/transports/lock.js';
import { errorOf } from '../support/sim.js';

const LINE = 'gpio/gpio537';
const onoff = vi.hoisted(() => ({ clearsFlag: true, writes: [] }));

vi.mock('node:fs', async (original) => {
  const fs = await original();
  const redirected = ['accessSync', 'existsSync', 'readdirSync', 'readFileSync', 'openSync'].map((name) => [
    name,
    (path, ...rest) => fs[name](path.replace('/sys/class/', ''), ...rest),
  ]);
  return { ...fs, ...Object.fromEntries(redirected) };
});

vi.mock('../../src/hw/transports/native.js', () => ({
  loadNative: () => ({
    Gpio: class {
      constructor(_, direction, { activeLow }) {
        if (activeLow === false && onoff.clearsFlag) writeFileSync(`${LINE}/active_low`, '0');
      }
      setDirection = (direction) => onoff.writes.push(direction);
    },
  }),
}));

describe('a line that an earlier program left exported and inverted', () => {
  function leaveExported(clearsFlag) {
    Object.assign(onoff, { clearsFlag, writes: [] });
    for (const folder of [LINE, 'gpio/gpiochip512/device/gpiochip0']) mkdirSync(folder, { recursive: true });
    const chip = { label: 'pinctrl-bcm2711', base: '512', ngpio: '58' };
    for (const [name, value] of Object.entries(chip)) writeFileSync(`gpio/gpiochip512/${name}`, value);
    for (const [name, value] of Object.entries({ active_low: '1', direction: 'in', value: '0' }))
      writeFileSync(`${LINE}/${name}`, value);
    writeFileSync('gpio/export', '');
  }

  it.each([undefined, 'gpiochip0', '0', '/dev/gpiochip0'])(
    'is set right and used through sysfs, with chip %s',
    (chip) => {
      leaveExported(true);
      const line = openGpioLine(chip, 25, 'output');
      line.close();
      expect([line.description, readFileSync(`${LINE}/active_low`, 'utf8'), onoff.writes]).toEqual([
        'line 25 of pinctrl-bcm2711, through sysfs',
        '0',
        ['high'],
      ]);
    },
  );

  it('is refused if the flag does not clear', () => {
    leaveExported(false);
    expect(errorOf(() => openGpioLine(undefined, 25, 'output'))).toMatchObject({ code: 'gpio-inverted', exitCode: 4 });
  });
});

describe.runIf(process.platform === 'linux')('the bus lock', () => {
  const node = { path: '/dev/null', bus: 9000 + process.pid };
  const name = `\0htpa-spi${node.bus}`;
  const hold = (path) =>
    new Promise((resolve) => {
      const server = createServer().listen(path, resolve);
      onTestFinished(() => server.close());
    });

  it.each([
    ['any Node, by a name that needs no padding', name.padEnd(108, '.')],
    ['the first release', name],
  ])('gives way to %s', async (_, path) => {
    await hold(path);
    await expect(lockBus(node.path, `spi${node.bus}`)).rejects.toMatchObject({ code: 'bus-locked', exitCode: 4 });
  });

  it('can be taken again after its release, and not before', async () => {
    const release = await lockBus(node.path, `spi${node.bus}`);
    await expect(lockBus(node.path, `spi${node.bus}`)).rejects.toMatchObject({ code: 'bus-locked' });
    release();
    (await lockBus(node.path, `spi${node.bus}`))();
  });
});

import { closeSync, existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { deviceError } from '../../../core/errors.js';
import { loadNative } from '../native.js';
import { labelOfDevice } from './gpio-chardev.js';
import { chooseChip, type Direction, type GpioChip, type GpioLine } from './gpio-line.js';

const ROOT = '/sys/class/gpio';

interface OnOffPackage {
  Gpio: new (
    number: number,
    direction: 'high' | 'in',
    options: { activeLow: boolean },
  ) => { readSync(): number; writeSync(level: 0 | 1): void; setDirection(direction: string): void; unexport(): void };
}

export function hasSysfsGpio(): boolean {
  return existsSync(`${ROOT}/export`);
}

function read(path: string): string {
  return readFileSync(`${ROOT}/${path}`, 'utf8').trim();
}

/** The character device of a chip, where sysfs shows exactly one beside it. */
function devicePath(name: string): string | undefined {
  const parent = `${ROOT}/${name}/device`;
  const devices = existsSync(parent) ? readdirSync(parent).filter((entry) => /^gpiochip\d+$/.test(entry)) : [];
  return devices.length === 1 ? `/dev/${devices[0]}` : undefined;
}

/** A line that we left exported is busy for the character device, so a chip named by its device is found here too. */
function findChip(wanted: string | undefined, line: number): GpioChip & { base: number } {
  const chips = readdirSync(ROOT)
    .filter((name) => name.startsWith('gpiochip'))
    .map((name) => {
      const [label, base, lines] = ['label', 'base', 'ngpio'].map((leaf) => read(`${name}/${leaf}`));
      return { path: devicePath(name), label, base: Number(base), lines: Number(lines) };
    });
  const label = wanted === undefined ? undefined : labelOfDevice(wanted);
  return chooseChip(chips, chips.filter((chip) => chip.label === label).length === 1 ? label : wanted, line);
}

export function openSysfsLine(wantedChip: string | undefined, line: number, direction: Direction): GpioLine {
  const chip = findChip(wantedChip, line);
  const number = chip.base + line;
  const { Gpio } = loadNative<OnOffPackage>('onoff');
  const setting = direction === 'output' ? 'high' : 'in';
  const gpio = new Gpio(number, setting, { activeLow: false });
  // On a line that was exported already, onoff hides its failures.
  if (read(`gpio${number}/active_low`) !== '0') {
    throw deviceError(
      'gpio-inverted',
      `GPIO line ${line} is inverted: an earlier program set its active_low, and htpa cannot clear it. Nothing was sent.`,
      `Clear it with "echo 0 | sudo tee ${ROOT}/gpio${number}/active_low", or reboot.`,
    );
  }
  if (read(`gpio${number}/direction`) !== (direction === 'output' ? 'out' : 'in')) gpio.setDirection(setting);
  const fd = openSync(`${ROOT}/gpio${number}/value`, 'r');
  return {
    description: `line ${line} of ${chip.label}, through sysfs`,
    source: { fd, interface: 'sysfs' },
    write: (level) => gpio.writeSync(level),
    read: () => gpio.readSync(),
    close() {
      closeSync(fd);
      // An output stays exported: that is what keeps it high after we exit.
      if (direction === 'input') gpio.unexport();
    },
  };
}

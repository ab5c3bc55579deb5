import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { chooseChip, type Direction, type GpioLine } from './gpio-line.js';
import { loadNative } from './native.js';

const ROOT = '/sys/class/gpio';

interface OnOffPackage {
  Gpio: new (
    number: number,
    direction: 'high' | 'in',
  ) => { readSync(): number; writeSync(level: 0 | 1): void; unexport(): void };
}

export function hasSysfsGpio(): boolean {
  return existsSync(`${ROOT}/export`);
}

export function openSysfsLine(wantedChip: string | undefined, line: number, direction: Direction): GpioLine {
  const chips = readdirSync(ROOT)
    .filter((name) => name.startsWith('gpiochip'))
    .map((name) => {
      const [label, base, lines] = ['label', 'base', 'ngpio'].map((leaf) =>
        readFileSync(`${ROOT}/${name}/${leaf}`, 'utf8').trim(),
      );
      return { label, base: Number(base), lines: Number(lines) };
    });
  const chip = chooseChip(chips, wantedChip, line);
  const { Gpio } = loadNative<OnOffPackage>('onoff');
  const gpio = new Gpio(chip.base + line, direction === 'output' ? 'high' : 'in');
  return {
    description: `line ${line} of ${chip.label}, through sysfs`,
    write: (level) => gpio.writeSync(level),
    read: () => gpio.readSync(),
    // An output stays exported: that is what keeps it high after we exit.
    close: () => (direction === 'input' ? gpio.unexport() : undefined),
  };
}

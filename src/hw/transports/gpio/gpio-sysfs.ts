import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { htpaError, type HtpaError } from '../../../core/errors.js';
import { sleepSync } from '../../../core/task.js';
import { ifPossible } from '../../../formats/io/file-errors.js';
import { loadNative } from '../native.js';
import { labelOfDevice } from './gpio-chardev.js';
import { chooseChip, isWanted, type Direction, type GpioChip, type GpioLine } from './gpio-line.js';

const ROOT = '/sys/class/gpio';
/** udev hands over the files of a new line some time after they appear. */
const UDEV_WAIT = { tries: 200, milliseconds: 10 };

interface OnOffPackage {
  Gpio: new (
    number: number,
    direction: 'high' | 'low' | 'in',
    options: { activeLow: boolean },
  ) => { readSync(): number; writeSync(level: 0 | 1): void; setDirection(direction: string): void };
}

export interface SysfsLine {
  chip: GpioChip;
  line: number;
  /** The line's number in sysfs. */
  number: number;
  wasExported: boolean;
}

function mayWrite(...paths: string[]): boolean {
  try {
    for (const path of paths) accessSync(`${ROOT}/${path}`, constants.W_OK);
    return true;
  } catch {
    return false;
  }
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

function chipNamed(name: string): GpioChip & { base: number } {
  const [label, base, lines] = ['label', 'base', 'ngpio'].map((leaf) => read(`${name}/${leaf}`));
  return { path: devicePath(name), label, base: Number(base), lines: Number(lines) };
}

/** Undefined if sysfs does not show the chip. */
export function findSysfsLine(wanted: string | undefined, line: number): SysfsLine | undefined {
  const names = (): string[] => readdirSync(ROOT).filter((name) => name.startsWith('gpiochip'));
  // The kernel may have no sysfs GPIO, or keep it from us.
  const chips = ifPossible(() => names().map(chipNamed)) ?? [];
  const label = wanted === undefined ? undefined : labelOfDevice(wanted);
  const name = chips.filter((chip) => chip.label === label).length === 1 ? label : wanted;
  if (!chips.some((chip) => isWanted(chip, name))) return undefined;
  const chip = chooseChip(chips, name, line);
  const number = chip.base + line;
  return { chip, line, number, wasExported: existsSync(`${ROOT}/gpio${number}`) };
}

/** We export a line only if we can take that back. */
export function mayExport(): boolean {
  return mayWrite('export', 'unexport');
}

/** `reason` says why htpa cannot use the line as it is. */
export function exportedError({ line, number }: SysfsLine, reason: string): HtpaError {
  return htpaError(
    'gpio-busy',
    `GPIO line ${line} is busy: it was left exported in sysfs. ${reason}`,
    `Unless a program is still using it, release it:\n  echo ${number} | sudo tee ${ROOT}/unexport`,
  );
}

function configure(found: SysfsLine, direction: Direction, { Gpio }: OnOffPackage, release: () => void): GpioLine {
  const { chip, line, number } = found;
  const setting = ({ output: 'high', lamp: 'low', input: 'in', button: 'in' } as const)[direction];
  const gpio = new Gpio(number, setting, { activeLow: false });
  // On a line that was exported already, onoff hides its failures.
  if (read(`gpio${number}/active_low`) !== '0') {
    throw htpaError(
      'gpio-inverted',
      `GPIO line ${line} is inverted: an earlier program set its active_low, and htpa cannot clear it. Nothing was sent.`,
      `Clear it with "echo 0 | sudo tee ${ROOT}/gpio${number}/active_low", or reboot.`,
    );
  }
  if (read(`gpio${number}/direction`) !== (setting === 'in' ? 'in' : 'out')) gpio.setDirection(setting);
  const fd = openSync(`${ROOT}/gpio${number}/value`, 'r');
  return {
    description: `line ${line} of ${chip.label}, through sysfs`,
    source: { fd, interface: 'sysfs' },
    write: (level) => gpio.writeSync(level),
    read: () => gpio.readSync(),
    close() {
      closeSync(fd);
      release();
    },
  };
}

/** A line that we export is unexported again. One that was exported already is its owner's, and stays. */
export function openSysfsLine(found: SysfsLine, direction: Direction): GpioLine {
  const { number, wasExported } = found;
  const onoff = loadNative<OnOffPackage>('onoff');
  const release = (): void => void (wasExported || writeFileSync(`${ROOT}/unexport`, `${number}`));
  if (!wasExported) writeFileSync(`${ROOT}/export`, `${number}`);
  try {
    const files = (wasExported ? ['value'] : ['value', 'direction', 'active_low']).map(
      (leaf) => `gpio${number}/${leaf}`,
    );
    for (let left = wasExported ? 0 : UDEV_WAIT.tries; !mayWrite(...files); left--) {
      if (left === 0)
        throw htpaError('no-permission', `No udev rule lets you write the files of ${ROOT}/gpio${number}.`, '');
      sleepSync(UDEV_WAIT.milliseconds);
    }
    return configure(found, direction, onoff, release);
  } catch (error) {
    release();
    throw error;
  }
}

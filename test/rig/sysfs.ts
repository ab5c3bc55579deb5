// The same GPIO chip under /sys/class/gpio, as in the kernel's Documentation/ABI/obsolete/sysfs-gpio.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CHIP } from './gpio.js';

const ROOT = '/sys/class/gpio';
const BASE = 512;
const DIRECTIONS = {
  in: { direction: 'in' },
  out: { direction: 'out', level: 0 },
  low: { direction: 'out', level: 0 },
  high: { direction: 'out', level: 1 },
};

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

function parse(path) {
  const [, number, leaf] = /(?:gpio(\d+)\/)?(\w+)$/.exec(path);
  return { line: number - BASE, leaf };
}

export class SysfsGpio {
  constructor(folder, chip) {
    this.folder = join(folder, ROOT);
    this.chip = chip;
    writeFiles(this.folder, { export: '', unexport: '' });
    writeFiles(join(this.folder, `gpiochip${BASE}`), {
      label: `${CHIP.label}\n`,
      base: `${BASE}\n`,
      ngpio: `${CHIP.lines}\n`,
    });
  }

  export(line) {
    this.chip.request(line, { holder: 'sysfs', direction: 'in', pull: 'none' });
    writeFiles(this.folderOf(line), { direction: 'in\n', active_low: '0\n', value: '' });
  }

  read(path) {
    return `${this.chip.get(parse(path).line)}\n`;
  }

  write(path, text) {
    const { line, leaf } = parse(path);
    if (leaf === 'export') this.export(text - BASE);
    else if (leaf === 'unexport') this.unexport(text - BASE);
    else if (leaf === 'value') this.chip.set(line, Number(text));
    else if (leaf === 'direction') this.turn(line, DIRECTIONS[text]);
    else if (leaf === 'active_low' && text === '0') writeFiles(this.folderOf(line), { active_low: '0\n' });
    else throw new Error(`"${text}" written to ${path}`);
  }

  unexport(line) {
    rmSync(this.folderOf(line), { recursive: true });
    this.chip.release(line);
  }

  turn(line, { direction, level }) {
    this.chip.held.get(line).direction = direction;
    if (direction === 'out') this.chip.set(line, level);
    writeFiles(this.folderOf(line), { direction: `${direction}\n` });
  }

  folderOf(line) {
    return join(this.folder, `gpio${BASE + line}`);
  }
}

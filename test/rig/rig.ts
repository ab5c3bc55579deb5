// Runs the real command line on a board that exists only in the test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { HTPA, succeeded, words } from '../support/cli.js';
import { needsPackage } from '../support/tools.js';
import { Board, I2C, LINES, SPI } from './board.js';
import { CHIP } from './gpio.js';
import { buildLibrary } from './library.js';
import { Sensor, writeTable } from './sensor.js';

const WITHOUT_KOFFI = `--require ${JSON.stringify(join(import.meta.dirname, 'without-koffi.cjs'))}`;

function wiringOf({ model, isModule }) {
  if (model.wire.bus === 'i2c') return `--i2c ${I2C}`;
  const line = isModule ? `--ready-gpio ${LINES.ready}` : `--select-gpio ${LINES.select}`;
  return `--spi ${SPI} --gpio-chip ${CHIP.label} ${line}`;
}

class Rig extends Board {
  constructor(library, sensor, hasKoffi) {
    super(resolve('board'));
    this.sensor = sensor;
    this.flags = `--model ${sensor.model.name} ${wiringOf(sensor)}`;
    this.tableFlag = sensor.isModule ? '' : '--table table.csv';
    this.env = {
      ...process.env,
      LD_PRELOAD: library,
      RIG_FOLDER: this.folder,
      // htpa locks a stand-in for a bus by its temp folder, and other tests have the same bus.
      TMPDIR: process.cwd(),
      NODE_OPTIONS: `${process.env.NODE_OPTIONS} ${hasKoffi ? '' : WITHOUT_KOFFI}`,
    };
  }

  /** `done` checks what every command owes the board, however it ends. */
  start(...parts) {
    const [program, ...args] = words(HTPA, ...parts, this.flags);
    const heldBefore = [...this.gpio.held.keys()];
    const child = spawn(program, args, { env: this.env, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    const socket = child.stdio[3];
    createInterface({ input: socket })
      .on('line', (question) => socket.write(this.answer(question)))
      // A crash of htpa breaks the socket, and its status tells more.
      .on('error', () => undefined);
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    const done = once(child, 'close').then(([status, signal]) => {
      expect([...new Set(this.violations)], output.stderr).toEqual([]);
      expect(signal, output.stderr).toBeNull();
      expect([...this.gpio.held.keys()], 'the lines that are held').toEqual(heldBefore);
      expect(this.sensor?.awake, 'the sensor is awake').toBeFalsy();
      expect(this.sensor?.isEnableLow, 'EE_Enable is low').toBeFalsy();
      return { status, ...output };
    });
    return { child, output, done };
  }

  htpa(...parts) {
    return this.start(...parts).done;
  }

  /** The report of a command that must succeed. */
  async ok(...parts) {
    return JSON.parse(succeeded(await this.htpa(...parts, '--json')).stdout);
  }
}

/** A board with this model in its socket, and its table in table.csv. htpa has koffi only if `packages` names it. */
export function startRig(skip, name, { packages = ['koffi'], ...options } = {}) {
  const library = buildLibrary(skip);
  for (const each of packages) needsPackage(skip, each);
  writeTable('table.csv', name);
  return new Rig(library, new Sensor(name, options), packages.includes('koffi'));
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { csvFrames, run, succeeded, text, words } from '../support/cli.js';
import { expectedGrid, MEMORIES, sample, UNHARMED, wiring, worstDifference } from '../support/rig.js';
import { same } from '../support/sim.js';
import { Board, sensorOnBoard, stepResult } from './board.js';

const MODELS = ['80x64d', '32x32d'];
const dump = (model) => `flash dump ${wiring(model)} -o ${model}.bin`;
const capture = (model, tables) =>
  `capture ${wiring(model)} --frames 2 --unit dK --table ${tables} -o ${model}.csv -o ${model}.png`;

function expectMemoryAndScene(folder, model) {
  const path = join(folder, model);
  expect(same(readFileSync(`${path}.bin`), readFileSync(MEMORIES[model]))).toBe(true);
  const differences = csvFrames(`${path}.csv`).map((rows) => worstDifference(rows, expectedGrid(`${model}-scene`)));
  expect(differences.map((difference) => difference < 0.06)).toEqual([true, true]);
  const { data } = PNG.sync.read(readFileSync(`${path}-0001.png`));
  expect(new Set(new Uint32Array(Uint8Array.from(data).buffer)).size).toBeGreaterThan(20);
}

describe.each(['arm64', 'armhf'])('on %s', (arch) => {
  let board;
  beforeAll(() => (board = new Board(arch)).prepare());
  afterAll(() => board.remove());
  const needKernel = ({ skip }) => skip(Boolean(board.whyNoKernel), `SKIPPED, no kernel to boot: ${board.whyNoKernel}`);

  it.for(MODELS)('a %s dumps and captures through the kernel, with no warning about Node', (model, context) => {
    needKernel(context);
    const job = board.boot(`SENSOR="${sensorOnBoard(model)}"
      step dump root 'htpa ${dump(model)}'
      step capture root 'htpa ${capture(model, '/w/samples/tables')}'`);
    for (const name of ['dump', 'capture']) {
      const result = stepResult(job, name);
      expect(result, result.out).toMatchObject({ status: 0, exported: '', report: UNHARMED });
      expect(result.out).not.toMatch(/node/i);
    }
    expectMemoryAndScene(job, model);
  });

  it.for(MODELS)('a %s dumps and captures on the rig, where there is no kernel to boot', (model, { skip }) => {
    skip(!board.whyNoKernel, 'it ran through the kernel');
    for (const command of [dump(model), capture(model, sample('tables'))])
      succeeded(run([...board.userSpace(model), ...words(command)], { env: { TMPDIR: process.cwd() } }));
    expectMemoryAndScene('.', model);
  });

  if (arch !== 'armhf') return;
  describe('Debian 13, with its own udev', () => {
    let job;
    beforeAll(() => {
      if (board.whyNoKernel) return;
      board.addPackages('udev', 'passwd');
      job = board.boot(`SPI_SENSOR="${sensorOnBoard('80x64d')}" I2C_SENSOR="${sensorOnBoard('32x32d')}"
        node --version >version
        ${text(join(import.meta.dirname, 'cures.sh'))}`);
    });
    beforeEach(needKernel);

    function expectStep(name, status, pattern = /./, exported = '') {
      const result = stepResult(job, name);
      expect(result, result.out).toMatchObject({ status, exported, out: expect.stringMatching(pattern) });
      return result;
    }

    it('has the oldest Node that htpa supports', () => expect(text(join(job, 'version'))).toMatch(/^v20\.19\./));

    it.each([
      ['wrong-i2c', /no I2C device \/dev\/i2c-7. This board has: \/dev\/i2c-1 \(bridge\)/],
      ['wrong-spi', /no SPI device \/dev\/spidev1.0. This board has: \/dev\/spidev0.0/],
    ])('%s lists the buses', (name, pattern) => expect(expectStep(name, 4, pattern).out).not.toMatch(/enable/i));

    it.each([
      ['stock-i2c', /\/dev\/i2c-1. It belongs to root:root, with mode 600[^]*udev rule/],
      ['no-rule', /\/dev\/gpiochip1. It belongs to root:root[^]*No udev rule/],
      ['other-group', /root:wires, with mode 660[^]*usermod -aG wires/],
      ['held', /line 25 is busy: "gpioset" holds it/],
      ['exported', /line 25 is busy: it was left exported/, 'gpio545'],
    ])('%s is named, and its cure works', (name, pattern, exported = '') => {
      expectStep(name, 4, pattern, exported);
      expect(expectStep(`${name}-cured`, 0).report).toMatchObject(UNHARMED);
    });

    it('the cure for a root-only SPI device works, and leads on to the GPIO chip', () => {
      expectStep('stock-spi', 4, /\/dev\/spidev0.0. It belongs to root:root, with mode 600[^]*udev rule/);
      expectStep('stock-gpio', 4, /No permission to use \/dev\/gpiochip1[^]*udev rule/);
    });

    it("no line is left by root's run, or by a killed one", () => {
      expectStep('root', 0);
      // A kill can fall inside the pulse that ends each command, and this board has no pull-up to end it.
      const { out } = stepResult(job, 'killed');
      const wasInPulse = out.includes('EE_Enable left low');
      expect(expectStep('killed', wasInPulse ? 98 : 137, /Killed/).report.violations).toBe(Number(wasInPulse));
    });

    it('a line that htpa exports is gone after a signal, and after a failure', () => {
      expect(expectStep('sysfs', 130, /gpio545/).report).toMatchObject(UNHARMED);
      expectStep('sysfs-failed', 4, /MISO/);
    });
  });
});

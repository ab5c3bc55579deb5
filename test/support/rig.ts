import { join } from 'node:path';
import { HTPA, ROOT, run, text, words } from './cli.js';

const SHARED = join(ROOT, '../shared');
export const sample = (path) => join(SHARED, 'samples', path);
export const TABLES = ['--table', sample('tables')];

export const MEMORIES = {
  '120x84d-r0': sample('memory/120x84d-r0-1234.bcc'),
  '120x84d-r2': sample('memory/120x84d-r2-derived.bcc'),
  '160x120d-r1': sample('memory/160x120d-r1-derived.bcc'),
  '60x40d': sample('memory/60x40d-1172.bcc'),
  '80x64d': sample('memory/80x64d-131694.bcc'),
  '84x60d': sample('memory/84x60d-derived.bcc'),
  '32x32d': sample('memory/32x32d-1924938.bcc'),
  '16x16d': sample('memory/16x16d-derived.bcc'),
  '16x16d-r3': sample('memory/16x16d-r3-derived.bcc'),
  '8x8d': sample('memory/8x8d-derived.bcc'),
  '32x31-spi': sample('memory/32x31-spi-synthetic.bcc'),
};

export function rigPrefix(model, memory = MEMORIES[model], frames) {
  return [
    join(SHARED, 'rig/run'),
    model,
    memory,
    frames ?? sample(`frames/${model}-scene.${model === '32x31-spi' ? 'stream' : 'bds'}`),
  ];
}

export const I2C_MODELS = ['32x32d', '16x16d', '16x16d-r3', '8x8d'];

export function wiring(model) {
  if (I2C_MODELS.includes(model)) return `--model ${model} --i2c /dev/i2c-1`;
  return `--model ${model} ${model === '32x31-spi' ? '--ready-gpio 24' : '--select-gpio 25'}`;
}

/** Runs htpa with a modelled sensor on the real hardware path. What the rig keeps is in `rig/`. */
export function onRig(model, parts, { named = model, memory, frames, flags = wiring(named), env = {} } = {}) {
  const result = run([...rigPrefix(model, memory, frames), ...HTPA, ...words(...parts, flags)], {
    env: { RIG_KEEP: 'rig', ...env },
  });
  return Object.assign(result, { report: JSON.parse(text('rig/report.json')) });
}

export const UNHARMED = { violations: 0, awake: false, memoryChanged: false };

export function expectedGrid(name) {
  return text(sample(`expected/${name}.csv`))
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
}

export function worstDifference(a, b) {
  const others = b.flat();
  return a.flat().length === others.length
    ? Math.max(...a.flat().map((value, i) => Math.abs(value - others[i])))
    : Infinity;
}

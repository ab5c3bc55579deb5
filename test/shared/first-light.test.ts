import { symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { run, succeeded, text } from '../support/cli.js';
import { firstLight } from '../support/docs.js';
import { linkHtpa } from '../support/installed.js';
import { expectedGrid, MEMORIES, rigPrefix, sample } from '../support/rig.js';

/** The rig and the kit each run one program, so every command of the guide gets its own. */
it.each([
  ['SPI', 0, '120x84d-r2', rigPrefix('120x84d-r2')],
  ['I2C', 1, '32x32d', rigPrefix('32x32d')],
  [
    'a kit',
    2,
    '60x40d',
    [sample('../kit/run'), 'esp32', '60x40d', MEMORIES['60x40d'], sample('frames/60x40d-scene.bds')],
  ],
])('the guide to first light gives the scene on %s', (_, way, model, prefix) => {
  symlinkSync(sample('tables'), 'tables');
  const env = { ...linkHtpa(), KIT_PORT: '30555', KIT_FPS: '20' };
  const lines = firstLight(way).replace('192.168.4.1', '@ADDRESS@:@PORT@').trim().split('\n');
  const outputs = lines.map((line) => succeeded(run([...prefix, ...line.split(' ')], { env })).stdout);
  const celsius = Number(/^9,.*?,x16y16,C,([-\d.]+)/m.exec(outputs.at(-1))[1]);
  expect(celsius).toBeCloseTo(expectedGrid(`${model}-scene`)[16][16] / 10 - 273.2, 0);
  expect(text('first.gif')).toMatch(/^GIF89a/);
});

// Reflections and windows, held against the forward formula on a table that can be inverted in the head.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, it } from 'vitest';
import { writeField } from '../../src/core/calibration/fields.js';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { explain } from '../../src/operations/explain/explain.js';
import { openFile } from '../../src/operations/frames/frames.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { htpa, ok, text } from '../support/cli.js';
import { expectRefusal, sim } from '../support/operations.js';
import { codes, memoryOf } from '../support/sim.js';
import { AMBIENTS, csvTable, linearRows } from '../support/tables.js';

const SCENE = { emissivity: 0.8, reflected: 60, windowTransmission: 0.7, windowTemperature: -5 };
const GLOBAL_OFF = 17;
const TUNED = { calibration: 'tuned.bin' };
const LINEAR = { ...TUNED, table: 't.csv' };

const warningsOf = ({ findings }) => codes(findings, 'warning');
const manifestOf = (path) =>
  JSON.parse(/\{"format":"htpa-capture".*?"calibrationReplaced":[^}]*\}/.exec(readFileSync(path, 'latin1'))[0]);

async function firstFrame(path, options) {
  const file = await openFile(path, { unit: 'dK', ...options });
  for await (const frame of file.frames()) return { ambient: frame.ambient, pixels: [...frame.pixels] };
  throw new Error('no frame');
}

beforeEach(async () => {
  const { bytes, model } = memoryOf('60x40d');
  const tuned = bytes.slice();
  writeField(tuned, model.fields.globalOff, [GLOBAL_OFF]);
  writeFileSync('tuned.bin', tuned);
  writeFileSync('t.csv', csvTable({ number: 65000, rows: linearRows(400, 6400), offset: 6400 }));
  await capture({ ...sim(), frames: 2, output: 'a.mcap' });
});

it.each([SCENE, { emissivity: 0.5, reflected: -20 }, { emissivity: 1, windowTransmission: 0.6 }])(
  'finds the object that would give the signal, for %j',
  async (scene) => {
    const { emissivity: e, reflected, windowTransmission: t = 1, windowTemperature } = scene;
    const seen = await firstFrame('a.mcap', { ...LINEAR, emissivity: 1 });
    const solved = await firstFrame('a.mcap', { ...LINEAR, ...scene });
    const digits = (dK) => 4 * (dK - GLOBAL_OFF - seen.ambient);
    const given = (celsius) => (celsius === undefined ? 0 : digits(2732 + 10 * celsius));
    const forward = (dK) => t * (e * digits(dK) + (1 - e) * given(reflected)) + (1 - t) * given(windowTemperature);
    const errors = solved.pixels.map((dK, i) => Math.abs(forward(dK) - digits(seen.pixels[i])));
    expect(Math.max(...errors)).toBeLessThan(1e-6);
    const { steps } = await explain({ x: 45, y: 10 }, { input: 'a.mcap', ...LINEAR, ...scene });
    expect(steps.at(-1).result).toBeCloseTo(solved.pixels[645], 6);
  },
);

it('reads a closed box of one temperature as that temperature, on a curved table', async () => {
  const dK = (await firstFrame('a.mcap', { ...TUNED, emissivity: 1 })).pixels[645];
  const celsius = (dK - 2732) / 10;
  const box = await firstFrame('a.mcap', { ...TUNED, ...SCENE, reflected: celsius, windowTemperature: celsius });
  expect(box.pixels[645]).toBeCloseTo(dK, 6);
});

it('is remembered by captures and recordings, in a version that older readers refuse', async () => {
  await convert('a.mcap', { ...SCENE, output: ['b.mcap', 'b.bds', 'b.json'] });
  await convert('b.mcap', { ...TUNED, output: 'c.mcap' });
  await convert('a.mcap', { ...TUNED, output: 'd.mcap' });
  expect(['a', 'b', 'c', 'd'].map((name) => manifestOf(`${name}.mcap`).version)).toEqual([1, 3, 3, 2]);
  expect(await firstFrame('b.mcap')).toEqual(await firstFrame('a.mcap', SCENE));
  expect(await firstFrame('c.mcap')).toEqual(await firstFrame('a.mcap', { ...SCENE, ...TUNED }));
  for (const name of ['b.bds', 'b.json']) expect(await convert(name, { output: `${name}.txt` })).toMatchObject(SCENE);
  await convert('b.bds', { reflected: 0, output: 'zero.txt' });
  expect(text('zero.txt').match(/htpa:reflected=\S+/g)).toEqual(['htpa:reflected=0']);
  writeFileSync('bad.txt', text('zero.txt').replace('transmission=0.7', 'transmission=70'));
  await expectRefusal(convert('bad.txt', { output: 'x.bds' }), 3, /gives the window transmission "70"/);
});

it('shows in comparisons and test records', async () => {
  await convert('a.mcap', { ...SCENE, output: 'b.json' });
  const compared = await compare('a.mcap', 'b.json', { ...SCENE, tolerance: 0.02, junit: 'c.xml' });
  expect(compared).toMatchObject({ ok: true, caveats: { a: SCENE, b: SCENE } });
  const { folder } = await testUnit({ input: 'a.mcap', ...SCENE, limits: { frames: 2 }, junit: 'j.xml' });
  expect(JSON.parse(text(`${folder}/record.json`))).toMatchObject(SCENE);
  for (const path of ['c.xml', 'j.xml', `${folder}/report.html`])
    expect(text(path)).toMatch(/Window temperature( |<\/th><td>)-5 °C/);
  await expectRefusal(compare('b.json', 'b.json', { reflected: 20, tolerance: 1 }), 2, /neither side/);
  await expectRefusal(convert('b.json', { reflected: 20, output: 'x.csv' }), 2, /not computed here/);
});

it.each([
  [{ ...SCENE, reflected: 5000 }, /no digits for the reflected temperature, 5000 °C/],
  [{ reflected: -300 }, /above absolute zero/],
  [{ windowTransmission: 0 }, /window transmission is 0/],
  [{ windowTransmission: 0.9, arithmetic: 'esp32' }, /ESP32 arithmetic has no such step/],
])('refuses %j', async (options, message) => {
  await expectRefusal(convert('a.mcap', { ...options, output: 'x.csv' }), 2, message);
});

it('has no values where the table lacks the temperature at that ambient only', async () => {
  // Only the warmest column reaches this.
  const reflected = (AMBIENTS.at(-1) + (64 * 399 - 6400) / 4 - 2732) / 10;
  const summary = await convert('a.mcap', { ...LINEAR, ...SCENE, reflected, output: 'x.csv' });
  expect(summary.pixelsWithoutValue).toBe(2 * 2400);
  expect(warningsOf(summary)).toContain('surroundings-outside-table');
});

it.each([
  [{ reflected: 40, emissivity: 1 }, 'reflected-unused'],
  [{ windowTemperature: 40 }, 'window-temperature-unused'],
])('warns that %j changes nothing', async (options, code) => {
  expect(warningsOf(await convert('a.mcap', { ...options, output: 'x.csv' }))).toContain(code);
  expect(await firstFrame('a.mcap', options)).toEqual(await firstFrame('a.mcap', { emissivity: options.emissivity }));
});

it('applies settings to live frames only', () => {
  ok('config set reflected=-20 window-transmission=80% emissivity=0.9');
  const live = htpa('capture --sim --sim-fast --model 60x40d --frames 1 --window-temperature -5 -o live.csv');
  expect(live.stdout).toMatch(/Reflected temperature\W+-20 °C[^]*0\.8[^]*-5 °C/);
  expect(ok('convert a.mcap -o a.csv --json').json).not.toHaveProperty('reflected');
});

it('names a replaced calibration by its SHA-256 in every output, and when that is read back', async () => {
  const calibrationSha256 = createHash('sha256').update(readFileSync('tuned.bin')).digest('hex');
  const mark = { calibrationReplaced: true, calibrationSha256 };
  const output = ['mcap', 'csv', 'json', 'jsonl', 'npy', 'png', 'bds', 'txt'].map((format) => `m.${format}`);
  const { files, ...summary } = await convert('a.mcap', { ...TUNED, output, select: '0', pngDepth: 16 });
  expect(summary).toMatchObject(mark);
  for (const file of files.filter((name) => !name.endsWith('.notes'))) {
    const options = /bds|txt/.test(file) ? LINEAR : {};
    expect(await convert(file, { ...options, output: `${file}.json` }), file).toMatchObject(mark);
  }
  writeFileSync('own.bin', memoryOf('60x40d').bytes);
  for (const file of ['m.mcap', 'm.bds']) {
    const restored = await convert(file, { calibration: 'own.bin', output: `${file}.txt` });
    expect(restored).not.toHaveProperty('calibrationSha256');
    expect(text(`${file}.txt`)).not.toContain('REPLACED');
  }
});

it('takes back what a capture remembers, with none', async () => {
  await capture({ ...sim(), frames: 2, output: 'scene.mcap', ...SCENE });
  const none = '--emissivity 1 --reflected none --window-transmission none --window-temperature None';
  const { json } = ok(`convert scene.mcap ${none} -o b.csv --json`);
  expect([json.reflected, json.windowTransmission, json.findings]).toEqual([undefined, undefined, []]);
  expect((await compare('b.csv', 'a.mcap', { tolerance: 0.006 })).ok).toBe(true);
});

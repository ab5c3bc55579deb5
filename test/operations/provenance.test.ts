import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inverseOrientation, netOrientation, orientedSize, orienter } from '../../src/core/engine/orientation.js';
import { PROVENANCE } from '../../src/core/provenance.js';
import { capture } from '../../src/operations/capture/capture.js';
import { convert } from '../../src/operations/convert/convert.js';
import { openFile } from '../../src/operations/frames/frames.js';
import { measure } from '../../src/operations/measure/measure.js';
import { inspectMask } from '../../src/operations/memory/mask.js';
import { text } from '../support/cli.js';
import { expectRefusal, sim } from '../support/operations.js';
import { codes, memoryOf } from '../support/sim.js';

const HASH = '5a'.repeat(32);

/** For each entry: its fields, what a picture says, and whether it fails a unit. */
const CASES = {
  simulated: [{ simulated: true }, 'SIMULATED: not from a real sensor', false],
  esp32Arithmetic: [{ esp32Arithmetic: true, arithmetic: 'esp32' }, 'ESP32 ARITHMETIC: the', false],
  kitTemperatures: [{ kitTemperatures: true }, 'KIT TEMPERATURES: computed by the kit', false],
  trimsDiffer: [{ trimsDiffer: true }, 'INVALID TEMPERATURES: the trims differ', true],
  tableMismatch: [{ tableMismatch: true }, 'DOUBTFUL TEMPERATURES: the table', true],
  calibrationMismatch: [{ calibrationMismatch: true }, 'INVALID TEMPERATURES: the calibration', true],
  calibrationReplaced: [{ calibrationReplaced: true, calibrationSha256: HASH }, `SHA-256 ${HASH}`, false],
  emissivity: [{ emissivity: 0.8 }, 'Emissivity 0.8', false],
  reflected: [{ reflected: -12.5 }, 'Reflected temperature -12.5 °C', false],
  windowTransmission: [{ windowTransmission: 0.7 }, 'Window transmission 0.7', false],
  windowTemperature: [{ windowTemperature: 0 }, 'Window temperature 0 °C', false],
  flip: [{ flip: 'vertical' }, 'Flip vertical', false],
  rotate: [{ rotate: 270 }, 'Rotation 270° clockwise', false],
};

const READABLE = ['csv', 'npy', 'json', 'jsonl', 'png', 'bds', 'txt'];
const PIXELS = Array.from({ length: 8 }, (_, y) => Array.from({ length: 8 }, (_, x) => 3000 + 8 * y + x));
const AS_STORED = { unit: 'dK', pngDepth: 16, overwrite: true };

function writeStart(fields, pixels = PIXELS) {
  writeFileSync('start.json', JSON.stringify({ unit: 'dK', ...fields, frames: [{ pixels }] }));
}

/** The provenance that is set, and the first frame. */
async function read(path) {
  const file = openFile(path, { unit: 'dK' });
  const keys = [...Object.keys(CASES), 'arithmetic', 'calibrationSha256'];
  const fields = Object.fromEntries(
    Object.entries(file.info).filter(([key, is]) => keys.includes(key) && is !== false),
  );
  for await (const { pixels } of file)
    return { fields, pixels: [...pixels], warnings: codes(file.warnings, 'warning') };
  throw new Error('no frame');
}

it('has a case for every entry', () => expect(Object.keys(CASES)).toEqual(Object.keys(PROVENANCE)));

describe.each(Object.entries(CASES))('%s', (key, [fields, line, invalidates]) => {
  const isTurn = key === 'flip' || key === 'rotate';
  const formats = READABLE.filter((format) => !isTurn || !['bds', 'txt'].includes(format));
  const expected = { fields, pixels: PIXELS.flat(), warnings: [] };

  it('comes through any two formats, and changes no value', async () => {
    writeStart(fields);
    for (const first of formats) {
      expect(await convert('start.json', { ...AS_STORED, output: `a.${first}` })).toMatchObject(fields);
      expect(await read(`a.${first}`), first).toEqual(expected);
      // Only ArraySoft's words can become a capture.
      const output = [...formats, ...(['bds', 'txt'].includes(first) ? ['mcap'] : [])].map((format) => `b.${format}`);
      await convert(`a.${first}`, { ...AS_STORED, output });
      for (const path of output) expect(await read(path), `${first} to ${path}`).toEqual(expected);
      if (first === 'txt') expect(text('b.txt')).toBe(text('a.txt'));
    }
  });

  it('is in the outputs that are not read back', async () => {
    writeStart(fields);
    await convert('start.json', { output: ['a.png', 'a.gif', 'a.mcap'], format: 'foxglove' });
    await measure({ input: 'start.json', output: ['m.png', 'm.jsonl', 'm.csv'] });
    for (const path of ['a.png', 'a.gif', 'm.png']) expect(readFileSync(path, 'latin1'), path).toContain(line);
    expect(readFileSync('a.mcap', 'latin1')).toMatch(new RegExp(`${key}.\0\0\0${fields[key]}`, 's'));
    expect(JSON.parse(text('m.jsonl'))).toMatchObject(fields);
    expect(text('m.csv.notes')).toContain(fields[key] === true ? line : `=${fields[key]}\n`);
  });

  it(invalidates ? 'fails a unit' : 'fails no unit', async () => {
    writeStart(fields);
    const limits = { regions: [{ name: 'all', x: 0, y: 0, width: 8, height: 8, expectC: 30, toleranceK: 5 }] };
    const { measurements } = await openFile('start.json').test(limits);
    expect(measurements.find(({ name }) => name === 'trim or table mismatches').value).toBe(invalidates ? 1 : 0);
  });
});

it('applies an emissivity once, and keeps no turn in raw frames', async () => {
  const summary = await capture({ ...sim('8x8d'), frames: 1, emissivity: 0.8, flip: 'both', output: 'raw.mcap' });
  expect(summary).not.toHaveProperty('flip');
  const direct = await read('raw.mcap');
  expect(direct.fields).toEqual({ simulated: true, emissivity: 0.8 });
  await convert('raw.mcap', { unit: 'dK', output: 'a.npy' });
  await convert('a.npy', { unit: 'dK', output: 'b.json' });
  const { fields, pixels } = await read('b.json');
  expect(fields).toEqual(direct.fields);
  pixels.forEach((value, i) => expect(value).toBeCloseTo(direct.pixels[i], 0));
  expect(readFileSync('a.npy', 'latin1')).toMatch(/\} # unit dK; SIMULATED: not from a real sensor +\n/);
});

describe('orientation', () => {
  it.each([
    [{ flip: 'horizontal' }, { flip: 'horizontal' }, {}],
    [{ rotate: 90 }, { rotate: 180 }, { rotate: 270 }],
    [{ flip: 'horizontal' }, { rotate: 180 }, { flip: 'vertical' }],
    [{ rotate: 90 }, { flip: 'horizontal' }, { flip: 'horizontal', rotate: 270 }],
    [{ flip: 'both', rotate: 180 }, {}, {}],
  ])('%j and then %j is recorded as %j', async (first, second, net) => {
    writeStart({});
    await convert('start.json', { ...AS_STORED, ...first, output: 'a.csv' });
    await convert('a.csv', { ...AS_STORED, ...second, output: 'b.npy' });
    await convert('start.json', { ...AS_STORED, ...net, output: 'c.npy' });
    expect(await read('b.npy')).toEqual({ ...(await read('c.npy')), fields: net });
  });

  it('has a net and an inverse that move the pixels as the steps do', () => {
    const all = [undefined, 'horizontal', 'vertical', 'both'].flatMap((flip) =>
      [0, 90, 180, 270].map((rotate) => ({ flip, rotate })),
    );
    const start = { width: 3, height: 2, pixels: Float64Array.of(1, 2, 3, 4, 5, 6) };
    const turn = (image, how) => ({ ...orienter(image, how)(image), ...orientedSize(image, how) });
    for (const a of all) {
      expect(turn(turn(start, a), inverseOrientation(a))).toEqual(start);
      for (const b of all) expect(turn(start, netOrientation(a, b))).toEqual(turn(turn(start, a), b));
    }
  });

  it('is named in an ArraySoft file, for which htpa only ever turns values back', async () => {
    await capture({ ...sim(), frames: 1, rotate: 90, output: 'turned.csv' });
    await expectRefusal(convert('turned.csv', { rotate: 90, output: 'a.bds' }), 2, /cannot hold a turned image/);
    await capture({ ...sim(), frames: 1, rotate: 180, output: 'half.csv' });
    await convert('half.csv', { output: 'half.bds' });
    expect((await read('half.bds')).fields).toMatchObject({ rotate: 180 });
    await convert('turned.csv', { rotate: 270, output: 'a.bds' });
    expect((await read('a.bds')).fields).toEqual({ simulated: true });
  });

  it.each([{ flip: 'horizontal' }, { flip: 'vertical', rotate: 90 }, { rotate: 270 }])(
    "mask inspect names the sensor's pixel in a file with %j",
    async (turn) => {
      const pixelAt = (x, y) => (x === 7 && y === 12 ? 3300 : 3000 + ((7 * x + 13 * y) % 5) / 5);
      const rows = Array.from({ length: 40 }, (_, y) => Array.from({ length: 60 }, (_, x) => pixelAt(x, y)));
      writeStart({}, rows);
      writeFileSync('memory.bin', memoryOf('60x40d').bytes);
      await convert('start.json', { ...turn, output: 'turned.csv' });
      const { badPixels } = await inspectMask({ input: 'memory.bin', capture: 'turned.csv' });
      expect(badPixels).toMatchObject([{ x: 7, y: 12 }]);
    },
  );
});

describe.each(['csv', 'npy'])('the notes of a .%s', (format) => {
  const [path, notes] = [`a.${format}`, `a.${format}.notes`];

  it('go when htpa replaces the file', async () => {
    writeStart({ emissivity: 0.8 });
    await convert('start.json', { output: path });
    expect(text(notes)).toMatch(/^htpa:emissivity=0.8\nFor the file whose first \d+ bytes/);
    writeStart({});
    await convert('start.json', { output: path, overwrite: true });
    expect(existsSync(notes)).toBe(false);
  });

  it('are ignored when another program replaces the file', async () => {
    writeStart({ emissivity: 0.8 });
    await convert('start.json', { output: path });
    writeStart({}, PIXELS.toReversed());
    await convert('start.json', { output: `other.${format}` });
    cpSync(`other.${format}`, path);
    const { fields, warnings } = await read(path);
    expect([fields, warnings]).toEqual([{}, ['stale-notes']]);
  });

  it("are not written over someone else's", async () => {
    writeStart({ emissivity: 0.8 });
    writeFileSync(notes, 'Oven 3');
    expect(codes((await convert('start.json', { output: path })).findings, 'warning')).toEqual(['notes-not-written']);
    expect(text(notes)).toBe('Oven 3');
  });
});

it('does not let simulated or invalid frames lose their marks by being saved again', async () => {
  writeStart({ trimsDiffer: true, simulated: true });
  await convert('start.json', { output: 'a.csv' });
  writeFileSync('a.csv', text('a.csv').replaceAll('\n', '\r\n'));
  expect(await read('a.csv')).toMatchObject({
    fields: { trimsDiffer: true, simulated: true },
    warnings: ['stale-notes'],
  });
});

// A script's options pass no flag parser.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { measure } from '../../src/operations/measure/measure.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { OPTIONS } from '../../src/session/options/table.js';
import { files } from '../support/cli.js';
import { sim } from '../support/operations.js';

const OPERATIONS = {
  capture: (options) => capture({ ...sim(), frames: 1, output: 'out.csv', ...options }),
  convert: (options) => convert('in.json', { output: 'out.png', ...options }),
  compare: (options) => compare('in.json', 'in.json', { tolerance: 1, ...options }),
  testUnit: (options) => testUnit({ ...sim(), limits: {}, ...options }),
  measure: (options) => measure({ input: 'in.json', output: 'out.csv', ...options }),
  doctor: (options) => doctor({ ...sim(), ...options }),
};

it.each([
  ['capture', { frames: 0 }],
  ['capture', { frames: 1.5 }],
  ['capture', { frames: '3' }],
  ['capture', { frames: undefined, duration: -1 }],
  ['capture', { duration: 1 }],
  ['capture', { unit: 'celsius' }],
  ['capture', { emissivity: 95 }],
  ['capture', { trims: { clk: 1.5 } }],
  ['capture', { speed: NaN }],
  ['convert', { stage: 'final' }],
  ['convert', { format: 'jpg' }],
  ['convert', { rotate: 45 }],
  ['convert', { flip: 'both ways' }],
  ['convert', { inputUnit: 'mK' }],
  ['convert', { select: '3-1' }],
  ['convert', { overwrite: 'false' }],
  ['convert', { output: 7 }],
  ['capture', { sim: 'yes' }],
  ['capture', { sim: { seed: '3' } }],
  ['capture', { emissivity: null }],
  ['capture', { onWarning: true }],
  ['testUnit', { serial: 42 }],
  ['testUnit', { input: null }],
  ['compare', { tolerance: NaN }],
  ['compare', { tolerance: undefined }],
  ['testUnit', { emissivity: 0 }],
  ['doctor', { selectGpio: -1 }],
])('%s refuses %o, and writes nothing', async (name, options) => {
  writeFileSync('in.json', '{"unit": "C", "frames": [{"pixels": [[1, 2], [3, 4]]}]}');
  await expect(OPERATIONS[name](options)).rejects.toMatchObject({ name: 'HtpaError', exitCode: 2 });
  expect(files()).toEqual(['in.json']);
});

it.each([
  ['convert', { frames: 2 }, /no option "frames"/],
  ['convert', { pallete: 'grey' }, /Did you mean "palette"/],
  ['convert', { 'png-depth': 16 }, /Did you mean "pngDepth"/],
  ['measure', { region: { x: 0, y: 0, width: 1, height: 1 } }, /Did you mean "regions"/],
  ['capture', { sim: { fast: true, fault: 'flaky' } }, /sim has no "fault"/],
])('%s says that it ignored %o', async (name, options, message) => {
  writeFileSync('in.json', '{"unit": "C", "frames": [{"pixels": [[1, 2], [3, 4]]}]}');
  const { findings } = await OPERATIONS[name](options);
  expect(findings).toEqual([{ severity: 'warning', code: 'unknown-option', message: expect.stringMatching(message) }]);
});

it('an ignored option has no effect, but the file that it names is still never replaced', async () => {
  writeFileSync('in.json', '{"unit": "C", "frames": [{"pixels": [[1, 2], [3, 4]]}]}');
  writeFileSync('out.png', 'limits');
  await expect(OPERATIONS.convert({ limits: 'out.png', overwrite: true })).rejects.toMatchObject({ name: 'HtpaError' });
  expect((await OPERATIONS.capture({ frames: 3, select: '0' })).frames).toBe(3);
});

it('reads an option that is inherited, and takes null for a signal or a serial', async () => {
  const inherited = Object.assign(Object.create({ emissivity: 0.5 }), {
    ...sim(),
    frames: 1,
    output: 'a.csv',
    signal: null,
  });
  expect((await capture(inherited)).emissivity).toBe(0.5);
  expect((await OPERATIONS.testUnit({ serial: null, limits: { frames: 1 } })).serial).toBe(null);
});

it('every option can be given in some way, and every setting can be typed', () => {
  const entries = Object.entries(OPTIONS);
  expect(entries.filter(([, { shape, help, parse, setting }]) => (!shape && !help) || (setting && !parse))).toEqual([]);
});

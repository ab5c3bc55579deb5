// A script's options pass no flag parser.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { doctor } from '../../src/operations/doctor/doctor.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { files } from '../support/cli.js';
import { sim } from '../support/operations.js';

const OPERATIONS = {
  capture: (options) => capture({ ...sim(), frames: 1, output: 'out.csv', ...options }),
  convert: (options) => convert('in.json', { output: 'out.png', ...options }),
  compare: (options) => compare('in.json', 'in.json', { tolerance: 1, ...options }),
  testUnit: (options) => testUnit({ ...sim(), limits: {}, ...options }),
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
  ['compare', { tolerance: NaN }],
  ['compare', { tolerance: undefined }],
  ['testUnit', { emissivity: 0 }],
  ['doctor', { selectGpio: -1 }],
])('%s refuses %o, and writes nothing', async (name, options) => {
  writeFileSync('in.json', '{"unit": "C", "frames": [{"pixels": [[1, 2], [3, 4]]}]}');
  await expect(OPERATIONS[name](options)).rejects.toMatchObject({ name: 'HtpaError', exitCode: 2 });
  expect(files()).toEqual(['in.json']);
});

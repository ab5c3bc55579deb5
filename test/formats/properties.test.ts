import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkImage } from '../../src/core/checks/memory.js';
import { HtpaError } from '../../src/core/errors.js';
import { parseDump } from '../../src/formats/dumps/dump-file.js';
import { splitWords } from '../../src/formats/frames/arraysoft.js';
import { valueInfo } from '../../src/formats/frames/read-options.js';
import { ByteReader } from '../../src/formats/io/byte-reader.js';
import { parseSettingsFile } from '../../src/formats/settings-file.js';
import { TextBuffer } from '../../src/formats/sinks/text-buffer.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { parseTables } from '../../src/formats/tables/table-file.js';
import { parseTrace } from '../../src/formats/trace-file.js';
import { checkTables } from '../../src/operations/tables/file-checks.js';
import { parseLimits } from '../../src/operations/test/limits-file.js';
import { DUMP_FORMS } from '../support/dump-forms.js';
import { arraySoftWords, readAll, sensorInfo, wordsOf, written } from '../support/frames.js';
import { memoryOf, quiet } from '../support/sim.js';
import { cArrays, cDefines, csvTable, guarded } from '../support/tables.js';

const reader = (bytes) => ByteReader.of('input', Buffer.from(bytes));
const TOKENS = [
  '\n',
  '"',
  ',',
  ';',
  '{',
  '}',
  '[',
  '-',
  '*',
  '0',
  '1e999',
  '99999999999',
  '#ifdef X\n',
  '#endif\n',
  '/*',
  'null',
  '\0',
];

/** Any bytes, and good files with a few pieces cut out, put in or overwritten. */
function spoilt(samples) {
  const insertion = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(...TOKENS));
  const edit = fc.tuple(fc.oneof(fc.nat(400), fc.nat()), fc.oneof(fc.nat(4), fc.nat(3000)), insertion);
  const apply = (bytes, [place, cut, insert]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + cut)]);
  };
  const edited = fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }));
  return fc.oneof(fc.uint8Array({ maxLength: 300 }), {
    weight: 5,
    arbitrary: edited.map(([sample, edits]) => edits.reduce(apply, Buffer.from(sample))),
  });
}

function expectResultOrOurError(samples, parse) {
  const property = fc.property(spoilt(samples), (bytes) => {
    try {
      parse(bytes);
    } catch (error) {
      expect(error, error.stack).toBeInstanceOf(HtpaError);
    }
  });
  fc.assert(property, { numRuns: 600 });
}

describe('any bytes give a result or one of our errors', () => {
  it('as a dump', () => {
    const { bytes } = memoryOf('60x40d');
    const texts = Object.values(DUMP_FORMS).map((format) => format(bytes.subarray(0, 512)));
    expectResultOrOurError([bytes, memoryOf('32x31-spi').bytes, ...texts], (input) =>
      checkImage(parseDump(reader(input)).bytes),
    );
  });

  it('as a table', () => {
    const single = `${cDefines()}\n${cArrays()}`;
    expectResultOrOurError([csvTable(), single, guarded('A', single) + guarded('B', single)], (input) =>
      checkTables(parseTables(reader(input)), {}),
    );
  });

  it('as frames', async () => {
    const info = sensorInfo('60x40d');
    const raw = [1, 2].map((seed) => splitWords(info.model, arraySoftWords(seed), seed));
    const values = [{ values: Float64Array.of(1, 2, NaN, 4), time: 0, ambient: 2982, droppedBefore: 0 }];
    const samples = ['1.5,2\n3,4\n'];
    for (const format of ['mcap', 'bds', 'txt']) samples.push(await written(format, info, raw));
    for (const format of ['csv', 'json', 'jsonl', 'npy', 'png'])
      samples.push(await written(format, valueInfo('v', { width: 2, height: 2 }, 'C'), values, { pngDepth: 16 }));
    expectResultOrOurError(samples, (input) => {
      const { error } = readAll(input);
      if (error) throw error;
    });
  });

  it('as limits, settings or a trace', () => {
    expectResultOrOurError(['{"frames":3,"regions":[{"name":"a","x":1,"expectC":"2,5"}]}'], (input) =>
      parseLimits(reader(input), quiet),
    );
    expectResultOrOurError(['{"version":1,"model":"60x40d"}'], (input) =>
      parseSettingsFile(reader(input), ['model'], quiet),
    );
    const trace =
      '{"format":"htpa-trace","version":1,"model":"60x40d","simulated":true}\n{"t":1,"to":"sensor","hz":1,"tx":"01","rx":"00"}\n';
    expectResultOrOurError([trace], (input) => [...parseTrace(reader(input)).transactions]);
  });
});

describe('round trips', () => {
  it.each(Object.entries(DUMP_FORMS))('a dump as %s', (_, format) => {
    // A real dump always has bytes of three decimal digits and with hex letters, which show its base.
    const dumps = fc.uint8Array({ minLength: 64, maxLength: 64 }).map((bytes) => bytes.fill(0xfe, 0, 1));
    fc.assert(
      fc.property(dumps, (bytes) => void expect([...parseDump(reader(format(bytes))).bytes]).toEqual([...bytes])),
    );
  });

  it('a table', () => {
    const tables = fc.record({
      number: fc.nat(65535),
      first: fc.integer({ min: -9999, max: 0 }),
      pcScale: fc.integer({ min: 1 }),
      cells: fc.uint16Array({ minLength: 6, maxLength: 6 }),
    });
    const property = fc.property(tables, ({ first, cells, ...rest }) => {
      const table = {
        ...rest,
        digits: [first, first + 64, first + 128],
        ambients: [2800, 2900],
        cells: Float64Array.from(cells),
      };
      expect(parseTables(reader(formatCsvTable(table)))).toMatchObject([table]);
    });
    fc.assert(property);
  });

  it.each(['mcap', 'bds', 'txt'])('raw frames as .%s', async (format) => {
    const info = sensorInfo('60x40d');
    const frames = fc.array(
      // The reader judges the words that follow the pixels, so those are a sensor's.
      fc
        .uint16Array({ minLength: 2400, maxLength: 2400 })
        .map((pixels) => Uint16Array.of(...pixels, ...arraySoftWords(1).subarray(2400))),
      { minLength: 1, maxLength: 3 },
    );
    const property = fc.asyncProperty(frames, async (all) => {
      const back = readAll(
        await written(
          format,
          info,
          all.map((words) => splitWords(info.model, words, 1)),
        ),
      );
      expect(back.frames.map(wordsOf)).toEqual(all.map((words) => [...words]));
    });
    await fc.assert(property, { numRuns: 15 });
  });

  it.each([
    ['csv', 0.005],
    ['json', 0.005],
    ['jsonl', 0.005],
    ['npy', 0.0002],
    ['png', 0.05],
  ])('temperatures as .%s', async (format, step) => {
    const pixel = fc.oneof(
      { weight: 9, arbitrary: fc.integer({ min: -100_000, max: 2_000_000 }).map((n) => n / 1000) },
      fc.constant(NaN),
    );
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 4 }),
      fc.array(pixel, { minLength: 12, maxLength: 12 }),
      async (width, pixels) => {
        const frame = { values: Float64Array.from(pixels), time: 1, ambient: null, droppedBefore: 0 };
        const back = readAll(
          await written(format, valueInfo('v', { width, height: 12 / width }, 'C'), [frame], { pngDepth: 16 }),
        );
        expect(back.info).toMatchObject({ width, height: 12 / width });
        back.frames[0].values.forEach((value, i) => {
          const celsius = format === 'png' ? (value - 2732) / 10 : value;
          expect(Number.isNaN(pixels[i]) ? Number.isNaN(celsius) : Math.abs(celsius - pixels[i]) <= step + 1e-9).toBe(
            true,
          );
        });
      },
    );
    await fc.assert(property, { numRuns: 30 });
  });

  it('numbers as text, against toFixed', () => {
    const numbers = fc.oneof(
      fc.integer(),
      fc.integer({ min: -200_000, max: 200_000 }),
      fc.integer({ min: -200, max: 200 }),
    );
    const property = fc.property(fc.nat(2), numbers, (decimals, scaled) => {
      const buffer = new TextBuffer(decimals, '');
      const value = scaled / 10 ** decimals;
      buffer.numbers(Float64Array.of(value, NaN, value), 0, 3);
      expect(Buffer.from(buffer.take()).toString()).toBe(`${value.toFixed(decimals)},,${value.toFixed(decimals)}`);
    });
    fc.assert(property, { numRuns: 2000 });
  });
});

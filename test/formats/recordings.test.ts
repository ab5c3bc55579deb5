import { describe, expect, it } from 'vitest';
import { findModel } from '../../src/core/models/naming.js';
import { arraySoftWords, readAll, wordsOf } from '../support/frames.js';

const HEADER = 'ARRAYTYPE=14MBIT=12REFCAL=3T=N';
const WORDS = [arraySoftWords(1), arraySoftWords(2), arraySoftWords(3)];
const line = (words, i) => `${Array.from(words, (word) => String(word).padStart(5, '0')).join(' ')} t: ${i}.500`;
const txt = (header = HEADER, frames = WORDS) => `${header}\n${frames.map(line).join('\n')}\n`;
const bds = (header = HEADER, frames = WORDS) =>
  Buffer.concat([Buffer.from(`${header}\n`), ...frames.map((words) => Buffer.from(words.buffer))]);

describe('an ArraySoft recording', () => {
  it.each([
    ['.TXT', txt()],
    ['.BDS', bds()],
    ['.BDS with a protocol type that says deciK', bds(`${HEADER}ProtocolType=0(deciK)\r`)],
    ['.TXT with CRLF and blank lines', txt().replaceAll('\n', '\r\n\r\n')],
    ['.TXT in UTF-16', Buffer.from(`\uFEFF${txt()}`, 'utf16le')],
    [
      '.TXT with signed values and a free first line',
      txt(
        'HTPA logger v2',
        WORDS.map((words) => Int16Array.from(words)),
      ),
    ],
    ['.TXT with decimal commas in its times', txt().replaceAll('.500', ',500')],
  ])('reads as %s', (_, content) => {
    const { info, frames, error } = readAll(content);
    expect(error).toBeUndefined();
    expect(info).toMatchObject({ model: { name: '60x40d' }, stage: 'raw', averaged: true });
    expect(frames.map(wordsOf)).toEqual(WORDS.map((words) => [...words]));
    expect([null, 2.5]).toContain(frames[2].time);
  });

  it.each([
    ['N', 30000],
    ['Y', 2900],
  ])('is a .BDS with T=%s even where every word, %i, is printable', (flag, word) => {
    expect(readAll(bds(`ARRAYTYPE=14T=${flag}`, [arraySoftWords(0).fill(word, 0, 2400)])).frames).toMatchObject([
      { pixels: { 7: word } },
    ]);
  });

  it('is in dK with T=Y', () => {
    expect(readAll(txt('ARRAYTYPE=14T=Y', [arraySoftWords(0, 2900)])).info).toMatchObject({
      stage: 'temperature',
      unit: 'dK',
    });
  });

  it.each([
    ['.BDS', bds().subarray(0, -100)],
    ['.TXT', txt().slice(0, -100)],
    ['.TXT cut inside its last word', txt().slice(0, -12)],
  ])('that ends mid-frame, as %s, gives its whole frames and a warning', (_, content) => {
    expect(readAll(content)).toMatchObject({ frames: { length: 2 }, warnings: [{ code: 'cut-recording' }] });
  });

  it('without the ATC words of its model is still read in step', () => {
    const short = WORDS.map((words) => words.slice(0, -2));
    for (const content of [bds(HEADER, short), txt(HEADER, short)])
      expect(readAll(content).frames.map(wordsOf)).toEqual(short.map((words) => [...words]));
  });

  it('needs a model for a .BDS whose first line has none', () => {
    expect(readAll(bds('my recording')).error.code).toBe('unknown-layout');
    expect(readAll(bds('my recording'), { model: findModel('60x40d') }).frames).toHaveLength(3);
  });

  it('names a bad value, a short line and lost bytes', () => {
    expect(readAll(txt().replace(/\n32002/, '\n3x002')).error.message).toMatch(/line 3: "3x002" is not a 16-bit value/);
    expect(readAll(txt().replace(/\n32002 /, '\n')).error.message).toMatch(
      /line 3: 2893 values where a frame has 2894/,
    );
    expect(readAll(Buffer.concat([bds().subarray(0, 7000), bds().subarray(7010)])).error.message).toMatch(
      /out of step at frame 1/,
    );
  });
});

describe('the ARRAYTYPE of a recording', () => {
  const model = findModel('60x40d');

  it.each([10, 11, 19, 99])('is refused when %i contradicts the named model', (type) => {
    for (const form of [bds, txt])
      expect(readAll(form(`ARRAYTYPE=${type}T=N`), { model }).error.message).toMatch(/contradicts --model 60x40d/);
  });

  it.each([
    [19, '80x60d'],
    [21, '50x50d'],
  ])('%i is refused by name', (type, name) => {
    for (const form of [bds, txt]) expect(readAll(form(`ARRAYTYPE=${type}T=N`)).error.message).toContain(name);
  });

  it('20 is a 60x40d, with a warning', () => {
    expect(readAll(bds('ARRAYTYPE=20T=N'))).toMatchObject({
      info: { model },
      frames: { length: 3 },
      warnings: [{ code: 'assumed-model' }],
    });
  });
});

describe('a recording of temperatures', () => {
  const header = 'ARRAYTYPE=14T=Y';
  const real = [1, 2, 3, 4].map((seed) => arraySoftWords(seed, 2900));
  const withoutReadings = real.map((words) => words.slice().fill(0, 2400));
  const inFrame1 = header.length + 1 + 5788 + 1000;

  it.each([
    ['readings', real],
    ['zeros for its readings', withoutReadings],
  ])('with %s gives no frame that lost or gained words', (_, frames) => {
    const whole = bds(header, frames);
    expect(readAll(whole).frames).toHaveLength(4);
    for (const length of [2, 4, 6, 24, 26, 28, 100, 958, 962, 964, 2000, 4786]) {
      for (const resume of [inFrame1 + length, inFrame1 - Math.min(length, 1000)]) {
        const { frames: read, error } = readAll(Buffer.concat([whole.subarray(0, inFrame1), whole.subarray(resume)]));
        expect([length, read.length, error?.code]).toEqual([length, 1, 'damaged-recording']);
      }
    }
  });

  it('names the frame and the byte, and ends there if told to skip damage', () => {
    const whole = bds(header, real);
    const damaged = Buffer.concat([whole.subarray(0, inFrame1), whole.subarray(inFrame1 + 100)]);
    // The first PTAT word of frame 1: 16 + 2 × (2894 + 2882).
    expect(readAll(damaged).error.message).toMatch(/frame 1, byte 11568: where a PTAT/);
    expect(readAll(damaged, { skipDamaged: true })).toMatchObject({
      frames: { length: 1 },
      warnings: [{ code: 'damaged-recording' }],
    });
  });

  it('is checked as a .TXT too', () => {
    expect(readAll(txt(header, [real[0], real[1].slice().fill(2950, 2880)])).error.message).toMatch(/frame 1, line 3/);
  });
});

it.each([
  ['an index', (names) => `,${names}`, (words, i) => `${i},${words}`],
  ['a frame and a time', (names) => `Frame,Time,${names}`, (words, i) => `${i + 7},2025-01-01 09:00:0${i},${words}`],
  ['a time at the end', (names) => `${names},time`, (words, i) => `${words},${i}.5`],
  ['an index but no names', () => '', (words, i) => `${i},${words}`],
])('reads ArraySoft words in columns with %s', (_, head, row) => {
  for (const prefix of ['p', '', 'word ']) {
    const names = Array.from({ length: 2894 }, (_, i) => `${prefix}${i}`);
    const { frames } = readAll([head(names), ...WORDS.map(row)].join('\n'));
    expect(frames.map(wordsOf)).toEqual(WORDS.map((words) => [...words]));
  }
});

it('does not take ArraySoft words with a stray column for an image', () => {
  expect(readAll(`${WORDS[0]},7\n`).error.message).toMatch(/ArraySoft frames of a 60x40d/);
});

describe('a bare grid', () => {
  const cells = (length, start) => Array.from({ length }, (_, i) => 3000 + start + i);
  const image = (width, height, start) =>
    Array.from({ length: height }, (_, y) => cells(width, start + y * width).join('\t'));
  const shapeOf = (lines, options) => {
    const { info, frames, error } = readAll(lines.join('\n'), options);
    return error?.message ?? [info.width, info.height, ...frames.map(({ values }) => values[0])];
  };

  it.each([
    ['Frame', '', (i) => i + 1],
    ['time_ms', 'p', (i) => 125 * i + 50],
    ['Frame,Timestamp', 'Pixel ', (i) => `${i},${i}.5`],
    ['Frame,Ambient', '', (i) => `${i},2982`],
    ['', '', (i) => i],
  ])('has a frame a line under "%s,%s0…"', (labels, prefix, label) => {
    const header = `${labels},${Array.from({ length: 256 }, (_, i) => prefix + i)}`;
    expect(shapeOf([header, ...[0, 1].map((i) => `${label(i)},${cells(256, i)}`)])).toEqual([16, 16, 3000, 3001]);
  });

  it('takes neither a total for a frame, nor a title for the names of columns', () => {
    const header = `Frame,${Array.from({ length: 256 }, (_, i) => i.toFixed(1))}`;
    expect(shapeOf([header, `1,${cells(256, 0)}`, `Total,${cells(256, 0)}`])).toMatch(/line 3: "Total" stands where/);
    const spaced = image(8, 8, 0).map((text) => text.replaceAll('\t', ' '));
    expect(shapeOf(['Frame one of the run on the bench', ...spaced])).toEqual([8, 8, 3000]);
  });

  it('is not made one image of frames whose shape is unknown', () => {
    const lines = [`Frame,${Array.from({ length: 768 }, (_, i) => i)}`, `1,${cells(768, 0)}`, `2,${cells(768, 0)}`];
    expect(shapeOf(lines)).toMatch(/768 values are not the pixels of any known model/);
  });

  it.each([
    [60, 40],
    [60, 84],
    [32, 31],
    [32, 32],
    [24, 10],
  ])('of %ix%i is parted by banners, with or without time stamps', (width, height) => {
    const lines = [0, 1].flatMap((i) => [`--- frame ${i} ---`, `Ta:\t2982`, ...image(width, height, i)]);
    for (const stamp of ['', '09:00:00.000 -> ', '[09:00:00] '])
      expect(shapeOf(lines.map((text) => stamp + text))).toEqual([width, height, 3000, 3001]);
  });

  it('names a banner inside a frame, and does not take a spoilt row for one', () => {
    expect(shapeOf([...image(60, 12, 0), 'reset', ...image(60, 40, 0)])).toMatch(/line 13: "reset" comes after 12 of/);
    const spoilt = new Array(2400).fill('ovf').join('\t');
    expect(shapeOf([...image(2400, 1, 0), spoilt, ...image(2400, 1, 0)])).toMatch(/line 2: "ovf" is not a number/);
  });

  it('tells models of one width by the count of rows, and a turned image from 8x8 frames', () => {
    expect(shapeOf(image(32, 64, 0))).toEqual([32, 32, 3000, 4024]);
    expect(shapeOf(image(32, 62, 0))).toEqual([32, 31, 3000, 3992]);
    expect(shapeOf(image(64, 80, 0))).toEqual([64, 80, 3000]);
  });
});

describe('a golden CSV', () => {
  const own = 'frame,time_s,ambient,unit,row,c0,c1,c2\n0,0.5,25.00,C,0,20.25,-1.5,\n0,0.5,25.00,C,1,30,31,32\n';
  const bare = '20.25,-1.5,nan\n30,31,32\n';
  const forms = {
    clean: (csv) => csv,
    'with semicolons and decimal commas': (csv) => csv.replaceAll(',', ';').replaceAll('.', ','),
    'with quoted decimal commas': (csv) => csv.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
    'with tabs, in UTF-16': (csv) => Buffer.from(`\uFEFF${csv.replaceAll(',', '\t')}`, 'utf16le'),
    'under a title, with blank lines and capitals': (csv) =>
      Buffer.from(`Messung bei 25 °C\n\n${csv.toUpperCase().replaceAll('\n', '\r\n\r\n')}`, 'latin1'),
  };

  it.each(Object.entries(forms))('reads %s', (_, form) => {
    for (const csv of [own, bare]) {
      const { info, frames } = readAll(form(csv));
      expect(info).toMatchObject({ width: 3, height: 2, unit: csv === own ? 'C' : undefined });
      expect(frames.map(({ values }) => [...values])).toEqual([[20.25, -1.5, NaN, 30, 31, 32]]);
    }
  });

  it("splits a model's frames, stacked or one a line, without pandas' labels", () => {
    const row = (length, value) => new Array(length).fill(value).join(',');
    const stacked = Array.from({ length: 80 }, (_, y) => row(60, y < 40 ? 20.5 : 21.5));
    const labelled = [`,${Array.from({ length: 60 }, (_, x) => x)}`, ...stacked.map((cells, y) => `${y},${cells}`)];
    for (const lines of [stacked, labelled, [row(2400, 20.5), row(2400, 21.5)], stacked.map((cells) => `${cells},`)]) {
      const { info, frames } = readAll(lines.join('\n'));
      expect([info.width, info.height, ...frames.map(({ values }) => values[0])]).toEqual([60, 40, 20.5, 21.5]);
    }
  });

  it.each([
    [own.replace('31', 'x'), /line 3: "x" is not a number/],
    [own.replace('20.25', '20,25').replace('-1.5', '-1,5'), /line 2: 10 cells where the rows have 8/],
    [`${own}1,1,25,C,0,1,2,3\n`, /ends after 1 of the frame's 2 rows/],
    [`${own}1,1,25,K,0,1,2,3\n`, /line 4: the unit changes/],
    ['#DIV/0!,2.5,3.5,4.5\n5,6,7,8\n', /line 1: "#DIV\/0!" is not a number/],
  ])('names its faults (%#)', (csv, message) => expect(readAll(csv).error.message).toMatch(message));
});

it('reads JSON that was reformatted, or written by Python', () => {
  const file = { frames: [{ pixels: [[1, null]], time: 2 }], unit: 'K' };
  for (const content of [
    JSON.stringify(file, null, 2),
    JSON.stringify(file).replace('null', 'NaN'),
    JSON.stringify([{ ...file.frames[0], unit: 'K' }]),
  ]) {
    expect(readAll(content)).toMatchObject({
      info: { unit: 'K' },
      frames: [{ time: 2, values: Float64Array.of(1, NaN) }],
    });
  }
});

import { describe, expect, it } from 'vitest';
import { findModel } from '../../src/core/models/catalog.js';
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

import { describe, expect, it } from 'vitest';
import { ARRAY_MODELS } from '../../src/core/models/catalog.js';
import { findModel } from '../../src/core/models/naming.js';
import { readAll } from '../support/frames.js';

const framesOf = ({ width, height }, value) =>
  [0, 1].map((frame) => Array.from({ length: width * height }, (_, i) => value((7 * i + frame) % 50)));
const valuesOf = ({ frames, error }) => error ?? frames.map(({ values }) => [...values]);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe.each(ARRAY_MODELS)('ArraySoft text with only the pixels of a $name', (model) => {
  const frames = framesOf(model, (step) => 2950 + step);
  const timed = frames.map((values, i) => `0${values.join(' 0')} t: ${i},5\r\n`).join('');
  const header = `ARRAYTYPE=${model.arrayTypes[0]}MBIT=12T=Y\r\n`;

  it.each([
    ['under its first line', header, []],
    ['under a free one', 'my sensor\n', ['assumed-stage']],
    ['under none', '', ['assumed-stage']],
  ])('reads %s, with times and no ambient', (_, first, warnings) => {
    const result = readAll(first + timed);
    expect([valuesOf(result), codesOf(result)]).toEqual([frames, warnings]);
    expect(result.info).toMatchObject({ width: model.width, height: model.height, unit: 'dK', hasSensorWords: false });
    expect(result.frames[1]).toMatchObject({ time: 1.5, ambient: null });
  });

  it('leaves out a last frame that is cut inside its last value', () => {
    const result = readAll(
      header +
        frames
          .map((values) => values.join(' '))
          .join('\n')
          .slice(0, -1),
    );
    expect([valuesOf(result), codesOf(result)]).toEqual([[frames[0]], ['cut-recording']]);
  });
});

describe('ArraySoft text with only pixels', () => {
  const line = (value) => `${Array(64).fill(value).join(' ')} t: 0\n`;

  it('holds raw digits with T=N, also where they are signed', () => {
    const { info, frames } = readAll(`ARRAYTYPE=0T=N\n${line(-32_000)}`);
    expect([info.unit, info.hasSensorWords, frames[0].values[0]]).toEqual(['digits', false, 33_536]);
  });

  it('has the named unit where it names none, and 0 dK is no temperature', () => {
    expect(readAll(line(-5), { unit: 'C' }).frames[0].values[0]).toBe(-5);
    expect(readAll(`T=Y\n${line(0)}`).frames[0].values[0]).toBeNaN();
  });

  it("is refused where the pixels are another model's", () => {
    expect(readAll(`ARRAYTYPE=10T=Y\n${line(2950)}`).error.message).toMatch(/not a frame of a 32x32d, but of the 8x8d/);
  });
});

describe.each(['8x8d', '60x40d'])('one value a line, of a %s', (name) => {
  const model = findModel(name);
  const frames = framesOf(model, (step) => (step - 10) / 2);
  const column = (format, values = frames.flat()) => `${values.map(format).join('\r\n')}\r\n`;
  const comma = (value) => String(value).replace('.', ',');
  const read = (text) => readAll(text, { model, unit: 'C' });

  it.each([
    ['bare', column(String)],
    ['in UTF-16 under a name', Buffer.from(`\uFEFFT in °C\n${column(String)}`, 'utf16le')],
    ['with decimal commas', column(comma)],
    ['in quotes', column((value) => `"${comma(value)}",`)],
    ["beside pandas' index", `,0\n${column((value, i) => `${i},${value.toFixed(1)}`)}`],
    ['beside a count, with decimal commas', column((value, i) => `${i + 1};${comma(value)}`)],
    ['with banners', frames.map((values, i) => `Frame ${i}\n${column(String, values)}\n`).join('')],
  ])('reads %s', (_, text) => {
    const result = read(text);
    expect([valuesOf(result), codesOf(result)]).toEqual([frames, []]);
  });

  it('reads whole values beside an index, and under the name "0"', () => {
    const whole = framesOf(model, (step) => 2950 + step);
    expect(valuesOf(read(column((value, i) => `${i},${value}`, whole.flat())))).toEqual(whole);
    expect(valuesOf(read(`0\n${column(String, whole.flat())}`))).toEqual(whole);
  });

  it('says how it takes a comma that could part columns or thousands', () => {
    expect(read(column(() => '2,951')).warnings[0].message).toMatch(/"2,951" is taken for the value 2.951/);
  });

  it('is refused where a value is lost or spoilt', () => {
    expect(read(column(String, frames.flat().slice(1))).error.message).toMatch(/the file ends after/);
    expect(read(column((value, i) => (i === 9 ? 'x' : value))).error.message).toMatch(/line 10: "x" comes after 9/);
  });

  it('needs --model, unless it is one frame', () => {
    const single = readAll(column(String, frames[0]));
    expect([single.info.width, codesOf(single)]).toEqual([model.width, ['assumed-shape']]);
    expect(readAll(column(String, [...frames.flat(), ...frames[0]])).error.message).toMatch(/does not tell the size/);
  });
});

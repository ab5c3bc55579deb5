// Parsers for what users type. Each takes the text and the name of the flag or setting that it came from.
import { parseUnit, type TemperatureUnit, type Unit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Point, Rectangle } from '../../core/models/geometry.js';
import { CELSIUS } from '../../core/provenance.js';
import { within, type Range } from '../../core/statistics.js';
import { quote } from '../../core/text.js';

export type Parser<Value> = (text: string, origin: string) => Value;

function refuse(text: string, origin: string, wanted: string): never {
  throw htpaError('bad-value', `${quote(text)} is not valid for ${origin}.`, `Give ${wanted}.`);
}

function toNumber(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text.replace(',', '.'));
  return Number.isFinite(value) ? value : NaN;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Parser<number> {
  const wanted =
    most === Number.MAX_SAFE_INTEGER ? `a whole number, ${least} or more` : `a whole number from ${least} to ${most}`;
  return (text, origin) =>
    Number.isInteger(Number(text)) && within(toNumber(text), [least, most])
      ? Number(text)
      : refuse(text, origin, wanted);
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): Parser<Choice> {
  return (text, origin) =>
    choices.find((choice) => choice === text.trim().toLowerCase()) ??
    refuse(text, origin, `one of ${choices.join(', ')}`);
}

export const anyText: Parser<string> = (text, origin) => text.trim() || refuse(text, origin, 'some text');

const UNIT_NAMES = new Map<string, Unit>([
  ['celsius', 'C'],
  ['centigrade', 'C'],
  ['kelvin', 'K'],
  ['fahrenheit', 'F'],
  ['decikelvin', 'dK'],
]);

function unitNamed(text: string): Unit | undefined {
  return UNIT_NAMES.get(text.trim().toLowerCase()) ?? parseUnit(text.replace(/^deg(rees?)?/i, ''));
}

export const anyUnit: Parser<Unit> = (text, origin) => unitNamed(text) ?? refuse(text, origin, 'C, K, F, dK or digits');

export const temperatureUnit: Parser<TemperatureUnit> = (text, origin) => {
  const unit = unitNamed(text);
  return unit && unit !== 'digits' ? unit : refuse(text, origin, 'C, K, F or dK');
};

export const tolerance: Parser<number> = (text, origin) => {
  const value = toNumber(text.replace(/\s*K$/i, ''));
  return value >= 0 ? value : refuse(text, origin, 'a number of kelvin, 0 or more');
};

export const fraction: Parser<number> = (text, origin) => {
  const value = text.endsWith('%') ? toNumber(text.slice(0, -1)) / 100 : toNumber(text);
  return value > 0 && value <= 1 ? value : refuse(text, origin, 'a fraction above 0 and up to 1, such as 0.95, or 95%');
};

export const celsius: Parser<number> = (text, origin) => {
  const value = toNumber(text.replace(/\s*°?C$/i, ''));
  return CELSIUS.accepts(value) ? value : refuse(text, origin, CELSIUS.wanted);
};

export function orNone(parser: Parser<number>): Parser<number | 'none'> {
  return (text, origin) => (text.trim().toLowerCase() === 'none' ? 'none' : parser(text, origin));
}

function scaled(factors: Record<string, number>, wanted: string): Parser<number> {
  return (text, origin) => {
    const suffix = Object.keys(factors).find((each) => text.trim().toLowerCase().endsWith(each)) ?? '';
    const value = toNumber(text.trim().slice(0, text.trim().length - suffix.length)) * (factors[suffix] ?? 1);
    return value > 0 ? value : refuse(text, origin, wanted);
  };
}

export const seconds = scaled(
  { ms: 0.001, s: 1, min: 60, m: 60, h: 3600, d: 86_400 },
  'a time such as 500ms, 10s, 5m, 1h or 2d',
);

const hertz = scaled({ mhz: 1e6, khz: 1e3, hz: 1, m: 1e6, k: 1e3 }, 'a clock in Hz, or like 5MHz');
export const frequency: Parser<number> = (text, origin) => Math.round(hertz(text, origin));

function pair(
  wanted: string,
  accept: (first: number, second: number) => boolean = () => true,
): Parser<[number, number]> {
  return (text, origin) => {
    const [first, second = NaN, ...rest] = text.split(/,|:|\.\./).map(toNumber);
    return rest.length === 0 && !Number.isNaN(first + second) && accept(first, second)
      ? [first, second]
      : refuse(text, origin, wanted);
  };
}

export const range: Parser<Range> = (text, origin) => {
  const [min, max] = pair('MIN,MAX with the lower first, such as 20,40', (low, high) => low < high)(text, origin);
  return { min, max };
};

export const rectangle: Parser<Rectangle> = (text, origin) => {
  const [x, y, width, height] = /^(\d+),(\d+),(\d+),(\d+)$/.exec(text.replaceAll(' ', ''))?.slice(1).map(Number) ?? [];
  return width > 0 && height > 0
    ? { x, y, width, height }
    : refuse(text, origin, 'X,Y,W,H in pixels, such as 25,3,11,10');
};

export const blackBody: Parser<{ file: string; celsius: number }> = (text, origin) => {
  const [, file, degrees = ''] = /^(.+)=(.+?) *(?:°?C)?$/i.exec(text) ?? [];
  const celsius = toNumber(degrees);
  return celsius > -273 ? { file, celsius } : refuse(text, origin, 'FILE=CELSIUS, such as hot.mcap=100');
};

export const point: Parser<Point> = (text, origin) => {
  const isPlace = (value: number): boolean => Number.isInteger(value) && value >= 0;
  const [x, y] = pair('X,Y in pixels, such as 30,20', (...places) => places.every(isPlace))(text, origin);
  return { x, y };
};

export const tablePoint: Parser<{ digits: number; ambientDk: number }> = (text, origin) => {
  const [digits, ambientDk] = pair('DIGITS,AMBIENT with the ambient in dK, such as 182,3000')(text, origin);
  return { digits, ambientDk };
};

/** NAME=VALUE, or the value alone. */
export function perhapsNamed<Value>(parser: Parser<Value>): Parser<Value & { name?: string }> {
  return (text, origin) => {
    const equals = text.lastIndexOf('=');
    return { ...parser(text.slice(equals + 1), origin), name: text.slice(0, Math.max(equals, 0)).trim() || undefined };
  };
}

// The sorts of value that options have.
import * as z from 'zod/mini';
import { TEMPERATURE_UNITS, type TemperatureUnit, type Unit } from '../../core/engine/units.js';
import type { Point, Rectangle } from '../../core/models/geometry.js';
import type { Range } from '../../core/statistics.js';
import type { Kind } from './option.js';
import * as parsers from './parsers.js';

export function kind<Value>(
  shape: z.ZodMiniType<Value>,
  placeholder?: string,
  parse?: parsers.Parser<unknown>,
): Kind<Value> {
  return { shape, placeholder, parse };
}

/** A value that cannot be typed on a command line. */
export function satisfying<Value>(accepts: (value: never) => boolean): Kind<Value> {
  return kind(z.custom<Value>((value) => value !== null && accepts(value as never)));
}

export function callback<Callback>(): Kind<Callback> {
  return satisfying((value) => typeof value === 'function');
}

export function onlyAsFlag({ parse, placeholder }: Kind<unknown>): Kind<never> {
  return { parse, placeholder };
}

export function text(placeholder: string, parse: parsers.Parser<string> = (typed) => typed): Kind<string> {
  return kind(z.string(), placeholder, parse);
}

/** The job that uses it says what is out of range, since it knows why. */
export function number(placeholder: string, parse: parsers.Parser<number>): Kind<number> {
  return kind(z.number(), placeholder, parse);
}

export function whole(least: number, most?: number, placeholder = 'N'): Kind<number> {
  return kind(z.int().check(z.minimum(least)), placeholder, parsers.wholeNumber(least, most));
}

export function choice<const Choice extends string | number>(choices: readonly Choice[]): Kind<Choice> {
  const words = choices.map(String);
  return kind(
    z.literal(choices),
    words.join('|'),
    (...typed) => choices[words.indexOf(parsers.oneOf(words)(...typed))],
  );
}

/** `none` takes back what a capture remembers. */
export function orNone(placeholder: string, parse: parsers.Parser<number>): Kind<number | 'none'> {
  return kind(z.union([z.number(), z.literal('none')]), placeholder, parsers.orNone(parse));
}

export function listOf<Item>(
  shape: z.ZodMiniType<Item>,
  placeholder: string,
  parse: parsers.Parser<Item>,
): Kind<Item[]> {
  return { ...kind(z.array(shape), placeholder, parse), repeats: true };
}

const place = z.int().check(z.nonnegative());
const length = z.int().check(z.positive());
const pointShape = z.object({ x: place, y: place });
const rectangleShape = z.extend(pointShape, { width: length, height: length });
const name = z.optional(z.string());

export const onOff: Kind<boolean> = kind(z.boolean());
export const file = text('FILE');
export const files: Kind<string | string[]> = {
  ...file,
  shape: z.union([z.string(), z.array(z.string())]),
  repeats: true,
};
export const time: Kind<number> = kind(z.number().check(z.positive()), 'TIME', parsers.seconds);
export const point: Kind<Point> = kind(pointShape, 'X,Y', parsers.point);
export const rectangle: Kind<Rectangle> = kind(rectangleShape, 'X,Y,W,H', parsers.rectangle);
export const namedPoints = listOf<Point & { name?: string }>(
  z.extend(pointShape, { name }),
  '[NAME=]X,Y',
  parsers.perhapsNamed(parsers.point),
);
export const namedRectangles = listOf<Rectangle & { name?: string }>(
  z.extend(rectangleShape, { name }),
  'NAME=X,Y,W,H',
  parsers.perhapsNamed(parsers.rectangle),
);
export const range: Kind<Range> = kind(
  z.object({ min: z.number(), max: z.number() }).check(z.refine(({ min, max }) => min < max)),
  'MIN,MAX',
  parsers.range,
);
export const temperatureUnit: Kind<TemperatureUnit> = { ...choice(TEMPERATURE_UNITS), parse: parsers.temperatureUnit };
export const anyUnit: Kind<Unit> = { ...choice([...TEMPERATURE_UNITS, 'digits']), parse: parsers.anyUnit };

import { htpaError } from '../errors.js';
import { within } from '../statistics.js';
import { blockPixels, halvesOf, leadWordCount } from './geometry.js';
import type { ArrayModel, Model } from './model.js';
import type { Trims } from './trims.js';

/** The time in which the host must take each four bytes of the module. */
export function pixelTimeMs(mclkKHz: number): number {
  return 200 / mclkKHz;
}

export function clockMHz({ clockMHz: [slowest, fastest] }: ArrayModel, clk: number): number {
  return slowest + ((fastest - slowest) * clk) / 63;
}

export function conversionMs(model: ArrayModel, trims: Pick<Trims, 'mbit' | 'clk'>): number {
  return (model.cycles.factor * (2 ** trims.mbit + model.cycles.extra)) / clockMHz(model, trims.clk) / 1000;
}

/** Frames a second with no time lost between converting and reading. Sampling the offsets costs a little of that. */
export function possibleFrameRate(model: ArrayModel, trims: Pick<Trims, 'mbit' | 'clk'>, hz: number): number {
  const clocksAWord = model.wire.bus === 'i2c' ? 18 : 16;
  const wireMs = (halvesOf(model) * clocksAWord * (leadWordCount(model) + blockPixels(model)) * 1000) / hz;
  return 1000 / (model.blocksPerHalf * (conversionMs(model, trims) + wireMs));
}

export function speedFor({ wire, name }: Model, speed: number | undefined): number {
  const { hzRange, usualHz } = wire;
  if (speed === undefined || within(speed, hzRange)) return speed ?? usualHz;
  throw htpaError(
    'bad-speed',
    `An ${wire.bus.toUpperCase()} clock of ${speed} Hz is outside what a ${name} takes: ${hzRange[0] / 1e3} kHz to ${hzRange[1] / 1e6} MHz.`,
    'Give --speed in Hz, or like 5MHz.',
  );
}

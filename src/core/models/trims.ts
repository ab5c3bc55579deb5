import { ERASED } from '../bytes.js';
import { htpaError } from '../errors.js';
import { within } from '../statistics.js';
import { asArray, type ArrayModel, type Model } from './model.js';

export const TRIM_NAMES = ['mbit', 'ref-cal', 'bias-top', 'bias-bottom', 'clk', 'bpa'] as const;
export type TrimName = (typeof TRIM_NAMES)[number];
export type Trims = Record<Exclude<TrimName, 'bpa'>, number> & { bpa?: number };

/** The widest ranges of any model. */
export const TRIM_RANGES: Record<TrimName, [number, number]> = {
  mbit: [4, 12],
  'ref-cal': [0, 3],
  'bias-top': [0, 255],
  'bias-bottom': [0, 255],
  clk: [0, 63],
  bpa: [0, 31],
};

/** Undefined where the model has no such register. */
export function trimRange(model: ArrayModel, name: TrimName): [number, number] | undefined {
  if (name === 'bpa' && model.trimRegisters === 4) return undefined;
  return name.startsWith('bias') ? [0, model.biasMax] : TRIM_RANGES[name];
}

/** No document gives this range for the model, so a value outside it may still be right. */
export function isRangeAssumed(model: ArrayModel, name: TrimName): boolean {
  return name.startsWith('bias') && model.biasMaxAssumed === true;
}

export function namedTrims(trims: Partial<Trims>): [TrimName, number][] {
  return TRIM_NAMES.flatMap((name) => (trims[name] === undefined ? [] : [[name, trims[name]]]));
}

export function trimsOutOfRange(model: ArrayModel, trims: Partial<Trims>): TrimName[] {
  return namedTrims(trims).flatMap(([name, value]) => {
    const range = trimRange(model, name);
    return range && Number.isInteger(value) && within(value, range) ? [] : [name];
  });
}

export function assertTrimsFit(named: Model, trims: Partial<Trims>): void {
  const model = asArray(named);
  const unset = (name: string): string => `If it is a saved setting, remove it with "htpa config unset ${name}".`;
  if (!model) {
    const [name] = namedTrims(trims).at(0) ?? [];
    if (name) throw htpaError('no-trims', `The ${named.name} has no trims: its own processor sets them.`, unset(name));
    return;
  }
  const name = trimsOutOfRange(model, trims).at(0);
  if (!name) return;
  const range = trimRange(model, name);
  const reason = range ? `it takes ${range[0]} to ${range[1]}` : 'it has no such register';
  throw htpaError('bad-trim', `${name}=${trims[name]} does not fit the ${model.name}: ${reason}.`, unset(name));
}

/** Which of the four stored bytes holds a trim. With six registers both biases share one. */
export function trimByteIndex(model: ArrayModel, name: TrimName): number {
  const biasBottom = model.trimRegisters === 6 ? 1 : 3;
  return { mbit: 0, 'ref-cal': 0, 'bias-top': 1, 'bias-bottom': biasBottom, clk: 2, bpa: 3 }[name];
}

export function decodeTrims(model: ArrayModel, [first, bias, clk, fourth]: Uint8Array): Trims {
  const common = { mbit: first & 0x0f, 'ref-cal': first >> 4, 'bias-top': bias };
  return model.trimRegisters === 6
    ? { ...common, 'bias-bottom': bias, clk, bpa: fourth }
    : { ...common, 'bias-bottom': fourth, clk };
}

/** The four stored bytes with only the named trims changed. `calibrated` fills the other half of an erased byte. */
export function changeTrimBytes(
  model: ArrayModel,
  stored: Uint8Array,
  calibrated: Uint8Array,
  changes: Partial<Trims>,
): Uint8Array {
  const { 'bias-top': top, 'bias-bottom': bottom } = changes;
  if (model.trimRegisters === 6 && top !== undefined && bottom !== undefined && top !== bottom) {
    throw htpaError('bad-trim', `The ${model.name} stores one bias for both halves.`, 'Give both the same value.');
  }
  const bytes = new Uint8Array(stored);
  for (const [name, value] of namedTrims(changes)) {
    const first = bytes[0] === ERASED ? calibrated[0] : bytes[0];
    if (name === 'mbit') bytes[0] = (first & 0x30) | value;
    else if (name === 'ref-cal') bytes[0] = (first & 0x0f) | (value << 4);
    else bytes[trimByteIndex(model, name)] = value;
  }
  return bytes;
}

/** The values of the registers from 0x03 upwards. */
export function trimRegisterValues(trims: Trims): number[] {
  const bpa = trims.bpa === undefined ? [] : [trims.bpa, trims.bpa];
  return [(trims['ref-cal'] << 4) | trims.mbit, trims['bias-top'], trims['bias-bottom'], trims.clk, ...bpa];
}

export function trimDifferences(used: Partial<Trims>, calibrated: Trims): string[] {
  return namedTrims(used)
    .filter(([name, value]) => value !== calibrated[name])
    .map(([name, value]) => `${name} is ${value}, calibrated at ${calibrated[name]}`);
}

export function trimsText(trims: Partial<Trims>): string {
  return namedTrims(trims)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}

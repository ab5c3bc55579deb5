import { ERASED, runsWhere } from '../bytes.js';
import { readField, readHeader } from '../calibration/fields.js';
import { finding, type Finding } from '../findings.js';
import { byteLength, GRID_NAMES, TYPE_SIZES, type Field, type GridName } from '../models/layouts.js';
import { maxDeadPixels, type Memory } from '../models/model.js';
import { quantile, rangeOf } from '../statistics.js';
import { hex } from '../text.js';

/** Real grids repeat one byte up to ten times, most of all the coarse 8-bit ThGrad. */
const SHORTEST_STRETCH = { erased: 32, erasedCoarse: 64, zero: 128 };

function checkStretches(bytes: Uint8Array, name: GridName, field: Field): Finding[] {
  const end = Math.min(bytes.length, field.address + byteLength(field));
  // Most grids have no stretch, which a native search shows at once.
  const stored = Buffer.from(bytes.subarray(field.address, end));
  const stretches = (value: number, shortest: number): { start: number; text: string }[] =>
    (stored.includes(Buffer.alloc(shortest, value)) ? runsWhere(field.address, end, (at) => bytes[at] === value) : [])
      .filter(({ length }) => length >= shortest)
      .map(({ start, length }) => ({
        start,
        text: `from ${hex(start)} to ${hex(start + length - 1)} (${length} bytes)`,
      }));
  const erased = stretches(ERASED, field.type === 'i8' ? SHORTEST_STRETCH.erasedCoarse : SHORTEST_STRETCH.erased);
  // Zero is how a factory would switch the supply compensation off.
  const zeroSeverity = name.startsWith('vddComp') ? 'warning' : 'error';
  return [
    ...erased.map(({ start, text }) => finding('error', 'erased-stretch', `${field.label} is erased ${text}.`, start)),
    ...stretches(0, SHORTEST_STRETCH.zero).map(({ start, text }) =>
      finding(zeroSeverity, 'zero-stretch', `${field.label} is all zeros ${text}.`, start),
    ),
  ];
}

/** Pij spans its whole range, so its most sensitive pixel is 0xFFFF; a tie or two can happen. */
const MOST_FULL_PIJ = 3;
const NEAR = 8;

/** Where -1 lies far outside all the other values, even one is not natural. */
function checkStrayWords(field: Field, values: Float64Array, addresses: number[], deadPixels: number): Finding[] {
  if (field.type === 'u16' || addresses.length === 0) return [];
  const others = values.filter((value) => value !== -1);
  const { min, max } = rangeOf(others);
  if (min < 0 && max > 0) return [];
  const spread = quantile(others, 0.75) - quantile(others, 0.25);
  if (Math.max(min + 1, -1 - max) <= Math.max(NEAR, spread)) return [];
  const message = `${field.label} is 0xFFFF at ${addresses.map((address) => hex(address)).join(', ')}, where its other values are ${min} to ${max}. That was probably erased, and makes a pixel wrong.`;
  // One stray word spoils one pixel, and a dead pixel's may be anything.
  return [finding(deadPixels > 0 || values.length > 256 ? 'warning' : 'error', 'erased-words', message, addresses[0])];
}

/** In a signed grid 0xFFFF is -1, and should be about as common as the values next to it. */
function checkErasedWords(bytes: Uint8Array, field: Field, deadPixels: number): Finding[] {
  if (TYPE_SIZES[field.type] !== 2 || bytes.length < field.address + byteLength(field)) return [];
  const values = readField(bytes, field);
  const erased = field.type === 'u16' ? 0xffff : -1;
  const [counts, addresses] = [new Uint32Array(2 * NEAR + 1), [] as number[]];
  for (let i = 0; i < values.length; i++) {
    if (values[i] === erased) addresses.push(field.address + 2 * i);
    else if (Math.abs(values[i] - erased) <= NEAR) counts[values[i] - erased + NEAR]++;
  }
  // Zero can be common for reasons of its own, and is given the benefit of the doubt.
  const usual = Math.max(...counts);
  // What is stored for a dead pixel is never used, and may be anything.
  const most = usual + 4 * Math.sqrt(usual) + MOST_FULL_PIJ + deadPixels;
  if (addresses.length <= most) return checkStrayWords(field, values, addresses, deadPixels);
  const named = addresses.slice(0, 8).map((address) => hex(address));
  const places = `${named.join(', ')}${addresses.length > named.length ? ' and on' : ''}`;
  const message = `${field.label} has ${addresses.length} words of 0xFFFF, where at most ${Math.floor(most)} are natural: at ${places}. They were erased, or misread.`;
  return [finding('error', 'erased-words', message, addresses[0])];
}

function checkGrid(bytes: Uint8Array, name: GridName, field: Field, deadPixels: number): Finding[] {
  const stretches = checkStretches(bytes, name, field);
  return stretches.some(({ code }) => code === 'erased-stretch')
    ? stretches
    : [...stretches, ...checkErasedWords(bytes, field, deadPixels)];
}

/** Only Pij can show a stuck bit, as it spans its whole range. In the other grids real parts have constant bits. */
function checkStuckBits(bytes: Uint8Array, pij: Field, spansItsRange: boolean): Finding[] {
  const end = pij.address + byteLength(pij);
  if (bytes.length < end) return [];
  const constantBits = (first: number, stride: number): { zeros: number; ones: number } => {
    let [ones, zeros] = [0xff, 0xff];
    for (let address = pij.address + first; address < end; address += stride) {
      ones &= bytes[address];
      zeros &= ~bytes[address];
    }
    return { zeros, ones };
  };
  // The HS flash has 32-bit words. The top bits of Pij may vary in one pixel alone, so they are judged over all.
  const lanes = [
    { ...constantBits(0, 4), bits: 0xff, shift: 0 },
    { ...constantBits(2, 4), bits: 0xff, shift: 0 },
    { ...constantBits(1, 4), bits: 0x0f, shift: 8 },
    { ...constantBits(3, 4), bits: 0x0f, shift: 8 },
    { ...constantBits(1, 2), bits: spansItsRange ? 0xf0 : 0, shift: 8 },
  ];
  if (lanes.every(({ zeros, ones }) => (zeros | ones) === 0xff) && bytes[pij.address] === ERASED) return [];
  return (['zeros', 'ones'] as const).flatMap((level) => {
    const stuck = lanes.reduce((all, lane) => all | ((lane[level] & lane.bits) << lane.shift), 0);
    const bits = Array.from({ length: 16 }, (_, bit) => bit).filter((bit) => stuck & (1 << bit));
    if (bits.length === 0) return [];
    const message = `Pij at ${hex(pij.address)} has bit ${bits.join(', ')} stuck at ${level === 'ones' ? 1 : 0}: a data line or the memory is faulty.`;
    return [finding('error', 'stuck-bit', message, pij.address)];
  });
}

export function checkGrids({ model, bytes }: Memory): Finding[] {
  const { fields } = model;
  const deadPixels = Math.min(readHeader({ model, bytes }).deadPixelCount, maxDeadPixels(model));
  return [
    ...GRID_NAMES.flatMap((name) => (fields[name] ? checkGrid(bytes, name, fields[name], deadPixels) : [])),
    ...(fields.pij ? checkStuckBits(bytes, fields.pij, !model.rangesUnknown) : []),
  ];
}

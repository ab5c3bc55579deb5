import { ERASED, runsWhere } from '../bytes.js';
import type { Memory } from '../calibration/calibration.js';
import { finding, type Finding } from '../findings.js';
import { byteLength, GRID_NAMES, type Field, type GridName } from '../models/layouts.js';
import { hex } from '../text.js';

/** Real grids repeat one byte up to ten times, most of all the coarse 8-bit ThGrad. */
const SHORTEST_STRETCH = { erased: 32, erasedCoarse: 64, zero: 128 };

function checkStretches(bytes: Uint8Array, name: GridName, field: Field): Finding[] {
  const end = Math.min(bytes.length, field.address + byteLength(field));
  const stretches = (value: number, shortest: number): { start: number; text: string }[] =>
    runsWhere(field.address, end, (address) => bytes[address] === value)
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

/** Only Pij can show a stuck bit, as it spans its whole range. In the other grids real parts have constant bits. */
function checkStuckBits(bytes: Uint8Array, pij: Field): Finding[] {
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
    { ...constantBits(1, 2), bits: 0xf0, shift: 8 },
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

export function checkGrids({ model: { fields }, bytes }: Memory): Finding[] {
  return [
    ...GRID_NAMES.flatMap((name) => (fields[name] ? checkStretches(bytes, name, fields[name]) : [])),
    ...(fields.pij ? checkStuckBits(bytes, fields.pij) : []),
  ];
}

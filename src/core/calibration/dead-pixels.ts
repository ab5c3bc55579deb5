import { COMPASS, contains, mirrorIndex, pixelCount, pointAt, type Point } from '../models/geometry.js';
import { fieldOf, type Memory } from '../models/model.js';
import { readField, readHeader } from './fields.js';

export interface Neighbour extends Point {
  selected: boolean;
  state: 'good' | 'dead' | 'outside';
}

/** `x` and `y` are in the image. */
export interface DeadPixel extends Point {
  /** Position in the memory's list. */
  slot: number;
  /** As stored: in read-out order. */
  address: number;
  mask: number;
  /** In the order of the mask's bits, which goes round the pixel. */
  neighbours: Neighbour[];
}

export function listedAddresses(memory: Memory): number[] {
  const { deadPixAdr } = memory.model.fields;
  return deadPixAdr
    ? Array.from(readField(memory.bytes, deadPixAdr).subarray(0, readHeader(memory).deadPixelCount))
    : [];
}

/** Leaves out addresses beyond the array; the mask check reports those. */
export function readDeadPixels(memory: Memory): DeadPixel[] {
  const { model, bytes } = memory;
  const addresses = listedAddresses(memory);
  const dead = new Set(addresses.map((address) => mirrorIndex(model, address)));
  const stateAt = (point: Point): Neighbour['state'] => {
    if (!contains(model, point)) return 'outside';
    return dead.has(point.y * model.width + point.x) ? 'dead' : 'good';
  };
  return addresses.flatMap((address, slot) => {
    if (address >= pixelCount(model)) return [];
    const { x, y } = pointAt(model, mirrorIndex(model, address));
    const mask = bytes[fieldOf(model, 'deadPixMask').address + slot];
    const down = y < model.height / 2 ? 1 : -1;
    const neighbours = COMPASS.map((step, bit) => {
      const point = { x: x + step.x, y: y + down * step.y };
      return { ...point, selected: (mask & (1 << bit)) !== 0, state: stateAt(point) };
    });
    return [{ slot, address, x, y, mask, neighbours }];
  });
}

/** The neighbours whose mean replaces the pixel. A dead one is never used, whatever the mask says. */
export function donorsOf({ neighbours }: DeadPixel): Neighbour[] {
  return neighbours.filter(({ selected, state }) => selected && state === 'good');
}

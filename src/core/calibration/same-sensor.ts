// Whether two images are of one sensor, where the ID cannot be relied on.
import { ERASED, sha256, viewOf } from '../bytes.js';
import { HEADER_SIZE } from '../models/layouts.js';
import type { Memory } from '../models/model.js';
import { fieldBytes } from './fields.js';

/** Fewer can agree by chance. */
const LEAST_WORDS = 32;
const LEAST_SHARE = 0.75;

/** Most of what is neither erased nor zero in `memory`, past its header, is in `copy` too. No two sensors are so alike. */
export function sharesDataWith({ model, bytes }: Memory, copy: Uint8Array): boolean {
  const [left, whole] = [viewOf(bytes), viewOf(copy)];
  const start = Math.min(HEADER_SIZE, model.dumpSize / 4) & ~1;
  let [intact, same] = [0, 0];
  for (let address = start; address + 1 < Math.min(bytes.length, copy.length); address += 2) {
    const word = left.getUint16(address);
    if (word === 0xffff || word === 0) continue;
    intact++;
    if (word === whole.getUint16(address)) same++;
  }
  return intact >= LEAST_WORDS && same > LEAST_SHARE * intact;
}

/** Whether erasing, and one wrong byte, can have made `found` of `id`. */
export function couldBeDamagedId(found: number, id: number): boolean {
  const byteOf = (value: number, shift: number): number => (value >>> shift) & 0xff;
  return [0, 8, 16, 24].filter((shift) => ![byteOf(id, shift), ERASED].includes(byteOf(found, shift))).length <= 1;
}

/** Two sensors never agree in so many bytes in a row, and damage seldom spoils every such block. */
const BLOCK_SIZE = 8;
const LEAST_BLOCKS = 8;

/**
 * Whether both images hold per-pixel data, and have none of it in common. Bytes that are erased or zero, and a fill
 * that repeats, are damage and no data.
 */
export function differsThroughout({ model, bytes }: Memory, other: Uint8Array): boolean {
  const [same, different] = [new Set<string>(), new Set<string>()];
  for (const field of [model.fields.thGrad, model.fields.thOffset, model.fields.pij]) {
    const [ours, theirs] = [bytes, other].map((image) => (field ? fieldBytes(image, field) : []));
    for (let start = 0; start + BLOCK_SIZE <= theirs.length; start += BLOCK_SIZE) {
      const places = Array.from({ length: BLOCK_SIZE }, (_, i) => start + i);
      const intact = places.filter((at) => [ours[at], theirs[at]].every((byte) => byte !== 0 && byte !== ERASED));
      if (new Set(intact.map((at) => ours[at])).size < BLOCK_SIZE / 2) continue;
      (intact.every((at) => ours[at] === theirs[at]) ? same : different).add(places.map((at) => ours[at]).join());
    }
  }
  return different.size >= LEAST_BLOCKS && same.size < 1 + different.size / 200;
}

/** Tells sensors apart that have one ID. It is of the sensitivities, which no trim or correction changes. */
export function sensorFingerprint({ model, bytes }: Memory): string {
  return sha256(model.fields.pij ? fieldBytes(bytes, model.fields.pij) : bytes).slice(0, 16);
}

// Whether two images are of one sensor, where the ID cannot be relied on.
import { ERASED, viewOf } from '../bytes.js';
import { HEADER_SIZE } from '../models/layouts.js';
import type { Memory } from '../models/model.js';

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

// Adds bad pixels to a memory's list.
import { listedAddresses, readDeadPixels } from '../../core/calibration/dead-pixels.js';
import { writeField } from '../../core/calibration/fields.js';
import type { Search } from '../../core/checks/image/bad-pixels.js';
import type { BadPixel } from '../../core/checks/image/defects.js';
import { checkMask } from '../../core/checks/mask.js';
import { errorsIn, summarise } from '../../core/findings.js';
import { contains, mirrorIndex, type Point, type Rectangle } from '../../core/models/geometry.js';
import { fieldOf, maxDeadPixels, type Memory } from '../../core/models/model.js';
import { count } from '../../core/text.js';
import { refusal } from './refusal.js';

/** Stripes and steps are left to a flat field: a mask would only hide them. */
export function maskable({ singles, badPixels, defects }: Search): BadPixel[] {
  const small = defects.filter(({ kind, size }) => kind === 'cluster' || kind === 'channel' || size === null);
  const isIn = ({ x, y }: Point, area: Rectangle): boolean => contains(area, { x: x - area.x, y: y - area.y });
  return badPixels.filter((pixel) => singles.includes(pixel) || small.some((area) => isIn(pixel, area)));
}

export function withMasked({ model, bytes }: Memory, pixels: Point[]): Memory {
  const addresses = [
    ...listedAddresses({ model, bytes }),
    ...pixels.map(({ x, y }) => mirrorIndex(model, y * model.width + x)),
  ];
  const [room, firstNew] = [maxDeadPixels(model), addresses.length - pixels.length];
  if (pixels.length === 0) return { model, bytes };
  if (room === 0)
    throw refusal('no-such-field', `The ${model.name} has no list of dead pixels.`, 'Leave --mask-from out.');
  if (addresses.length > room)
    throw refusal(
      'does-not-fit',
      `There would be ${count(addresses.length, 'dead pixel')}, and a ${model.name} has room for ${room}.`,
      '"htpa mask inspect --capture FILE" names them, with their likely cause.',
    );
  const corrected = { model, bytes: new Uint8Array(bytes) };
  writeField(corrected.bytes, fieldOf(model, 'deadPixAdr'), addresses);
  writeField(corrected.bytes, fieldOf(model, 'deadPixelCount'), [addresses.length]);
  // An old mask changes only if it uses a pixel that is now dead.
  for (const { slot, neighbours } of readDeadPixels(corrected)) {
    if (slot < firstNew && !neighbours.some(({ selected, state }) => selected && state === 'dead')) continue;
    corrected.bytes[fieldOf(model, 'deadPixMask').address + slot] = neighbours.reduce(
      (mask, { state }, bit) => mask | (Number(state === 'good') << bit),
      0,
    );
  }
  const faults = errorsIn(checkMask(corrected));
  if (faults.length === 0) return corrected;
  throw refusal(
    'cannot-mask',
    `These pixels cannot be masked. ${summarise(faults)}`,
    'The part is outside its datasheet.',
  );
}

// The 32x32d of 2016 has the same array type as today's, and another layout and formula.
import { HEADER_SIZE } from '../models/layouts.js';
import { fieldOf, type Memory } from '../models/model.js';
import { isErased } from './fields.js';
import { hasWholeSeal } from './seal.js';

export const EARLY_REVISION_TEXT =
  'This is the first revision of the 32x32d, from 2016, which htpa does not support: its supply formula is not public. It is not damaged.';

/** With all of these in place, it is a later part that lost one word. */
function looksLater({ model, bytes }: Memory): boolean {
  return (['vddTh2', 'vddScOff', 'deadPixelCount'] as const).every((key) => !isErased(bytes, fieldOf(model, key)));
}

/** An erased memory, or one whose write was cut off, lacks VDD TH1 too, but also its PTAT gradient. */
export function isEarlyRevision(memory: Memory): boolean {
  const { model, bytes } = memory;
  return (
    model.earlyFields !== undefined &&
    bytes.length >= HEADER_SIZE &&
    isErased(bytes, fieldOf(model, 'vddTh1')) &&
    !looksLater(memory) &&
    hasWholeSeal(memory)
  );
}

/** For showing its header. */
export function inOwnLayout(memory: Memory): Memory {
  const { model } = memory;
  return model.earlyFields && isEarlyRevision(memory)
    ? { ...memory, model: { ...model, fields: model.earlyFields } }
    : memory;
}

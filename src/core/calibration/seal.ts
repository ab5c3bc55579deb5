import { ERASED, isFilledWith } from '../bytes.js';
import { fieldOf, isWritable, type Memory, type Model } from '../models/model.js';
import { within } from '../statistics.js';

/** Gradients from 0.002 to 0.5. */
const WHOLE_SEALS = [0x3b, 0x3e] as const;

/**
 * The memory has no checksum, so one byte serves as a seal: a write spoils it first and sets it last. It is the sign
 * and exponent of the PTAT gradient. Any other value than the right one changes that fourfold or more, so even a byte
 * that was torn by a power loss fails verification.
 */
export function sealAddress(model: Model): number {
  return fieldOf(model, 'ptatGradient').address + 3;
}

export function hasWholeSeal({ model, bytes }: Memory): boolean {
  return within(bytes[sealAddress(model)], WHOLE_SEALS);
}

/** The gradient is there, but not its seal. */
export function looksCutOff(memory: Memory): boolean {
  const seal = sealAddress(memory.model);
  return (
    isWritable(memory.model) && !hasWholeSeal(memory) && !isFilledWith(memory.bytes.subarray(seal - 3, seal), ERASED)
  );
}

import { ERASED } from '../bytes.js';
import { within } from '../statistics.js';
import { ARRAY_HEADER } from './layout.js';

const GRADIENT = ARRAY_HEADER.ptatGradient.address;

/**
 * The memory has no checksum, so one byte serves as a seal: a write spoils it first and sets it last. It is the sign
 * and exponent of the PTAT gradient. Any other value than the right one changes that fourfold or more, so even a byte
 * that was torn by a power loss fails verification.
 */
export const SEAL_ADDRESS = GRADIENT + 3;
/** Gradients from 0.002 to 0.5. */
const WHOLE_SEALS = [0x3b, 0x3e] as const;

export function hasWholeSeal(bytes: Uint8Array): boolean {
  return within(bytes[SEAL_ADDRESS], WHOLE_SEALS);
}

/** The gradient is there, but not its seal. */
export function looksCutOff(bytes: Uint8Array): boolean {
  return !hasWholeSeal(bytes) && bytes.subarray(GRADIENT, SEAL_ADDRESS).some((byte) => byte !== ERASED);
}

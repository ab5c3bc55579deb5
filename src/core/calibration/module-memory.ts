import type { Warn } from '../findings.js';
import { within } from '../statistics.js';
import { readHeader } from './fields.js';
import { HEADER_SIZE, MODULE_HEADER, type ModuleHeader } from './layout.js';

export const MODULE_TYPES: Record<number, string | undefined> = {
  0: 'M(SPI), analogue chip',
  1: 'M(SPI), digital chip',
  2: 'M(UDP), analogue chip',
  3: 'M(PoE) with a 16x16d, calibration in flash',
  4: 'M(PoE) with a 16x16d, calibration in the sensor',
  255: 'M(LC)',
};

/** Assumed: the datasheet gives no ranges but for epsilon, so these are wide. */
export const MODULE_RANGES = {
  ptatGradient: [0.001, 10],
  ptatOffset: [-10_000, 10_000],
  epsilon: [1, 100],
  mclkKHz: [100, 10_000],
} as const;

export function readModuleHeader(bytes: Uint8Array): ModuleHeader {
  return readHeader(bytes, MODULE_HEADER);
}

export function implausibleModuleFields(bytes: Uint8Array): (keyof typeof MODULE_RANGES)[] {
  const header = readModuleHeader(bytes);
  const keys = Object.keys(MODULE_RANGES) as (keyof typeof MODULE_RANGES)[];
  return keys.filter((key) => !within(header[key], MODULE_RANGES[key]));
}

function swapped(bytes: Uint8Array): Uint8Array {
  return Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16();
}

function isPlausible(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_SIZE && implausibleModuleFields(bytes).length === 0;
}

export function looksLikeModuleMemory(bytes: Uint8Array): boolean {
  return isPlausible(bytes) || isPlausible(swapped(bytes.subarray(0, HEADER_SIZE)));
}

/** The datasheet does not say which byte of a word has the lower address. We assume the first. */
export function inAddressOrder(bytes: Uint8Array, warn: Warn): Uint8Array {
  if (isPlausible(bytes) || !looksLikeModuleMemory(bytes)) return bytes;
  warn(
    'byte-order',
    "The module's EEPROM is only plausible with the bytes of each word swapped, so that order is used.",
  );
  return swapped(bytes);
}

/** The time in which the host must take each four bytes. */
export function pixelTimeMs(mclkKHz: number): number {
  return 200 / mclkKHz;
}

import * as z from 'zod/mini';
import { TRIM_BYTES } from '../models/trims.js';
import { offsetSize, pixelCount } from '../models/geometry.js';
import type { ArrayModel, Model } from '../models/model.js';

export const TYPE_SIZES = { u8: 1, i8: 1, u16: 2, i16: 2, u32: 4, f32: 4 } as const;

/** A run of little-endian values in the calibration memory. */
export interface Field {
  label: string;
  address: number;
  type: keyof typeof TYPE_SIZES;
  count: number;
}

function field(label: string, address: number, type: Field['type'], count = 1): Field {
  return { label, address, type, count };
}

export function byteLength({ type, count }: Field): number {
  return TYPE_SIZES[type] * count;
}

export const HEADER_SIZE = 0x80;

export const ARRAY_HEADER = {
  pixCMin: field('PixCmin', 0x00, 'f32'),
  pixCMax: field('PixCmax', 0x04, 'f32'),
  gradScale: field('gradScale', 0x08, 'u8'),
  tableNumber: field('Table number', 0x0b, 'u16'),
  epsilon: field('Epsilon', 0x0d, 'u8'),
  arrayType: field('Array type', 0x22, 'u8'),
  vddTh1: field('VDD TH1', 0x26, 'u16'),
  vddTh2: field('VDD TH2', 0x28, 'u16'),
  calibrationTemperature1: field('Calibration temperature 1', 0x2c, 'u16'),
  calibrationTemperature2: field('Calibration temperature 2', 0x2e, 'u16'),
  ptatGradient: field('PTAT gradient', 0x34, 'f32'),
  ptatOffset: field('PTAT offset', 0x38, 'f32'),
  ptatTh1: field('PTAT TH1', 0x3c, 'u16'),
  ptatTh2: field('PTAT TH2', 0x3e, 'u16'),
  vddScGrad: field('VddScGrad', 0x4e, 'u8'),
  vddScOff: field('VddScOff', 0x4f, 'u8'),
  globalOff: field('GlobalOff', 0x54, 'i8'),
  globalGain: field('GlobalGain', 0x55, 'u16'),
  deviceId: field('Device ID', 0x74, 'u32'),
  deadPixelCount: field('Number of dead pixels', 0x7f, 'u8'),
};

export const TRIM_FIELDS = {
  calibrationTrims: field('Calibration trims', 0x1a, 'u8', TRIM_BYTES),
  userTrims: field('User trims', 0x60, 'u8', TRIM_BYTES),
};

export const MODULE_HEADER = {
  tableNumber: field('Table number', 0x0a, 'u8'),
  ptatGradient: field('PTAT gradient', 0x34, 'f32'),
  ptatOffset: field('PTAT offset', 0x38, 'f32'),
  epsilon: field('Epsilon', 0x46, 'u8'),
  mclkKHz: field('MCLK', 0x59, 'u16'),
  moduleType: field('Module type', 0x76, 'u8'),
};

export type ArrayHeader = Record<keyof typeof ARRAY_HEADER, number>;
export type ModuleHeader = Record<keyof typeof MODULE_HEADER, number>;

export const GRID_NAMES = ['vddCompGrad', 'vddCompOff', 'thGrad', 'thOffset', 'pij'] as const;
export type GridName = (typeof GRID_NAMES)[number];

export function arrayFields(model: ArrayModel): Record<GridName | 'deadPixAdr' | 'deadPixMask', Field> {
  const { addresses, maxDeadPixels } = model;
  const pixels = pixelCount(model);
  const offsets = pixelCount(offsetSize(model));
  return {
    deadPixAdr: field('DeadPixAdr', HEADER_SIZE, 'u16', maxDeadPixels),
    deadPixMask: field('DeadPixMask', addresses.deadPixMask, 'u8', maxDeadPixels),
    vddCompGrad: field('VddCompGrad', addresses.vddCompGrad, 'i16', offsets),
    vddCompOff: field('VddCompOff', addresses.vddCompOff, 'i16', offsets),
    thGrad: field('ThGrad', addresses.thGrad, model.thGradType, pixels),
    thOffset: field('ThOffset', addresses.thOffset, 'i16', pixels),
    pij: field('Pij', addresses.pij, 'u16', pixels),
  };
}

const fieldSchema = z.object({
  label: z.string(),
  address: z.int().check(z.nonnegative()),
  type: z.enum(['u8', 'i8', 'u16', 'i16', 'u32', 'f32']),
  count: z.int().check(z.positive()),
});

/** Every documented field, by address. Throws for model data whose fields overlap or leave the dump. */
export function layoutOf(model: Model): Field[] {
  const named = model.kind === 'module' ? MODULE_HEADER : { ...ARRAY_HEADER, ...TRIM_FIELDS, ...arrayFields(model) };
  const fits = (fields: Field[]): boolean =>
    fields.every((each, i) => each.address + byteLength(each) <= (fields.at(i + 1)?.address ?? model.dumpSize));
  return z
    .array(fieldSchema)
    .check(z.refine(fits, `fields of ${model.name} overlap or leave the dump`))
    .parse(Object.values(named).sort((a, b) => a.address - b.address));
}

import { ERASED } from '../../core/bytes.js';
import { writeField } from '../../core/calibration/fields.js';
import {
  ARRAY_HEADER,
  arrayFields,
  MODULE_HEADER,
  TRIM_FIELDS,
  type ArrayHeader,
  type Field,
  type ModuleHeader,
} from '../../core/calibration/layout.js';
import { labelAsSimulated } from '../../core/calibration/simulated-label.js';
import { mirrorIndex } from '../../core/models/geometry.js';
import type { ArrayModel, Model } from '../../core/models/model.js';
import { SIM_TABLE_NUMBER } from './planck-table.js';
import { Random } from './random.js';

const SIM_DEVICE_ID = 4_000_000_000;

export const SIM_MODULE_HEADER: ModuleHeader = {
  tableNumber: 250,
  ptatGradient: 0.05,
  ptatOffset: 2500,
  epsilon: 100,
  mclkKHz: 1000,
  moduleType: 1,
};

function writeHeader<Key extends string>(
  bytes: Uint8Array,
  fields: Record<Key, Field>,
  values: Record<Key, number>,
): void {
  for (const key of Object.keys(fields) as Key[]) writeField(bytes, fields[key], [values[key]]);
}

function arrayHeader(model: ArrayModel, seed: number, deadPixelCount: number): ArrayHeader {
  return {
    pixCMin: 2e7,
    pixCMax: 4e7,
    gradScale: model.thGradType === 'i8' ? 15 : 22,
    tableNumber: SIM_TABLE_NUMBER,
    epsilon: 100,
    arrayType: model.arrayTypes[0],
    vddTh1: 35_000,
    vddTh2: 35_400,
    calibrationTemperature1: 2880,
    calibrationTemperature2: 3180,
    ptatGradient: 0.0625,
    ptatOffset: 1005,
    ptatTh1: 30_000,
    ptatTh2: 34_800,
    vddScGrad: 16,
    vddScOff: 20,
    globalOff: 4,
    globalGain: 10_400,
    deviceId: SIM_DEVICE_ID + seed,
    deadPixelCount,
  };
}

function fillArray(bytes: Uint8Array, model: ArrayModel, seed: number): void {
  const random = new Random(seed);
  const { width, height } = model;
  const fields = arrayFields(model);
  const fill = (field: Field, low: number, high: number): void =>
    writeField(
      bytes,
      field,
      Float64Array.from({ length: field.count }, () => Math.round(random.between(low, high))),
    );
  const gradLimit = model.thGradType === 'i8' ? 100 : 12_000;
  fill(fields.vddCompGrad, -15_000, 15_000);
  fill(fields.vddCompOff, -15_000, 15_000);
  fill(fields.thGrad, -gradLimit, gradLimit);
  fill(fields.thOffset, -300, 300);
  fill(fields.pij, 0, 65_535);
  // One inside the top half, one on its upper edge, one inside the bottom half.
  const dead = [(height >> 3) * width + (width >> 1), width >> 2, (height - 4) * width + (width >> 1) + 3];
  writeField(
    bytes,
    fields.deadPixAdr,
    dead.map((index) => mirrorIndex(model, index)),
  );
  writeField(bytes, fields.deadPixMask, [0xff, 0x7c, 0xff]);
  writeHeader(bytes, ARRAY_HEADER, arrayHeader(model, seed, dead.length));
  for (const field of Object.values(TRIM_FIELDS)) writeField(bytes, field, [0x0c, 0x0c, 0x15, 0x0c]);
}

/** A whole chip with a generated calibration. */
export function generateMemory(model: Model, seed: number): Uint8Array {
  const bytes = new Uint8Array(model.chipSize).fill(ERASED);
  if (model.kind === 'array') fillArray(bytes, model, seed);
  else writeHeader(bytes, MODULE_HEADER, SIM_MODULE_HEADER);
  labelAsSimulated(bytes);
  return bytes;
}

import { ERASED } from '../../core/bytes.js';
import { headerFields, writeField, type Header } from '../../core/calibration/fields.js';
import { labelAsSimulated } from '../../core/calibration/identify.js';
import { mirrorIndex } from '../../core/models/geometry.js';
import type { Field, Fields } from '../../core/models/layouts.js';
import { asArray, maxDeadPixels, type ArrayModel, type Memory, type Model } from '../../core/models/model.js';
import { simTableNumber } from './planck-table.js';
import { Random } from './random.js';

const SIM_DEVICE_ID = 4_000_000_000;

export const SIM_MODULE_HEADER = {
  tableNumber: 250,
  ptatGradient: 0.05,
  ptatOffset: 2500,
  epsilon: 100,
  mclkKHz: 1000,
  moduleType: 1,
};

function writeHeader({ model, bytes }: Memory, values: Partial<Header>): void {
  for (const [key, field] of headerFields(model))
    if (values[key] !== undefined) writeField(bytes, field, [values[key]]);
}

function arrayHeader(model: ArrayModel, seed: number, deadPixelCount: number): Partial<Header> {
  return {
    pixCMin: 2e7,
    pixCMax: 4e7,
    gradScale: model.fields.thGrad?.type === 'i8' ? 15 : 22,
    tableNumber: simTableNumber(model),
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
    calibrationPullUps: 0x88,
    userPullUps: 0x88,
  };
}

function fillArray(bytes: Uint8Array, model: ArrayModel, seed: number): void {
  const random = new Random(seed);
  const { width, height } = model;
  const fields = model.fields as Required<Fields>;
  const fill = (field: Field, low: number, high: number): void => {
    const values = Float64Array.from({ length: field.count }, () => Math.round(random.between(low, high)));
    writeField(bytes, field, values);
  };
  const gradLimit = fields.thGrad.type === 'i8' ? 100 : 12_000;
  for (const field of [model.fields.vddCompGrad, model.fields.vddCompOff]) {
    const limit = field?.type === 'packed12' ? 2000 : 15_000;
    if (field) fill(field, -limit, limit);
  }
  fill(fields.thGrad, -gradLimit, gradLimit);
  fill(fields.thOffset, -300, 300);
  fill(fields.pij, 0, 65_535);
  // One inside the top half, one on its upper edge, one inside the bottom half.
  const places = [(height >> 3) * width + (width >> 1), width >> 2, (height - 4) * width + (width >> 1) + 3];
  const dead = places.slice(0, maxDeadPixels(model)).map((index) => mirrorIndex(model, index));
  if (dead.length > 0) {
    writeField(bytes, fields.deadPixAdr, dead);
    writeField(bytes, fields.deadPixMask, [0xff, 0x7c, 0xff].slice(0, dead.length));
  }
  writeHeader({ model, bytes }, arrayHeader(model, seed, dead.length));
  for (const field of [fields.calibrationTrims, fields.userTrims]) writeField(bytes, field, [0x0c, 0x0c, 0x15, 0x0c]);
}

/** A whole chip with a generated calibration. */
export function generateMemory(model: Model, seed: number): Uint8Array {
  const bytes = new Uint8Array(model.chipSize).fill(ERASED);
  const array = asArray(model);
  if (array) fillArray(bytes, array, seed);
  else writeHeader({ model, bytes }, SIM_MODULE_HEADER);
  labelAsSimulated({ model, bytes });
  return bytes;
}

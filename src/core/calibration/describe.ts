import { inDisplayUnit } from '../engine/units.js';
import { modelOfArrayType } from '../models/catalog.js';
import type { ArrayModel } from '../models/model.js';
import { clockMHz, conversionMs, DEFAULT_ARRAY_HZ, possibleFrameRate } from '../models/timing.js';
import { trimsOutOfRange, trimsText } from '../models/trims.js';
import { ambientOf, storedTrims, type Memory } from './calibration.js';
import { isErased, readField, readHeader } from './fields.js';
import { ARRAY_HEADER, MODULE_HEADER, TRIM_FIELDS, type Field } from './layout.js';
import { MODULE_TYPES, pixelTimeMs, readModuleHeader } from './module-memory.js';

export interface FieldDescription {
  key: string;
  name: string;
  address: number;
  type: Field['type'];
  value: number | number[];
  meaning: string;
}

/** All ones is an ordinary value for these. */
const NEVER_ERASED = ['globalOff', 'moduleType'];

function trimMeaning(model: ArrayModel, bytes: Uint8Array, which: keyof typeof TRIM_FIELDS): string {
  const trims = storedTrims(model, bytes, which);
  if (trimsOutOfRange(model, trims).length > 0) return `${trimsText(trims)}\nout of range`;
  return [
    trimsText(trims),
    `${trims.mbit + 4}-bit ADC, ${clockMHz(model, trims.clk).toFixed(2)} MHz clock, ${conversionMs(model, trims).toFixed(2)} ms a block`,
    `${possibleFrameRate(model, trims, DEFAULT_ARRAY_HZ).toFixed(1)} frames/s with 10 MHz SPI`,
  ].join('\n');
}

function arrayMeanings(model: ArrayModel, bytes: Uint8Array): Record<string, string> {
  const header = readHeader(bytes, ARRAY_HEADER);
  const atPtat = (ptat: number): string => `digits; ${inDisplayUnit(ambientOf(header, ptat))} on the PTAT line`;
  return {
    pixCMin: 'sensitivity at Pij = 0',
    pixCMax: 'sensitivity at Pij = 65535',
    gradScale: `ThGrad is divided by 2^${header.gradScale}`,
    tableNumber: 'the look-up table that this sensor needs',
    epsilon: `emissivity ${header.epsilon / 100}`,
    calibrationTrims: trimMeaning(model, bytes, 'calibrationTrims'),
    arrayType: `usually a ${modelOfArrayType(header.arrayType)?.name ?? 'model that htpa does not know'}`,
    vddTh1: 'digits; supply at the first calibration point',
    vddTh2: 'digits; supply at the second calibration point',
    calibrationTemperature1: `${inDisplayUnit(header.calibrationTemperature1)} (undocumented)`,
    calibrationTemperature2: `${inDisplayUnit(header.calibrationTemperature2)} (undocumented)`,
    ptatGradient: 'dK a digit',
    ptatOffset: 'dK',
    ptatTh1: atPtat(header.ptatTh1),
    ptatTh2: atPtat(header.ptatTh2),
    vddScGrad: `VddCompGrad is divided by 2^${header.vddScGrad}`,
    vddScOff: `the supply correction is divided by 2^${header.vddScOff}`,
    globalOff: `${header.globalOff / 10} K is added to every pixel`,
    globalGain: `sensitivity × ${header.globalGain / 10_000}`,
    userTrims: trimMeaning(model, bytes, 'userTrims'),
    deviceId: 'the serial number of the sensor',
    deadPixelCount: `at most ${model.maxDeadPixels}`,
  };
}

function moduleMeanings(bytes: Uint8Array): Record<string, string> {
  const { epsilon, mclkKHz, moduleType } = readModuleHeader(bytes);
  return {
    tableNumber: 'built into the module; no table file is needed',
    ptatGradient: 'dK a digit',
    ptatOffset: 'dK',
    epsilon: `emissivity ${epsilon / 100}; htpa cannot set it`,
    mclkKHz: `kHz, which the host must supply; 4 bytes every ${(1000 * pixelTimeMs(mclkKHz)).toFixed(1)} µs`,
    moduleType: MODULE_TYPES[moduleType] ?? 'unknown',
  };
}

export function describeHeader({ model, bytes }: Memory): FieldDescription[] {
  const fields = model.kind === 'module' ? MODULE_HEADER : { ...ARRAY_HEADER, ...TRIM_FIELDS };
  const meanings = model.kind === 'module' ? moduleMeanings(bytes) : arrayMeanings(model, bytes);
  return Object.entries(fields)
    .map(([key, field]) => {
      const values = Array.from(readField(bytes, field));
      return {
        key,
        name: field.label,
        address: field.address,
        type: field.type,
        value: field.count === 1 ? values[0] : values,
        meaning: isErased(bytes, field) && !NEVER_ERASED.includes(key) ? 'erased' : meanings[key],
      };
    })
    .sort((a, b) => a.address - b.address);
}

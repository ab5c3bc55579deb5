import { ambientOf, storedTrims } from '../../core/calibration/calibration.js';
import { headerFields, isErased, readField, readHeader } from '../../core/calibration/fields.js';
import { inDisplayUnit } from '../../core/engine/units.js';
import { modelOfStoredType } from '../../core/models/catalog.js';
import { MODULE_TYPES, type Field, type HeaderKey, type TrimField } from '../../core/models/layouts.js';
import { asArray, maxDeadPixels, type Memory } from '../../core/models/model.js';
import { clockMHz, conversionMs, pixelTimeMs, possibleFrameRate } from '../../core/models/timing.js';
import { trimsOutOfRange, trimsText } from '../../core/models/trims.js';
import { speedText } from '../../core/text.js';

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

function trimMeaning({ model: named, bytes }: Memory, which: TrimField): string {
  const model = asArray(named);
  if (!model?.fields[which]) return '';
  const trims = storedTrims(model, bytes, which);
  if (trimsOutOfRange(model, trims).length > 0) return `${trimsText(trims)}\nout of range`;
  return [
    trimsText(trims),
    `${trims.mbit + 4}-bit ADC, ${clockMHz(model, trims.clk).toFixed(2)} MHz clock, ${conversionMs(model, trims).toFixed(2)} ms a block`,
    `${possibleFrameRate(model, trims, model.wire.usualHz).toFixed(1)} frames/s with ${speedText(model.wire.usualHz)} ${model.wire.bus.toUpperCase()}`,
  ].join('\n');
}

function meanings(memory: Memory): Partial<Record<HeaderKey, string>> {
  const header = readHeader(memory);
  const atPtat = (ptat: number): string => `digits; ${inDisplayUnit(ambientOf(header, ptat))} on the PTAT line`;
  return {
    gradScale: `ThGrad is divided by 2^${header.gradScale}`,
    epsilon: `emissivity ${header.epsilon / 100}`,
    calibrationTrims: trimMeaning(memory, 'calibrationTrims'),
    arrayType: `usually a ${modelOfStoredType(header.arrayType)?.name ?? 'model that htpa does not know'}`,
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
    userTrims: trimMeaning(memory, 'userTrims'),
    deadPixelCount: `at most ${maxDeadPixels(memory.model)}`,
    mclkKHz: `kHz, which the host must supply; 4 bytes every ${(1000 * pixelTimeMs(header.mclkKHz)).toFixed(1)} µs`,
    moduleType: MODULE_TYPES[header.moduleType] ?? 'unknown',
  };
}

export function describeHeader(memory: Memory): FieldDescription[] {
  const meaningOf = meanings(memory);
  return headerFields(memory.model).map(([key, field]) => {
    const { label, address, type, count, meaning = meaningOf[key] ?? '' } = field;
    const values = Array.from(readField(memory.bytes, field));
    const erased = isErased(memory.bytes, field) && !NEVER_ERASED.includes(key);
    return {
      key,
      name: label,
      address,
      type,
      value: count === 1 ? values[0] : values,
      meaning: erased ? 'erased' : meaning,
    };
  });
}

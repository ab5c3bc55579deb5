import { ambientOf, storedTrims } from '../calibration/calibration.js';
import { headerFields, isErased, readHeader, type Header } from '../calibration/fields.js';
import { looksCutOff } from '../calibration/seal.js';
import type { Code } from '../codes.js';
import { inDisplayUnit } from '../engine/units.js';
import { errorsIn, finding, type Finding, type Severity } from '../findings.js';
import { modelOfStoredType, sameSize } from '../models/catalog.js';
import { MODULE_TYPES, type Field, type HeaderKey, type TrimField } from '../models/layouts.js';
import { asArray, type Memory, type Model } from '../models/model.js';
import { isRangeAssumed, trimByteIndex, trimRange, trimsOutOfRange } from '../models/trims.js';
import { within } from '../statistics.js';
import { hex } from '../text.js';

const CALIBRATION_AMBIENTS_DK = [2332, 3732] as const;
/** Real parts miss their calibration temperatures by up to 0.7 K, and one by 3.5 K. */
const PTAT_MISS_DK = { warning: 50, error: 100 };
const CUT_OFF = '. A write by htpa that is cut off leaves it so: restore the backup that the write saved';

/** A finding about a field; none if the model has no such field. */
function about(field: Field | undefined, severity: Severity, code: Code, text: string): Finding[] {
  return field ? [finding(severity, code, `${field.label} at ${hex(field.address)} ${text}.`, field.address)] : [];
}

function checkField(memory: Memory, field: Field, value: number): Finding[] {
  const { possible, usual } = field;
  const shown = Number(value.toPrecision(6));
  if ((possible ?? usual) && isErased(memory.bytes, field))
    return about(field, possible ? 'error' : 'warning', 'erased-field', 'is erased');
  if (possible && !within(value, possible)) {
    const cause = field === memory.model.fields.ptatGradient && looksCutOff(memory) ? CUT_OFF : '';
    return about(field, 'error', 'impossible-value', `is ${shown}, outside ${possible.join(' to ')}${cause}`);
  }
  if (!usual || within(value, usual)) return [];
  return about(field, 'warning', 'implausible-value', `is ${shown}; real parts have ${usual.join(' to ')}`);
}

function checkPtatPoint(field: Field | undefined, ambient: number, storedDk: number): Finding[] {
  const reads = `gives ${inDisplayUnit(ambient)} on the PTAT line`;
  if (!within(ambient, CALIBRATION_AMBIENTS_DK))
    return about(field, 'error', 'ptat-line', `${reads}, at which no sensor is calibrated`);
  const miss = Math.abs(ambient - storedDk);
  if (!within(storedDk, CALIBRATION_AMBIENTS_DK) || miss <= PTAT_MISS_DK.warning) return [];
  const severity = miss > PTAT_MISS_DK.error ? 'error' : 'warning';
  return about(field, severity, 'ptat-line', `${reads}, but was taken at ${inDisplayUnit(storedDk)}`);
}

function checkRelations({ fields }: Model, header: Header, sound: (...keys: HeaderKey[]) => boolean): Finding[] {
  const findings: Finding[] = [];
  if (sound('pixCMin', 'pixCMax') && header.pixCMin >= header.pixCMax)
    findings.push(...about(fields.pixCMin, 'error', 'impossible-value', 'is not below PixCmax'));
  if (!fields.vddTh1) return findings;
  if (sound('ptatTh1', 'ptatTh2') && header.ptatTh1 === header.ptatTh2)
    findings.push(...about(fields.ptatTh2, 'error', 'impossible-value', 'equals PTAT TH1, which divides by zero'));
  if (sound('ptatGradient', 'ptatOffset', 'ptatTh1', 'ptatTh2')) {
    findings.push(...checkPtatPoint(fields.ptatTh1, ambientOf(header, header.ptatTh1), header.calibrationTemperature1));
    findings.push(...checkPtatPoint(fields.ptatTh2, ambientOf(header, header.ptatTh2), header.calibrationTemperature2));
  }
  return findings;
}

function checkType(model: Model, { arrayType, moduleType }: Header): Finding[] {
  const { fields, name } = model;
  const typed = modelOfStoredType(arrayType);
  if (fields.arrayType && !(typed && sameSize(typed, model)))
    return about(fields.arrayType, 'warning', 'array-type', `is ${arrayType}, which is not that of a ${name}`);
  if (MODULE_TYPES[moduleType]?.startsWith('M(SPI)')) return [];
  return about(fields.moduleType, 'warning', 'module-type', `is ${moduleType}, not that of an SPI module`);
}

function checkTrims({ model: named, bytes }: Memory, which: TrimField): Finding[] {
  const [model, field] = [asArray(named), named.fields[which]];
  if (!model || !field) return [];
  const needed = which === 'calibrationTrims';
  if (isErased(bytes, field)) return needed ? about(field, 'error', 'erased-trims', 'are erased') : [];
  const trims = storedTrims(model, bytes, which);
  return trimsOutOfRange(model, trims).map((name) => {
    const address = field.address + trimByteIndex(model, name) * (field.stride ?? 1);
    const certain = needed && !isRangeAssumed(model, name);
    const message = `${field.label}: ${name} at ${hex(address)} is ${trims[name]}, outside ${trimRange(model, name)?.join(' to ')}.`;
    return finding(certain ? 'error' : 'warning', 'trim-range', message, address);
  });
}

export function checkHeader(memory: Memory): Finding[] {
  const { model } = memory;
  const header = readHeader(memory);
  const single = headerFields(model).flatMap(([key, field]) => checkField(memory, field, header[key]));
  const sound = (...keys: HeaderKey[]): boolean =>
    keys.every((key) => !errorsIn(single).some(({ address }) => address === model.fields[key]?.address));
  return [
    ...single,
    ...checkRelations(model, header, sound),
    ...checkType(model, header),
    ...checkTrims(memory, 'calibrationTrims'),
    ...checkTrims(memory, 'userTrims'),
  ];
}

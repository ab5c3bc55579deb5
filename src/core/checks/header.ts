import { ambientOf, storedTrims } from '../calibration/calibration.js';
import { isErased, readHeader } from '../calibration/fields.js';
import { ARRAY_HEADER, TRIM_FIELDS, type ArrayHeader } from '../calibration/layout.js';
import { looksCutOff } from '../calibration/seal.js';
import { inDisplayUnit } from '../engine/units.js';
import { finding, type Finding, type Severity } from '../findings.js';
import { modelOfArrayType, sameSize } from '../models/catalog.js';
import type { ArrayModel } from '../models/model.js';
import { isRangeAssumed, trimByteIndex, trimRange, trimsOutOfRange } from '../models/trims.js';
import { within } from '../statistics.js';
import { hex } from '../text.js';

type Key = keyof ArrayHeader;
type Bounds = [number, number];

/**
 * The fields that the calculation needs. Outside `possible` is an error; outside `usual`, which is what real parts
 * show plus a margin, a warning. A false alarm scraps a good sensor, so both are wide.
 */
const RULES: Partial<Record<Key, { possible: Bounds; usual?: Bounds }>> = {
  pixCMin: { possible: [1e3, 1e10], usual: [2e5, 1e9] },
  pixCMax: { possible: [1e5, 1e10], usual: [7e5, 1e9] },
  gradScale: { possible: [8, 31], usual: [12, 26] },
  tableNumber: { possible: [1, 0xfffe] },
  epsilon: { possible: [1, 100], usual: [80, 100] },
  vddTh1: { possible: [1, 0xfffe], usual: [10_000, 60_000] },
  vddTh2: { possible: [1, 0xfffe], usual: [10_000, 60_000] },
  ptatGradient: { possible: [0.005, 0.4], usual: [0.015, 0.12] },
  ptatOffset: { possible: [-20_000, 4000] },
  ptatTh1: { possible: [1, 0xfffe] },
  ptatTh2: { possible: [1, 0xfffe] },
  vddScGrad: { possible: [0, 40], usual: [8, 31] },
  vddScOff: { possible: [0, 40], usual: [8, 31] },
  globalGain: { possible: [2000, 30_000], usual: [5000, 15_000] },
};

const CALIBRATION_AMBIENTS_DK: Bounds = [2332, 3732];
/** Real parts miss their calibration temperatures by up to 0.7 K, and one by 3.5 K. */
const PTAT_MISS_DK = { warning: 50, error: 100 };

const CUT_OFF = '. A write by htpa that is cut off leaves it so: restore the backup that the write saved';

function about(key: Key, severity: Severity, code: string, text: string): Finding {
  const { label, address } = ARRAY_HEADER[key];
  return finding(severity, code, `${label} at ${hex(address)} ${text}.`, address);
}

function checkField(bytes: Uint8Array, key: Key, value: number): Finding[] {
  const rule = RULES[key];
  if (!rule) return [];
  const shown = Number(value.toPrecision(6));
  if (isErased(bytes, ARRAY_HEADER[key])) return [about(key, 'error', 'erased-field', 'is erased')];
  if (!within(value, rule.possible)) {
    const cause = key === 'ptatGradient' && looksCutOff(bytes) ? CUT_OFF : '';
    return [about(key, 'error', 'impossible-value', `is ${shown}, outside ${rule.possible.join(' to ')}${cause}`)];
  }
  if (rule.usual && !within(value, rule.usual)) {
    return [about(key, 'warning', 'implausible-value', `is ${shown}; real parts have ${rule.usual.join(' to ')}`)];
  }
  return [];
}

function checkPtatPoint(header: ArrayHeader, key: 'ptatTh1' | 'ptatTh2', storedDk: number): Finding[] {
  const ambient = ambientOf(header, header[key]);
  const reads = `gives ${inDisplayUnit(ambient)} on the PTAT line`;
  if (!within(ambient, CALIBRATION_AMBIENTS_DK)) {
    return [about(key, 'error', 'ptat-line', `${reads}, at which no sensor is calibrated`)];
  }
  const miss = Math.abs(ambient - storedDk);
  if (!within(storedDk, CALIBRATION_AMBIENTS_DK) || miss <= PTAT_MISS_DK.warning) return [];
  const severity = miss > PTAT_MISS_DK.error ? 'error' : 'warning';
  return [about(key, severity, 'ptat-line', `${reads}, but was taken at ${inDisplayUnit(storedDk)}`)];
}

function checkRelations(header: ArrayHeader, sound: (...keys: Key[]) => boolean): Finding[] {
  const findings: Finding[] = [];
  if (sound('pixCMin', 'pixCMax') && header.pixCMin >= header.pixCMax) {
    findings.push(about('pixCMin', 'error', 'impossible-value', 'is not below PixCmax'));
  }
  if (sound('ptatTh1', 'ptatTh2') && header.ptatTh1 === header.ptatTh2) {
    findings.push(about('ptatTh2', 'error', 'impossible-value', 'equals PTAT TH1, which divides by zero'));
  }
  if (sound('ptatGradient', 'ptatOffset', 'ptatTh1', 'ptatTh2')) {
    findings.push(...checkPtatPoint(header, 'ptatTh1', header.calibrationTemperature1));
    findings.push(...checkPtatPoint(header, 'ptatTh2', header.calibrationTemperature2));
  }
  return findings;
}

function checkIdentity(model: ArrayModel, bytes: Uint8Array, { arrayType }: ArrayHeader): Finding[] {
  const findings: Finding[] = [];
  const typed = modelOfArrayType(arrayType);
  if (!typed || !sameSize(typed, model)) {
    findings.push(about('arrayType', 'warning', 'array-type', `is ${arrayType}, which is not that of a ${model.name}`));
  }
  if (isErased(bytes, ARRAY_HEADER.deviceId)) findings.push(about('deviceId', 'warning', 'erased-field', 'is erased'));
  return findings;
}

function checkTrims(model: ArrayModel, bytes: Uint8Array, which: keyof typeof TRIM_FIELDS): Finding[] {
  const field = TRIM_FIELDS[which];
  const needed = which === 'calibrationTrims';
  if (isErased(bytes, field)) {
    const message = `${field.label} at ${hex(field.address)} are erased.`;
    return needed ? [finding('error', 'erased-trims', message, field.address)] : [];
  }
  const trims = storedTrims(model, bytes, which);
  return trimsOutOfRange(model, trims).map((name) => {
    const address = field.address + trimByteIndex(model, name);
    const certain = needed && !isRangeAssumed(model, name);
    const message = `${field.label}: ${name} at ${hex(address)} is ${trims[name]}, outside ${trimRange(model, name)?.join(' to ')}.`;
    return finding(certain ? 'error' : 'warning', 'trim-range', message, address);
  });
}

export function checkHeader(model: ArrayModel, bytes: Uint8Array): Finding[] {
  const header = readHeader(bytes, ARRAY_HEADER);
  const fields = (Object.keys(header) as Key[]).flatMap((key) => checkField(bytes, key, header[key]));
  const sound = (...keys: Key[]): boolean =>
    keys.every((key) => !fields.some((f) => f.severity === 'error' && f.address === ARRAY_HEADER[key].address));
  return [
    ...fields,
    ...checkRelations(header, sound),
    ...checkIdentity(model, bytes, header),
    ...checkTrims(model, bytes, 'calibrationTrims'),
    ...checkTrims(model, bytes, 'userTrims'),
  ];
}

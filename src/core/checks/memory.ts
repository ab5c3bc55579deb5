import { isSilence } from '../bytes.js';
import type { Memory } from '../calibration/calibration.js';
import { isErased } from '../calibration/fields.js';
import { fitToModel, identifyModel, whyUnidentified } from '../calibration/identify.js';
import { HEADER_SIZE, MODULE_HEADER } from '../calibration/layout.js';
import {
  implausibleModuleFields,
  MODULE_RANGES,
  MODULE_TYPES,
  readModuleHeader,
} from '../calibration/module-memory.js';
import { collectingWarnings, errorsIn, finding, type Finding } from '../findings.js';
import type { ArrayModel, Model } from '../models/model.js';
import { hex } from '../text.js';
import { checkGrids } from './grids.js';
import { checkHeader } from './header.js';
import { checkMask } from './mask.js';

/** The engine works round these, so they do not condemn a memory. `mask inspect` is stricter. */
const TOLERATED_MASK_FAULTS = ['mask-outside', 'mask-uses-dead', 'mask-cluster'];
/** Faults of the memory that leave every temperature right. */
const HARMLESS_ERRORS = ['mask-empty', 'dead-pixel-repeated'];

function checkModule(bytes: Uint8Array): Finding[] {
  const header = readModuleHeader(bytes);
  const findings = implausibleModuleFields(bytes).map((key) => {
    const { label, address } = MODULE_HEADER[key];
    const erased = isErased(bytes, MODULE_HEADER[key]);
    const fault = erased ? 'erased' : `${header[key]}, outside ${MODULE_RANGES[key].join(' to ')}`;
    return finding(
      'error',
      erased ? 'erased-field' : 'impossible-value',
      `${label} at ${hex(address)} is ${fault}.`,
      address,
    );
  });
  const { moduleType, tableNumber } = MODULE_HEADER;
  if (!MODULE_TYPES[header.moduleType]?.startsWith('M(SPI)')) {
    const message = `Module type at ${hex(moduleType.address)} is ${header.moduleType}, not that of an SPI module.`;
    findings.push(finding('warning', 'module-type', message, moduleType.address));
  }
  if (isErased(bytes, tableNumber)) {
    findings.push(
      finding('warning', 'erased-field', `Table number at ${hex(tableNumber.address)} is erased.`, tableNumber.address),
    );
  }
  return findings;
}

function checkArray(model: ArrayModel, bytes: Uint8Array): Finding[] {
  const hasMasks = bytes.length >= model.addresses.deadPixMask + model.maxDeadPixels;
  const masks = (hasMasks ? checkMask(model, bytes) : []).map((each): Finding => {
    return TOLERATED_MASK_FAULTS.includes(each.code) ? { ...each, severity: 'warning' } : each;
  });
  return [...checkHeader(model, bytes), ...masks, ...checkGrids(model, bytes)];
}

function blankFinding(bytes: Uint8Array): Finding {
  return finding('error', 'blank', `The memory is blank: every byte is ${hex(bytes[0], 2)}.`, 0);
}

/** The memory has no checksum, so it is judged by what a finished calibration looks like. */
export function checkMemory({ model, bytes }: Memory): Finding[] {
  if (bytes.length > 0 && isSilence(bytes)) return [blankFinding(bytes)];
  const findings: Finding[] = [];
  if (bytes.length < model.dumpSize) {
    const message = `The image is truncated at ${hex(bytes.length)}: ${bytes.length} of the ${model.dumpSize} bytes of a ${model.name}.`;
    findings.push(finding('error', 'truncated', message, bytes.length));
  }
  if (bytes.length < HEADER_SIZE) return findings;
  return [...findings, ...(model.kind === 'module' ? checkModule(bytes) : checkArray(model, bytes))];
}

/** Judges any bytes at all, where `checkMemory` needs the layout to be known. */
export function checkImage(bytes: Uint8Array, named?: Model): { memory?: Memory; findings: Finding[] } {
  const model = named ?? identifyModel(bytes);
  if (!model) {
    if (bytes.length > 0 && isSilence(bytes)) return { findings: [blankFinding(bytes)] };
    const message = `The layout is unknown: ${whyUnidentified(bytes)}. If you know the model, name it with --model.`;
    return { findings: [finding('error', bytes.length < HEADER_SIZE ? 'truncated' : 'unknown-layout', message)] };
  }
  const { warnings, warn } = collectingWarnings();
  const memory = fitToModel(bytes, model, warn);
  return { memory, findings: [...warnings, ...checkMemory(memory)] };
}

/** The faults that forbid computing temperatures from this memory. */
export function fatalFaults(memory: Memory): Finding[] {
  return errorsIn(checkMemory(memory)).filter(({ code }) => !HARMLESS_ERRORS.includes(code));
}

import { isSilence } from '../bytes.js';
import { fileError } from '../errors.js';
import type { Warn } from '../findings.js';
import { MODEL_NAMES, MODULE_MODEL } from '../models/catalog.js';
import { ARRAY_HEADER, HEADER_SIZE, type Field } from '../models/layouts.js';
import type { Model } from '../models/model.js';
import {
  modelToRead,
  UNSUPPORTED_MODELS,
  unsupportedError,
  unsupportedOfType,
  unsupportedText,
  type UnsupportedModel,
} from '../models/unsupported.js';
import { within } from '../statistics.js';
import type { Memory } from './calibration.js';
import { headerFields, readField } from './fields.js';

/** The memories that hold no array type have their PTAT gradient at word 0x34. */
const WORD_MEMORY_GRADIENT: Field = { ...ARRAY_HEADER.ptatGradient, address: 0x68 };

function isPossible(bytes: Uint8Array, field: Field): boolean {
  return !field.possible || within(readField(bytes, field)[0], field.possible);
}

function isPlausible({ model, bytes }: Memory): boolean {
  return bytes.length >= HEADER_SIZE && headerFields(model).every(([, field]) => isPossible(bytes, field));
}

function swapped(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16();
}

/** The memory in the byte order that gives a plausible header, if either does. */
function inPlausibleOrder({ model, bytes }: Memory): Uint8Array | undefined {
  return [bytes, swapped(bytes)].find((each) => isPlausible({ model, bytes: each }));
}

/** The model of an image, if it is one that htpa knows only by name. */
export function identifyUnsupported(bytes: Uint8Array): UnsupportedModel | undefined {
  if (bytes.length < HEADER_SIZE) return undefined;
  const { arrayType, ptatGradient, globalGain } = ARRAY_HEADER;
  if (!isPossible(bytes, ptatGradient)) {
    const bySize = UNSUPPORTED_MODELS.find(({ untypedDumpSize }) => untypedDumpSize === bytes.length);
    return bySize && [bytes, swapped(bytes)].some((each) => isPossible(each, WORD_MEMORY_GRADIENT))
      ? bySize
      : undefined;
  }
  // The module has a gradient there too, and may hold anything at the array type's address.
  if (bytes.length === MODULE_MODEL.dumpSize && !isPossible(bytes, globalGain)) return undefined;
  const byType = unsupportedOfType(bytes[arrayType.address]);
  return byType?.untypedDumpSize === undefined ? byType : undefined;
}

/** The model whose layout an image has, going by its array type and size. */
export function identifyModel(bytes: Uint8Array): Model | undefined {
  if (identifyUnsupported(bytes)) return undefined;
  const byType = modelToRead(bytes[ARRAY_HEADER.arrayType.address]).model;
  const hasModuleSize = bytes.length === MODULE_MODEL.dumpSize;
  // The module's byte at the array type's address is reserved and may hold anything.
  if ((hasModuleSize || !byType) && inPlausibleOrder({ model: MODULE_MODEL, bytes })) return MODULE_MODEL;
  return byType ?? (hasModuleSize ? MODULE_MODEL : undefined);
}

export function whyUnidentified(bytes: Uint8Array): string {
  if (bytes.length < HEADER_SIZE) return `it is truncated to ${bytes.length} bytes`;
  if (isSilence(bytes)) return 'it is blank';
  const unsupported = identifyUnsupported(bytes);
  if (unsupported) return `it is ${unsupportedText('dump', unsupported)}`;
  return `array type ${bytes[ARRAY_HEADER.arrayType.address]} at 0x0022 with ${bytes.length} bytes is no known model`;
}

/** Cuts padding off and puts the bytes in order. The result may still be too short. */
export function fitToModel(bytes: Uint8Array, model: Model, warn: Warn): Memory {
  const image = bytes.subarray(0, model.dumpSize);
  const ordered = (model.byteOrderUnknown && inPlausibleOrder({ model, bytes: image })) || image;
  if (ordered !== image)
    warn('byte-order', 'The memory is only plausible with the bytes of each word swapped, so that order is used.');
  const { model: readAs, doubt } = modelToRead(ordered[ARRAY_HEADER.arrayType.address]);
  if (doubt && readAs === model) warn('assumed-model', doubt);
  return { model, bytes: ordered };
}

/** A whole memory, or an error that says why `bytes` is none. */
export function identifyMemory(name: string, bytes: Uint8Array, named: Model | undefined, warn: Warn): Memory {
  const model = named ?? identifyModel(bytes);
  const unsupported = identifyUnsupported(bytes);
  // A whole image of the named model may have a damaged type, which the checks then report.
  if (unsupported && (!model || bytes.length < model.dumpSize)) throw unsupportedError(name, 'dump', unsupported);
  if (!model) {
    throw fileError(
      'unknown-layout',
      `Cannot tell the layout of ${name}: ${whyUnidentified(bytes)}.`,
      `If it is a memory dump, name its layout with --model (${MODEL_NAMES}).`,
    );
  }
  if (bytes.length < model.dumpSize) {
    throw fileError(
      'truncated',
      `${name} is truncated: ${bytes.length} of the ${model.dumpSize} bytes of a ${model.name} memory.`,
      'Dump the sensor again with "htpa flash dump -o FILE".',
    );
  }
  return fitToModel(bytes, model, warn);
}

/** In the reserved area of every layout, so that even a bare dump says where it is from. */
const LABEL_ADDRESS = 0x200;
const LABEL = Buffer.from('SIMULATED by htpa');

export function labelAsSimulated(bytes: Uint8Array): void {
  bytes.set(LABEL, LABEL_ADDRESS);
}

export function isSimulatedMemory(bytes: Uint8Array): boolean {
  return LABEL.equals(bytes.subarray(LABEL_ADDRESS, LABEL_ADDRESS + LABEL.length));
}

import { isSilence } from '../bytes.js';
import { fileError } from '../errors.js';
import type { Warn } from '../findings.js';
import { MODEL_NAMES, modelOfArrayType, MODULE_MODEL } from '../models/catalog.js';
import type { Model } from '../models/model.js';
import type { Memory } from './calibration.js';
import { ARRAY_HEADER, HEADER_SIZE } from './layout.js';
import { inAddressOrder, looksLikeModuleMemory } from './module-memory.js';

/** The model whose layout an image has, going by its array type and size. */
export function identifyModel(bytes: Uint8Array): Model | undefined {
  const byType = modelOfArrayType(bytes[ARRAY_HEADER.arrayType.address]);
  const hasModuleSize = bytes.length === MODULE_MODEL.dumpSize;
  // The module's byte at the array type's address is reserved and may hold anything.
  if (looksLikeModuleMemory(bytes) && (hasModuleSize || !byType)) return MODULE_MODEL;
  return byType ?? (hasModuleSize ? MODULE_MODEL : undefined);
}

export function whyUnidentified(bytes: Uint8Array): string {
  if (bytes.length < HEADER_SIZE) return `it is truncated to ${bytes.length} bytes`;
  if (isSilence(bytes)) return 'it is blank';
  return `array type ${bytes[ARRAY_HEADER.arrayType.address]} at 0x0022 with ${bytes.length} bytes is no known model`;
}

/** Cuts padding off and puts a module's bytes in order. The result may still be too short. */
export function fitToModel(bytes: Uint8Array, model: Model, warn: Warn): Memory {
  const image = bytes.subarray(0, model.dumpSize);
  return { model, bytes: model.kind === 'module' ? inAddressOrder(image, warn) : image };
}

/** A whole memory, or an error that says why `bytes` is none. */
export function identifyMemory(name: string, bytes: Uint8Array, named: Model | undefined, warn: Warn): Memory {
  const model = named ?? identifyModel(bytes);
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

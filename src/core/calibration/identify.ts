import { ERASED, isSilence } from '../bytes.js';
import { htpaError } from '../errors.js';
import type { Warn } from '../findings.js';
import { ARRAY_MODELS, MODEL_NAMES, MODULE_MODEL } from '../models/catalog.js';
import { ARRAY_HEADER, HEADER_SIZE, type Field } from '../models/layouts.js';
import type { Memory, Model } from '../models/model.js';
import {
  modelToRead,
  unsupportedError,
  unsupportedOfType,
  unsupportedText,
  type UnsupportedModel,
} from '../models/unsupported.js';
import { within } from '../statistics.js';
import { fieldBytes, headerFields, isErased, readField } from './fields.js';

function isPossible(bytes: Uint8Array, field: Field): boolean {
  return !field.possible || within(readField(bytes, field)[0], field.possible);
}

function isPlausible({ model, bytes }: Memory): boolean {
  return bytes.length >= HEADER_SIZE && headerFields(model).every(([, field]) => isPossible(bytes, field));
}

function swapped(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16();
}

/** The fields that were written are mostly plausible, however few they are. */
function looksUnfinished({ model, bytes }: Memory): boolean {
  const written = headerFields(model).filter(([, field]) => field.possible && !isSilence(fieldBytes(bytes, field)));
  return written.length > 0 && written.filter(([, field]) => isPossible(bytes, field)).length >= 0.75 * written.length;
}

/** The memory in the byte order that gives a plausible header, if either does. */
function inPlausibleOrder({ model, bytes }: Memory): Uint8Array | undefined {
  if (bytes.length < HEADER_SIZE) return undefined;
  const faults = (each: Uint8Array): number =>
    headerFields(model).filter(([, field]) => !isPossible(each, field)).length;
  const tests = model.rangesUnknown ? [isPlausible, isMostlyPlausible, looksUnfinished] : [isPlausible];
  return [bytes, swapped(bytes)]
    .sort((a, b) => faults(a) - faults(b))
    .find((each) => tests.some((fits) => fits({ model, bytes: each })));
}

/** Nonsense passes few of the ranges, and damage leaves most. */
export function isMostlyPlausible({ model, bytes }: Memory): boolean {
  if (bytes.length < HEADER_SIZE) return false;
  const ranged = headerFields(model).filter(([, { possible }]) => possible);
  const sound = ranged.filter(([, field]) => isPossible(bytes, field) && !isErased(bytes, field));
  return new Set(bytes.subarray(0, HEADER_SIZE)).size > 12 && sound.length >= 0.75 * ranged.length;
}

/** The model of an image, if it is one that htpa knows only by name. */
export function identifyUnsupported(bytes: Uint8Array): UnsupportedModel | undefined {
  const { arrayType, ptatGradient, globalGain } = ARRAY_HEADER;
  if (bytes.length < HEADER_SIZE || !isPossible(bytes, ptatGradient)) return undefined;
  // The module has a gradient there too, and may hold anything at the array type's address.
  if (bytes.length === MODULE_MODEL.dumpSize && !isPossible(bytes, globalGain)) return undefined;
  return unsupportedOfType(bytes[arrayType.address]);
}

/** A memory that holds no type is told by its size. Nothing in it tells the revision, which has the same layout. */
function identifyUntyped(bytes: Uint8Array): Model | undefined {
  if (bytes.length < HEADER_SIZE || isPossible(bytes, ARRAY_HEADER.ptatGradient)) return undefined;
  const header = bytes.subarray(0, HEADER_SIZE);
  const untyped = ARRAY_MODELS.filter(({ fields }) => !fields.arrayType);
  const fitting = untyped.filter((model) =>
    [header, swapped(header)].some((each) => isMostlyPlausible({ model, bytes: each })),
  );
  const [largest, smallest] = [fitting.at(0), fitting.at(-1)];
  // So little of an unfinished header is left that the size must be exact.
  if (!smallest) return untyped.find((model) => model.dumpSize === bytes.length && inPlausibleOrder({ model, bytes }));
  if (largest !== smallest) return fitting.find(({ dumpSize }) => dumpSize === bytes.length) ?? largest;
  // Only the smallest fits. But with data of its own beyond that, this is a larger one whose header is damaged.
  const { dumpSize } = smallest;
  const isPadding = (byte: number, i: number): boolean => [ERASED, 0, bytes[i % dumpSize]].includes(byte);
  return bytes.every(isPadding) ? smallest : untyped[0];
}

/** The model whose layout an image has, going by its array type and size. */
export function identifyModel(bytes: Uint8Array): Model | undefined {
  if (identifyUnsupported(bytes)) return undefined;
  const { model } = modelToRead(bytes[ARRAY_HEADER.arrayType.address]);
  const byType = model?.fields.arrayType && model;
  if (byType && isPlausible({ model: byType, bytes })) return byType;
  const hasModuleSize = bytes.length === MODULE_MODEL.dumpSize;
  const untyped = identifyUntyped(bytes);
  // The module's byte at the array type's address is reserved and may hold anything.
  if (!untyped && (hasModuleSize || !byType) && inPlausibleOrder({ model: MODULE_MODEL, bytes })) return MODULE_MODEL;
  return untyped ?? byType ?? (hasModuleSize ? MODULE_MODEL : undefined);
}

export function whyUnidentified(bytes: Uint8Array): string {
  if (bytes.length < HEADER_SIZE) return `it is truncated to ${bytes.length} bytes`;
  if (isSilence(bytes)) return 'it is blank';
  const unsupported = identifyUnsupported(bytes);
  if (unsupported) return `it is ${unsupportedText('dump', unsupported)}`;
  return `array type ${bytes[ARRAY_HEADER.arrayType.address]} at 0x0022 with ${bytes.length} bytes is no known model`;
}

function leastSize({ dataSize, dumpSize }: Model): number {
  return dataSize ?? dumpSize;
}

/** Cuts padding off and puts the bytes in order. The result may still be too short. */
export function fitToModel(bytes: Uint8Array, model: Model, warn: Warn): Memory {
  const lacksOnlyPadding = within(bytes.length, [leastSize(model), model.dumpSize - 1]);
  const image = lacksOnlyPadding ? new Uint8Array(model.dumpSize).fill(ERASED) : bytes.subarray(0, model.dumpSize);
  if (lacksOnlyPadding) image.set(bytes);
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
    throw htpaError(
      'unknown-layout',
      `Cannot tell the layout of ${name}: ${whyUnidentified(bytes)}.`,
      `If it is a memory dump, name its layout with --model (${MODEL_NAMES}).`,
    );
  }
  if (bytes.length < leastSize(model)) {
    throw htpaError(
      'truncated',
      `${name} is truncated: ${bytes.length} of the ${model.dumpSize} bytes of a ${model.name} memory.`,
      'Dump the sensor again with "htpa flash dump -o FILE".',
    );
  }
  return fitToModel(bytes, model, warn);
}

/** In a reserved area, so that even a bare dump says where it is from. */
const LABEL_ADDRESSES = { usual: 0x200, words: 0x20 };
const LABEL = Buffer.from('SIMULATED by htpa');

export function labelAsSimulated({ model, bytes }: Memory): void {
  bytes.set(LABEL, model.chip === 'words' ? LABEL_ADDRESSES.words : LABEL_ADDRESSES.usual);
}

export function isSimulatedMemory(bytes: Uint8Array): boolean {
  return Object.values(LABEL_ADDRESSES).some((at) => LABEL.equals(bytes.subarray(at, at + LABEL.length)));
}

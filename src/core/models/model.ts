import type { Field, Fields } from './layouts.js';

export const CHIP_NAMES = {
  eeprom: '25xx EEPROM',
  'hs-flash': 'HS flash',
  sst26: 'SST26VF016B',
  module: 'EEPROM',
  '24aa64': '24AA64',
  words: 'word memory',
};
export type ChipKind = keyof typeof CHIP_NAMES;

export interface Size {
  width: number;
  height: number;
}

interface Clocked {
  hzRange: [number, number];
  usualHz: number;
}

export interface SpiWire extends Clocked {
  bus: 'spi';
  mode: 0 | 3;
  /** The GPIO that must be wired: EE_Enable, or the module's #VD. */
  line: 'select' | 'ready';
}

export interface I2cWire extends Clocked {
  bus: 'i2c';
  memoryAddress: number;
}

/** What a model has been checked on. The support table is made from it. */
export interface Evidence {
  memory: string;
  temperatures: string;
}

/** Everything that tells one sensor from another, as data. Code asks for the fact that it needs, not for the kind. */
export interface Model extends Size {
  name: string;
  /** Who turns digits into temperatures. With `host`, this is an `ArrayModel`. */
  computedBy: 'host' | 'sensor';
  wire: SpiWire | I2cWire;
  tested: Evidence;
  chip: ChipKind;
  /** Bytes of the memory that hold the calibration. */
  dumpSize: number;
  chipSize: number;
  /** Other tools end their dumps here, with the data. */
  dataSize?: number;
  /** No source says which byte of a word comes first, so the order that gives a plausible header is taken. */
  byteOrderUnknown?: boolean;
  fields: Fields;
  /** The header of an earlier revision that is recognised, but not supported. */
  earlyFields?: Fields;
  /** No real dump is known, so what only looks unlike other models is no error. */
  rangesUnknown?: boolean;
  /** Values seen in the memory and in recordings. The first is the one we write. */
  arrayTypes: number[];
  trimRegisters: 0 | 4 | 6;
}

/** A bare thermopile array: the host reads digits and computes the temperatures. */
export interface ArrayModel extends Model {
  /** How many conversions read out each half of the image. */
  blocksPerHalf: number;
  /** The array has no bottom half, and so nothing is mirrored. */
  undivided?: boolean;
  /** ThGrad multiplies the ambient in dK, not PTAT. */
  driftsWithAmbient?: boolean;
  /** Where the integer calculation of Heimann's ESP32 sketch is established: how it departs from the common one. */
  esp32Sketch?: { integerPixC?: boolean; addsVddCompIndexes?: boolean };
  /** What precedes the pixels of a block. */
  leadWords: 'ptat-or-vdd' | 'ptat-or-vdd-atc' | 'atc-ptat-vdd';
  /** The bytes of a frame that a kit puts into one packet, where that is known. */
  kitPayload?: number;
  /** Heimann's ESP32 sketch shifts its raw words left by 12 − MBIT. */
  esp32ShiftsWords?: boolean;
  biasMax: number;
  /** No source gives `biasMax`, so a calibration above it is not condemned. */
  biasMaxAssumed?: boolean;
  /** At CLK trim 0 and 63. */
  clockMHz: [number, number];
  /** A conversion takes factor × (2^MBIT + extra) clock cycles. */
  cycles: { factor: number; extra: number };
}

/** For what needs the read-out order, the trims or the formulas of a bare array. */
export function asArray(model: Model | undefined): ArrayModel | undefined {
  return model?.computedBy === 'host' ? (model as ArrayModel) : undefined;
}

/** For a field that the caller knows the model to have. */
export function fieldOf({ fields, name }: Model, key: keyof Fields): Field {
  const field = fields[key];
  if (!field) throw new Error(`a ${name} has no ${key}`);
  return field;
}

export function maxDeadPixels({ fields }: Model): number {
  return fields.deadPixAdr?.count ?? 0;
}

/** How to write the other chips is not documented. */
export function isWritable({ chip }: Model): boolean {
  return chip !== 'hs-flash' && chip !== 'module';
}

/** A memory image and the model whose layout it has. */
export interface Memory {
  model: Model;
  bytes: Uint8Array;
}

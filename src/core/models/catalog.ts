import { arrayFields, EARLY_32X32_HEADER, MODULE_HEADER, PULL_UP_HEADER } from './layouts.js';
import type { ArrayModel, Evidence, Model, Size } from './model.js';
import { FIELDS_16X16, FIELDS_8X8 } from './word-layouts.js';

const SPI_ARRAY: Pick<Model, 'computedBy' | 'wire'> = {
  computedBy: 'host',
  wire: { bus: 'spi', mode: 0, line: 'select', hzRange: [10_000, 13_000_000], usualHz: 10_000_000 },
};

const SIZE_120X84 = {
  width: 120,
  height: 84,
  blocksPerHalf: 6,
  dumpSize: 0x10000,
  chipSize: 0x10000,
  fields: arrayFields({ pixels: 10_080, offsets: 1680, deadPixels: 48 }, 'i8', {
    deadPixMask: 0xe0,
    vddCompGrad: 0x20e0,
    vddCompOff: 0x2e00,
    thGrad: 0x3b20,
    thOffset: 0x6280,
    pij: 0xb140,
  }),
};

const FROM_CODE: Evidence = {
  memory: "A made-up dump, laid out as in Heimann's code",
  temperatures: 'That dump, real table, synthetic frame',
};

function onI2c(
  memoryAddress: number,
): Pick<ArrayModel, 'computedBy' | 'wire' | 'trimRegisters' | 'biasMax' | 'clockMHz' | 'cycles'> {
  return {
    computedBy: 'host',
    wire: { bus: 'i2c', memoryAddress, hzRange: [10_000, 1_000_000], usualHz: 400_000 },
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [1, 13],
    cycles: { factor: 32, extra: 4 },
  };
}

const WORD_MEMORY = {
  ...onI2c(0x1b),
  tested: FROM_CODE,
  chip: 'words',
  byteOrderUnknown: true,
  rangesUnknown: true,
} as const;
const SIZE_16X16 = { width: 16, height: 16, blocksPerHalf: 2, dumpSize: 0x800, chipSize: 0x800, fields: FIELDS_16X16 };

export const ARRAY_MODELS: readonly ArrayModel[] = [
  {
    name: '120x84d-r0',
    esp32Sketch: {},
    tested: { memory: 'Real dump', temperatures: 'Real dump and table, synthetic frame' },
    ...SPI_ARRAY,
    ...SIZE_120X84,
    arrayTypes: [12],
    kitPayload: 1400,
    leadWords: 'ptat-or-vdd',
    chip: 'eeprom',
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [6, 16],
    cycles: { factor: 32, extra: 100 },
  },
  {
    name: '120x84d-r2',
    esp32Sketch: {},
    tested: { memory: "An R0's dump, altered", temperatures: 'That dump, real table, synthetic frame' },
    ...SPI_ARRAY,
    ...SIZE_120X84,
    arrayTypes: [16],
    kitPayload: 1400,
    leadWords: 'atc-ptat-vdd',
    chip: 'hs-flash',
    trimRegisters: 4,
    biasMax: 255,
    clockMHz: [0.5, 5.5],
    cycles: { factor: 4, extra: 100 },
  },
  {
    name: '160x120d-r1',
    esp32Sketch: { integerPixC: true, addsVddCompIndexes: true },
    tested: {
      memory: 'Real dump of an unfinished part, revision unknown',
      temperatures: 'That dump repaired, real table, synthetic frame',
    },
    ...SPI_ARRAY,
    width: 160,
    height: 120,
    blocksPerHalf: 12,
    dumpSize: 0x45400,
    chipSize: 0x200000,
    fields: arrayFields({ pixels: 19_200, offsets: 1600, deadPixels: 96 }, 'i16', {
      deadPixMask: 0x140,
      vddCompGrad: 0x2100,
      vddCompOff: 0x2d80,
      thGrad: 0x3a00,
      thOffset: 0xd000,
      pij: 0x16600,
    }),
    arrayTypes: [18, 15],
    kitPayload: 1400,
    leadWords: 'atc-ptat-vdd',
    chip: 'sst26',
    trimRegisters: 4,
    biasMax: 255,
    clockMHz: [0.5, 5.5],
    cycles: { factor: 4, extra: 100 },
  },
  {
    name: '60x40d',
    esp32Sketch: {},
    tested: { memory: 'Real dump', temperatures: 'Real recording and table' },
    ...SPI_ARRAY,
    width: 60,
    height: 40,
    blocksPerHalf: 5,
    dumpSize: 0x8000,
    chipSize: 0x8000,
    fields: arrayFields({ pixels: 2400, offsets: 480, deadPixels: 12 }, 'i16', {
      deadPixMask: 0xb0,
      vddCompGrad: 0x4040,
      vddCompOff: 0x4400,
      thGrad: 0x47c0,
      thOffset: 0x5a80,
      pij: 0x6d40,
    }),
    arrayTypes: [14],
    kitPayload: 1158,
    esp32ShiftsWords: true,
    leadWords: 'atc-ptat-vdd',
    chip: 'hs-flash',
    trimRegisters: 6,
    biasMax: 31,
    biasMaxAssumed: true,
    clockMHz: [0.5, 5.5],
    cycles: { factor: 4, extra: 100 },
  },
  {
    name: '80x64d',
    esp32Sketch: {},
    tested: { memory: 'Real dump', temperatures: 'Real dump and table, synthetic frame' },
    ...SPI_ARRAY,
    width: 80,
    height: 64,
    blocksPerHalf: 4,
    dumpSize: 0x8000,
    chipSize: 0x8000,
    fields: arrayFields({ pixels: 5120, offsets: 1280, deadPixels: 24 }, 'i8', {
      deadPixMask: 0xb0,
      vddCompGrad: 0x800,
      vddCompOff: 0x1200,
      thGrad: 0x1c00,
      thOffset: 0x3000,
      pij: 0x5800,
    }),
    arrayTypes: [11],
    kitPayload: 1282,
    esp32ShiftsWords: true,
    leadWords: 'ptat-or-vdd',
    chip: 'eeprom',
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [1, 13],
    cycles: { factor: 32, extra: 4 },
  },
  {
    name: '84x60d',
    esp32Sketch: {},
    rangesUnknown: true,
    tested: FROM_CODE,
    ...SPI_ARRAY,
    width: 60,
    height: 84,
    blocksPerHalf: 7,
    dumpSize: 0x8000,
    chipSize: 0x8000,
    fields: arrayFields({ pixels: 5040, offsets: 720, deadPixels: 24 }, 'i8', {
      deadPixMask: 0xb0,
      vddCompGrad: 0x1250,
      vddCompOff: 0x17f0,
      thGrad: 0x1d90,
      thOffset: 0x3140,
      pij: 0x58a0,
    }),
    arrayTypes: [13],
    kitPayload: 1284,
    leadWords: 'ptat-or-vdd',
    chip: 'eeprom',
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [6, 16],
    cycles: { factor: 32, extra: 100 },
  },
  {
    name: '32x32d',
    esp32Sketch: {},
    tested: {
      memory: 'Real dumps',
      temperatures: 'Real dump and table, synthetic frame; a real T=Y recording is read',
    },
    ...onI2c(0x50),
    width: 32,
    height: 32,
    blocksPerHalf: 4,
    dumpSize: 0x2000,
    chipSize: 0x2000,
    dataSize: 0x1f40,
    fields: {
      ...PULL_UP_HEADER,
      ...arrayFields({ pixels: 1024, offsets: 256, deadPixels: 5 }, 'i16', {
        deadPixMask: 0xb0,
        vddCompGrad: 0x340,
        vddCompOff: 0x540,
        thGrad: 0x740,
        thOffset: 0xf40,
        pij: 0x1740,
      }),
    },
    earlyFields: EARLY_32X32_HEADER,
    arrayTypes: [10],
    kitPayload: 1292,
    leadWords: 'ptat-or-vdd',
    chip: '24aa64',
  },
  { name: '16x16d', ...WORD_MEMORY, ...SIZE_16X16, arrayTypes: [1], kitPayload: 780, leadWords: 'ptat-or-vdd' },
  { name: '16x16d-r3', ...WORD_MEMORY, ...SIZE_16X16, arrayTypes: [17], leadWords: 'ptat-or-vdd-atc' },
  {
    name: '8x8d',
    ...WORD_MEMORY,
    tested: { memory: 'Real dump', temperatures: 'Real dump and table, synthetic frame' },
    width: 8,
    height: 8,
    blocksPerHalf: 1,
    undivided: true,
    driftsWithAmbient: true,
    dumpSize: 0x200,
    chipSize: 0x200,
    fields: FIELDS_8X8,
    arrayTypes: [0],
    kitPayload: 262,
    leadWords: 'ptat-or-vdd',
  },
];

/** It has its own processor, and streams finished frames. */
export const MODULE_MODEL: Model = {
  name: '32x31-spi',
  tested: { memory: 'A made-up dump', temperatures: 'Computed by the module' },
  computedBy: 'sensor',
  // The usual clock leaves most of its 200 µs for the host to be late in.
  wire: { bus: 'spi', mode: 3, line: 'ready', hzRange: [350_000, 10_000_000], usualHz: 4_000_000 },
  width: 32,
  height: 31,
  chip: 'module',
  dumpSize: 0x4000,
  chipSize: 0x4000,
  byteOrderUnknown: true,
  fields: MODULE_HEADER,
  arrayTypes: [],
  trimRegisters: 0,
};

export const MODELS: readonly Model[] = [...ARRAY_MODELS, MODULE_MODEL];
export const MODEL_NAMES = MODELS.map(({ name }) => name).join(', ');

export function modelOfArrayType(arrayType: number): ArrayModel | undefined {
  return ARRAY_MODELS.find(({ arrayTypes }) => arrayTypes.includes(arrayType));
}

/** Only some memories hold their type. */
export function modelOfStoredType(arrayType: number): ArrayModel | undefined {
  const model = modelOfArrayType(arrayType);
  return model?.fields.arrayType && model;
}

export function sizeText({ width, height }: Size): string {
  return `${width}x${height}`;
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

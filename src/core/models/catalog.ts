import { usageError } from '../errors.js';
import { quote } from '../text.js';
import { arrayFields, MODULE_HEADER } from './layouts.js';
import type { ArrayModel, Model, Size } from './model.js';

const SPI_ARRAY: Pick<Model, 'computedBy' | 'wire'> = {
  computedBy: 'host',
  wire: { mode: 0, line: 'select', hzRange: [10_000, 13_000_000], usualHz: 10_000_000 },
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

export const ARRAY_MODELS: readonly ArrayModel[] = [
  {
    name: '120x84d-r0',
    ...SPI_ARRAY,
    ...SIZE_120X84,
    arrayTypes: [12],
    leadWords: 'ptat-or-vdd',
    chip: 'eeprom',
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [6, 16],
    cycles: { factor: 32, extra: 100 },
  },
  {
    name: '120x84d-r2',
    ...SPI_ARRAY,
    ...SIZE_120X84,
    arrayTypes: [16],
    leadWords: 'atc-ptat-vdd',
    chip: 'hs-flash',
    trimRegisters: 4,
    biasMax: 255,
    clockMHz: [0.5, 5.5],
    cycles: { factor: 4, extra: 100 },
  },
  {
    name: '160x120d-r1',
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
    leadWords: 'atc-ptat-vdd',
    chip: 'sst26',
    trimRegisters: 4,
    biasMax: 255,
    clockMHz: [0.5, 5.5],
    cycles: { factor: 4, extra: 100 },
  },
  {
    name: '60x40d',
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
    leadWords: 'ptat-or-vdd',
    chip: 'eeprom',
    trimRegisters: 6,
    biasMax: 31,
    clockMHz: [1, 13],
    cycles: { factor: 32, extra: 4 },
  },
];

/** It has its own processor, and streams finished frames. */
export const MODULE_MODEL: Model = {
  name: '32x31-spi',
  computedBy: 'sensor',
  // The usual clock leaves most of its 200 µs for the host to be late in.
  wire: { mode: 3, line: 'ready', hzRange: [350_000, 10_000_000], usualHz: 4_000_000 },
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

/** Takes a model name in any case, or an order code such as HTPA120x84dR2L4.8/0.8. */
export function findModel(text: string): Model {
  const compact = text.toLowerCase().replace(/[\s_-]/g, '');
  const [, size, revision, rest = ''] = /^(?:htpa)?(\d+x\d+)d?(r\d+)?((?:l\d|\(?spi).*)?$/.exec(compact) ?? [];
  const family = MODELS.filter((model) => sizeText(model) === size);
  const match = family.find(({ name }) => {
    const suffix = name.split('-').at(1);
    return suffix === undefined || suffix === revision || (suffix === 'spi' && rest.includes('spi'));
  });
  if (match) return match;
  const hint =
    family.length > 0
      ? `Name the revision too, as on the order code: ${family.map(({ name }) => name).join(' or ')}.`
      : `Use one of ${MODEL_NAMES}, or an order code such as HTPA120x84dR2L4.8/0.8.`;
  throw usageError('unknown-model', `Unknown model ${quote(text)}.`, hint);
}

export function findModelIfNamed(text: string | undefined): Model | undefined {
  return text === undefined ? undefined : findModel(text);
}

export function modelOfArrayType(arrayType: number): ArrayModel | undefined {
  return ARRAY_MODELS.find(({ arrayTypes }) => arrayTypes.includes(arrayType));
}

export function sizeText({ width, height }: Size): string {
  return `${width}x${height}`;
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

/** `packed12` is 12 bits, lowest first, less 2048. */
export const TYPE_SIZES = { u8: 1, i8: 1, u16: 2, i16: 2, u32: 4, f32: 4, packed12: 1.5 } as const;
export const HEADER_SIZE = 0x80;

/** A run of little-endian values in the calibration memory. */
export interface Field {
  label: string;
  address: number;
  type: keyof typeof TYPE_SIZES;
  count: number;
  /** Bytes from one value to the next, where there is a gap. */
  stride?: number;
  /** Outside this is an error. A false alarm scraps a good sensor, so it is wide. */
  possible?: [number, number];
  /** What real parts show, with a margin. Outside this is a warning. */
  usual?: [number, number];
  /** Where it does not depend on the value. */
  meaning?: string;
}

function field(label: string, address: number, type: Field['type'], rest: Partial<Field> = {}): Field {
  return { label, address, type, count: 1, ...rest };
}

export function byteLength({ type, count, stride = TYPE_SIZES[type] }: Field): number {
  return stride * count;
}

const WORD: Partial<Field> = { possible: [1, 0xfffe] };
const VDD: Partial<Field> = { ...WORD, usual: [10_000, 60_000] };
const SCALE: Partial<Field> = { possible: [0, 40], usual: [8, 31] };

export const ARRAY_HEADER = {
  pixCMin: field('PixCmin', 0x00, 'f32', {
    possible: [1e3, 1e10],
    usual: [2e5, 1e9],
    meaning: 'sensitivity at Pij = 0',
  }),
  pixCMax: field('PixCmax', 0x04, 'f32', {
    possible: [1e5, 1e10],
    usual: [7e5, 1e9],
    meaning: 'sensitivity at Pij = 65535',
  }),
  gradScale: field('gradScale', 0x08, 'u8', { possible: [8, 31], usual: [12, 26] }),
  tableNumber: field('Table number', 0x0b, 'u16', { ...WORD, meaning: 'the look-up table that this sensor needs' }),
  epsilon: field('Epsilon', 0x0d, 'u8', { possible: [1, 100], usual: [80, 100] }),
  calibrationTrims: field('Calibration trims', 0x1a, 'u8', { count: 4 }),
  arrayType: field('Array type', 0x22, 'u8'),
  vddTh1: field('VDD TH1', 0x26, 'u16', { ...VDD, meaning: 'digits; supply at the first calibration point' }),
  vddTh2: field('VDD TH2', 0x28, 'u16', { ...VDD, meaning: 'digits; supply at the second calibration point' }),
  calibrationTemperature1: field('Calibration temperature 1', 0x2c, 'u16'),
  calibrationTemperature2: field('Calibration temperature 2', 0x2e, 'u16'),
  ptatGradient: field('PTAT gradient', 0x34, 'f32', { possible: [0.005, 0.4], usual: [0.015, 0.12] }),
  ptatOffset: field('PTAT offset', 0x38, 'f32', { possible: [-20_000, 4000] }),
  ptatTh1: field('PTAT TH1', 0x3c, 'u16', WORD),
  ptatTh2: field('PTAT TH2', 0x3e, 'u16', WORD),
  vddScGrad: field('VddScGrad', 0x4e, 'u8', SCALE),
  vddScOff: field('VddScOff', 0x4f, 'u8', SCALE),
  globalOff: field('GlobalOff', 0x54, 'i8'),
  globalGain: field('GlobalGain', 0x55, 'u16', { possible: [2000, 30_000], usual: [5000, 15_000] }),
  userTrims: field('User trims', 0x60, 'u8', { count: 4 }),
  deviceId: field('Device ID', 0x74, 'u32', { usual: [0, 0xffff_fffe], meaning: 'the serial number of the sensor' }),
  deadPixelCount: field('Number of dead pixels', 0x7f, 'u8'),
};

const PULL_UPS: Partial<Field> = {
  meaning: 'SDA in the high nibble, SCL in the low: 8, 4, 2, 1 for 100, 50, 10, 1 kΩ',
};

/** Of the arrays on I2C. */
export const PULL_UP_HEADER = {
  calibrationPullUps: field('Calibration pull-ups', 0x1e, 'u8', PULL_UPS),
  userPullUps: field('User pull-ups', 0x64, 'u8', PULL_UPS),
};

/** What the 32x32d of 2016 is known to hold. */
export const EARLY_32X32_HEADER: Fields = {
  pixCMin: ARRAY_HEADER.pixCMin,
  pixCMax: ARRAY_HEADER.pixCMax,
  gradScale: ARRAY_HEADER.gradScale,
  epsilon: ARRAY_HEADER.epsilon,
  calibrationTrims: ARRAY_HEADER.calibrationTrims,
  arrayType: ARRAY_HEADER.arrayType,
  ptatGradient: ARRAY_HEADER.ptatGradient,
  ptatOffset: ARRAY_HEADER.ptatOffset,
  deviceId: ARRAY_HEADER.deviceId,
  tableNumber: { ...ARRAY_HEADER.tableNumber, address: 0x0c, type: 'u8' },
};

/** The datasheet gives no ranges but for epsilon, so these are assumed, and wide. */
export const MODULE_HEADER = {
  tableNumber: field('Table number', 0x0a, 'u8', {
    usual: [0, 254],
    meaning: 'built into the module; no table file is needed',
  }),
  ptatGradient: field('PTAT gradient', 0x34, 'f32', { possible: [0.001, 10] }),
  ptatOffset: field('PTAT offset', 0x38, 'f32', { possible: [-10_000, 10_000] }),
  epsilon: field('Epsilon', 0x46, 'u8', { possible: [1, 100], meaning: 'emissivity in percent; htpa cannot set it' }),
  mclkKHz: field('MCLK', 0x59, 'u16', { possible: [100, 10_000] }),
  moduleType: field('Module type', 0x76, 'u8'),
};

export const MODULE_TYPES: Record<number, string | undefined> = {
  0: 'M(SPI), analogue chip',
  1: 'M(SPI), digital chip',
  2: 'M(UDP), analogue chip',
  3: 'M(PoE) with a 16x16d, calibration in flash',
  4: 'M(PoE) with a 16x16d, calibration in the sensor',
  255: 'M(LC)',
};

export const GRID_NAMES = ['vddCompGrad', 'vddCompOff', 'thGrad', 'thOffset', 'pij'] as const;
export type GridName = (typeof GRID_NAMES)[number];
export type TrimField = 'calibrationTrims' | 'userTrims';
export type HeaderKey = keyof typeof ARRAY_HEADER | keyof typeof PULL_UP_HEADER | keyof typeof MODULE_HEADER;
export const HEADER_KEYS = Object.keys({ ...ARRAY_HEADER, ...PULL_UP_HEADER, ...MODULE_HEADER }) as HeaderKey[];

/** What a model's memory has. */
export type Fields = Partial<Record<HeaderKey | GridName | 'deadPixAdr' | 'deadPixMask', Field>>;

/** The memory of an array, from the addresses of its parts. */
export function arrayFields(
  counts: { pixels: number; offsets: number; deadPixels: number },
  thGradType: 'i8' | 'i16',
  at: Record<GridName | 'deadPixMask', number>,
): Fields {
  return {
    ...ARRAY_HEADER,
    deadPixAdr: field('DeadPixAdr', HEADER_SIZE, 'u16', { count: counts.deadPixels }),
    deadPixMask: field('DeadPixMask', at.deadPixMask, 'u8', { count: counts.deadPixels }),
    vddCompGrad: field('VddCompGrad', at.vddCompGrad, 'i16', { count: counts.offsets }),
    vddCompOff: field('VddCompOff', at.vddCompOff, 'i16', { count: counts.offsets }),
    thGrad: field('ThGrad', at.thGrad, thGradType, { count: counts.pixels }),
    thOffset: field('ThOffset', at.thOffset, 'i16', { count: counts.pixels }),
    pij: field('Pij', at.pij, 'u16', { count: counts.pixels }),
  };
}

/** Every documented field, by address. */
export function byAddress(fields: Fields): Field[] {
  return Object.values(fields).sort((a, b) => a.address - b.address);
}

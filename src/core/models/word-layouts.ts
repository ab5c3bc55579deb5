// The memory of the 16x16d and the 8x8d. Its addresses count 16-bit words, and a byte is the low one of its word.
import { ARRAY_HEADER, PULL_UP_HEADER, type Field, type Fields } from './layouts.js';

/** Too few real dumps are public to know the ranges, so what is an error for the large arrays is only unusual here. */
function atWord(key: keyof typeof ARRAY_HEADER, word: number, possible?: Field['possible']): Fields {
  const general = ARRAY_HEADER[key];
  return { [key]: { ...general, address: 2 * word, ...(possible && { possible, usual: general.possible }) } };
}

function grid(label: string, word: number, type: Field['type'], count: number): Field {
  return { label, address: 2 * word, type, count };
}

const SHARED: Fields = {
  ...atWord('pixCMin', 0x00, [1, 1e12]),
  ...atWord('pixCMax', 0x02, [1, 1e12]),
  ...atWord('gradScale', 0x08, [0, 40]),
  ...atWord('globalGain', 0x09, [1, 0xfffe]),
  tableNumber: { ...ARRAY_HEADER.tableNumber, address: 2 * 0x0c, type: 'u8', possible: [1, 254] },
  ...atWord('epsilon', 0x0d),
  calibrationTrims: { ...ARRAY_HEADER.calibrationTrims, address: 2 * 0x1a, stride: 2 },
  calibrationPullUps: { ...PULL_UP_HEADER.calibrationPullUps, address: 2 * 0x1e },
  userTrims: { ...ARRAY_HEADER.userTrims, address: 2 * 0x20, stride: 2 },
  userPullUps: { ...PULL_UP_HEADER.userPullUps, address: 2 * 0x24 },
  ...atWord('ptatGradient', 0x34, [0.002, 0.5]),
  ...atWord('ptatOffset', 0x36),
  ...atWord('deviceId', 0x3a),
};

export const FIELDS_16X16: Fields = {
  ...SHARED,
  ...atWord('deadPixelCount', 0x0e),
  deadPixMask: { label: 'DeadPixMask', address: 2 * 0x0e + 1, type: 'u8', count: 1 },
  deadPixAdr: grid('DeadPixAdr', 0x0f, 'u16', 1),
  ...atWord('vddTh1', 0x25),
  ...atWord('vddTh2', 0x26),
  ...atWord('ptatTh1', 0x2c),
  ...atWord('ptatTh2', 0x2d),
  ...atWord('vddScGrad', 0x3e),
  ...atWord('vddScOff', 0x3f),
  vddCompGrad: grid('VddCompGrad', 0x40, 'packed12', 128),
  vddCompOff: grid('VddCompOff', 0xa0, 'packed12', 128),
  thGrad: grid('ThGrad', 0x100, 'i16', 256),
  thOffset: grid('ThOffset', 0x200, 'i16', 256),
  pij: grid('Pij', 0x300, 'u16', 256),
};

/** Without a supply compensation, nothing depends on the two PTAT points. */
export const FIELDS_8X8: Fields = {
  ...SHARED,
  ptatTh1: { ...ARRAY_HEADER.ptatTh1, address: 2 * 0x2c, possible: undefined },
  ptatTh2: { ...ARRAY_HEADER.ptatTh2, address: 2 * 0x2d, possible: undefined },
  thGrad: grid('ThGrad', 0x40, 'i16', 64),
  thOffset: grid('ThOffset', 0x80, 'i16', 64),
  pij: grid('Pij', 0xc0, 'u16', 64),
};

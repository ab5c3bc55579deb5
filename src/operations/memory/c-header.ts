// A calibration as a C99 header: constants, arrays, and a reader for each array.
import { COMPASS, type Point } from '../../core/models/geometry.js';
import { within, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { CalibrationData } from './calibration-data.js';

const VALUES_A_LINE = 16;
/** On AVR, one object must be smaller than 32 KB. */
const VALUES_A_PART = 4096;
const AVR_BYTES = { uint8_t: 1, int16_t: 2, uint16_t: 2, int32_t: 4, double: 4 };
const FLOAT_CONSTANTS = ['pixCMin', 'pixCMax', 'ptatGradient', 'ptatOffset'];
const INTEGER_TYPES = [
  { type: 'uint16_t', min: 0, max: 0xffff },
  { type: 'int32_t', min: -(2 ** 31), max: 2 ** 31 - 1 },
] as const;

/** PROGMEM comes first in flash, so on a Mega it would push the sketch's own strings and pin tables out of reach. */
const FLASH_SWITCH = `/* On AVR, as in an Arduino Uno or Mega, plain arrays go to RAM. To keep them in flash, define HTPA_PROGMEM before
 * including this file, and write htpa_read_pij(y, x) for htpa_pij[y][x], and so on. The plain arrays are then gone,
 * because indexing flash gives wrong numbers. The readers work on any processor, and give integers as int32_t.
 * The data lies among the code, and leaves the first 64 KB to PROGMEM. Each source file that reads it gets a copy. */
#if defined(__AVR__) && defined(HTPA_PROGMEM)
#include <avr/pgmspace.h>
#define HTPA_IN_FLASH(name) __attribute__((section(".text.htpa_" #name), aligned(2)))
#endif`;

type CType = keyof typeof AVR_BYTES;

interface CArray {
  type: CType;
  name: string;
  lengths: string[];
  values: number[] | number[][];
  /** C that gives value `i`, and takes the array's place in flash. */
  formula?: string;
}

function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase();
}

function doubleText(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

function define(name: string, value: number | string | boolean): string {
  const text = String(typeof value === 'boolean' ? Number(value) : value);
  return `#define HTPA_${snakeCase(name).toUpperCase()} ${text.startsWith('-') ? `(${text})` : text}`;
}

function listText(values: number[]): string {
  const lines = Array.from({ length: Math.ceil(values.length / VALUES_A_LINE) }, (_, line) =>
    values.slice(line * VALUES_A_LINE, (line + 1) * VALUES_A_LINE).join(', '),
  );
  return `{${lines.join(',\n   ')}}`;
}

function array(type: CType, name: string, lengths: string[], values: CArray['values']): CArray {
  return { type, name, lengths, values };
}

function plainArray({ type, name, lengths, values }: CArray): string {
  const body = Array.isArray(values[0])
    ? `{\n  ${(values as number[][]).map((row) => listText(row)).join(',\n  ')}\n}`
    : `\n  ${listText(values as number[])}`;
  return `static const ${type} htpa_${name}${lengths.map((length) => `[${length}]`).join('')} = ${body};`.replace(
    ' \n',
    '\n',
  );
}

/** The parts have names of their own, so that a program which indexes the array fails to compile. */
function arrayText(data: CArray): string {
  const { type, name, lengths, formula } = data;
  const values = data.values.flat();
  const parts = Array.from({ length: Math.ceil(values.length / VALUES_A_PART) }, (_, i) => `${name}_part${i}`);
  const partText = (i: number): string => listText(values.slice(i * VALUES_A_PART, (i + 1) * VALUES_A_PART));
  const [indices, place] = lengths.length > 1 ? [['y', 'x'], `(uint32_t)y * ${lengths[1]} + x`] : [['i'], 'i'];
  // With a 16-bit int, the difference of two uint16_t would wrap round.
  const result = type === 'double' ? type : 'int32_t';
  const plain = `#ifndef HTPA_IN_FLASH
${plainArray(data)}
#define htpa_read_${name}(${indices.join(', ')}) ((${result})htpa_${name}[${indices.join('][')}])
#else`;
  if (formula) return `${plain}\n#define htpa_read_${name}(i) (${formula})\n#endif`;
  return `${plain}
${parts.map((part, i) => `static const ${type} htpa_${part}[] HTPA_IN_FLASH(${part}) =\n  ${partText(i)};`).join('\n')}
static inline ${result} htpa_read_${name}(${indices.map((index) => `uint16_t ${index}`).join(', ')}) {
  const uint32_t parts[] = {${parts.map((part) => `__extension__ pgm_get_far_address(htpa_${part})`).join(', ')}};
  const uint32_t place = ${place};
  ${type} value;
  memcpy_PF(&value, parts[place / ${VALUES_A_PART}] + place % ${VALUES_A_PART} * sizeof value, sizeof value);
  return value;
}
#endif`;
}

/** A table from a spreadsheet may hold fractions, and must not lose them. */
function typeFor(values: number[]): CType {
  const fits = ({ min, max }: Range): boolean =>
    values.every((value) => Number.isInteger(value) && within(value, [min, max]));
  return INTEGER_TYPES.find(fits)?.type ?? 'double';
}

function deadPixelPart({ deadPixels }: CalibrationData): (string | CArray)[] {
  const rows = deadPixels.map(({ x, y, neighbours }) => {
    const isUsed = (step: Point): boolean => neighbours.some((each) => each.x === x + step.x && each.y === y + step.y);
    return [x, y, COMPASS.reduce((mask, step, bit) => mask | (Number(isUsed(step)) << bit), 0)];
  });
  return [
    '/* Each is x, y and a mask. Replace the pixel with the mean of the neighbours in the mask: bit 0 is the one above it',
    ' * in the image, and the bits go on clockwise, in both halves. C has no empty arrays, so go by the count. */',
    define('deadPixelCount', rows.length),
    array('uint16_t', 'dead_pixels', [String(Math.max(rows.length, 1)), '3'], rows.length > 0 ? rows : [[0, 0, 0]]),
  ];
}

function tablePart({ table }: CalibrationData): (string | CArray)[] {
  if (!table) return ['/* No look-up table was at hand. */', define('hasTable', false)];
  const { digits, ambients, cells, pcScale } = table;
  // Computing evenly spaced digits saves 6 KB, without which a 32x32d and its table do not fit an Uno.
  const [first, step] = [digits[0], digits[1] - digits[0]];
  const isEven = digits.every((value, i) => Number.isInteger(value) && value === first + i * step);
  const formula = isEven ? `(int32_t)(i) * ${step} + ${first}` : undefined;
  return [
    `/* Table ${table.number ?? 'without a number'}: object dK, by compensated digits and ambient dK. A cell of 0 has no value.\n * SHA-256 of the data: ${table.sha256} */`,
    define('hasTable', true),
    define('tableRows', digits.length),
    define('tableColumns', ambients.length),
    define('pcScale', doubleText(pcScale)),
    { ...array(typeFor([-1, ...digits]), 'table_digits', ['HTPA_TABLE_ROWS'], digits), formula },
    array(typeFor(ambients), 'table_ambients', ['HTPA_TABLE_COLUMNS'], ambients),
    array(typeFor(cells.flat()), 'table', ['HTPA_TABLE_ROWS', 'HTPA_TABLE_COLUMNS'], cells),
  ];
}

/** `bytes` is the size of the arrays in an AVR's flash, where a double has four. */
export function calibrationHeader(data: CalibrationData): { text: string; bytes: number } {
  const { model, deviceId, grids } = data;
  const about = [
    `The calibration of the ${sensorTitle(model, deviceId)}, from "htpa flash export". It fits no other sensor.`,
    `SHA-256 of the memory: ${data.sha256}`,
    ...data.caveats,
    'Arrays are in image order, as [y][x] from the top left.',
  ];
  const [image, offsets] = [
    ['HTPA_HEIGHT', 'HTPA_WIDTH'],
    ['HTPA_OFFSET_ROWS', 'HTPA_WIDTH'],
  ];
  const parts = [
    [
      `/* ${about.join('\n * ')} */`,
      '#ifndef HTPA_CALIBRATION_H',
      '#define HTPA_CALIBRATION_H',
      '',
      '#include <stdint.h>',
    ],
    [FLASH_SWITCH],
    [
      define('model', `"${model}"`),
      define('deviceId', `${deviceId ?? 0xffff_ffff}UL`),
      ...(['width', 'height', 'tableNumber'] as const).map((key) => define(key, data[key])),
    ],
    [
      '/* The calibration holds only at these trims. */',
      ...Object.entries(data.trims).flatMap(([name, value]) =>
        value === undefined ? [] : [define(`trim_${name.replace('-', '_')}`, value)],
      ),
    ],
    Object.entries(data.constants).map(([key, value]) =>
      define(key, FLOAT_CONSTANTS.includes(key) ? doubleText(value) : value),
    ),
    [
      '/* If 1, ThGrad multiplies the ambient in dK, and not the PTAT. */',
      define('driftsWithAmbient', data.driftsWithAmbient),
    ],
    ['/* If 0, leave the supply correction out. */', define('hasVddCompensation', data.hasVddCompensation)],
    [
      '/* For each row of the image, its row of electrical offsets and of the two VddComp arrays. */',
      define('offsetRows', grids.vddCompOff.length),
      array('uint8_t', 'offset_row', ['HTPA_HEIGHT'], data.offsetRows),
    ],
    [array('int16_t', 'vdd_comp_grad', offsets, grids.vddCompGrad)],
    [array('int16_t', 'vdd_comp_off', offsets, grids.vddCompOff)],
    [array('int16_t', 'th_grad', image, grids.thGrad)],
    [array('int16_t', 'th_offset', image, grids.thOffset)],
    [array('uint16_t', 'pij', image, grids.pij)],
    deadPixelPart(data),
    tablePart(data),
    ['#endif'],
  ];
  const texts = parts.map((lines) =>
    lines.map((line) => (typeof line === 'string' ? line : arrayText(line))).join('\n'),
  );
  const arrays = parts
    .flat()
    .filter((line) => typeof line !== 'string')
    .filter(({ formula }) => !formula);
  const bytes = arrays.reduce((total, { type, values }) => total + AVR_BYTES[type] * values.flat().length, 0);
  return { text: `${texts.join('\n\n')}\n`, bytes };
}

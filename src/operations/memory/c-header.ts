// A calibration as a C99 header: constants and arrays, and no code.
import { COMPASS, type Point } from '../../core/models/geometry.js';
import { within, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { CalibrationData } from './calibration-data.js';

const VALUES_A_LINE = 16;
const FLOAT_CONSTANTS = ['pixCMin', 'pixCMax', 'ptatGradient', 'ptatOffset'];
const INTEGER_TYPES = [
  { type: 'uint16_t', min: 0, max: 0xffff },
  { type: 'int32_t', min: -(2 ** 31), max: 2 ** 31 - 1 },
];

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

function listText(values: number[], indent: string): string {
  const lines = Array.from({ length: Math.ceil(values.length / VALUES_A_LINE) }, (_, line) =>
    values.slice(line * VALUES_A_LINE, (line + 1) * VALUES_A_LINE).join(', '),
  );
  return `{${lines.join(`,\n${indent}`)}}`;
}

function array(type: string, name: string, lengths: string[], values: number[] | number[][]): string {
  const body = Array.isArray(values[0])
    ? `{\n  ${(values as number[][]).map((row) => listText(row, '   ')).join(',\n  ')}\n}`
    : `\n  ${listText(values as number[], '   ')}`;
  return `static const ${type} htpa_${name}${lengths.map((length) => `[${length}]`).join('')} = ${body};`.replace(
    ' \n',
    '\n',
  );
}

/** A table from a spreadsheet may hold fractions, and must not lose them. */
function typeFor(values: number[]): string {
  const fits = ({ min, max }: Range): boolean =>
    values.every((value) => Number.isInteger(value) && within(value, [min, max]));
  return INTEGER_TYPES.find(fits)?.type ?? 'double';
}

function deadPixelPart({ deadPixels }: CalibrationData): string[] {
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

function tablePart({ table }: CalibrationData): string[] {
  if (!table) return ['/* No look-up table was at hand. */', define('hasTable', false)];
  const { digits, ambients, cells, pcScale } = table;
  return [
    `/* Table ${table.number ?? 'without a number'}: object dK, by compensated digits and ambient dK. A cell of 0 has no value.\n * SHA-256 of the data: ${table.sha256} */`,
    define('hasTable', true),
    define('tableRows', digits.length),
    define('tableColumns', ambients.length),
    define('pcScale', doubleText(pcScale)),
    array(typeFor([-1, ...digits]), 'table_digits', ['HTPA_TABLE_ROWS'], digits),
    array(typeFor(ambients), 'table_ambients', ['HTPA_TABLE_COLUMNS'], ambients),
    array(typeFor(cells.flat()), 'table', ['HTPA_TABLE_ROWS', 'HTPA_TABLE_COLUMNS'], cells),
  ];
}

export function calibrationHeader(data: CalibrationData): string {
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
  return `${parts.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

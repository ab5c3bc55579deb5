// A calibration as plain numbers in image order, for analysis and for firmware.
import { sha256 } from '../../core/bytes.js';
import { decodeCalibration, deviceIdOf, storedTrims } from '../../core/calibration/calibration.js';
import { donorsOf } from '../../core/calibration/dead-pixels.js';
import { pixC } from '../../core/engine/formulas.js';
import { offsetRow, type Point } from '../../core/models/geometry.js';
import { GRID_NAMES, type GridName } from '../../core/models/layouts.js';
import type { ArrayModel, Size } from '../../core/models/model.js';
import type { Trims } from '../../core/models/trims.js';
import { tableHash, type Table } from '../../core/tables/table.js';

/** Those that the calculation uses. One that the model lacks is 0, which takes its step out. */
const CONSTANTS = [
  ...(['pixCMin', 'pixCMax', 'gradScale', 'epsilon', 'globalGain', 'globalOff', 'ptatGradient', 'ptatOffset'] as const),
  ...(['vddTh1', 'vddTh2', 'ptatTh1', 'ptatTh2', 'vddScGrad', 'vddScOff'] as const),
];

export interface CalibrationData extends Size {
  format: 'htpa-calibration';
  version: 1;
  model: string;
  deviceId: number | null;
  /** Of the memory image. */
  sha256: string;
  caveats: string[];
  tableNumber: number;
  /** The calibration holds only at these. */
  trims: Trims;
  constants: Record<(typeof CONSTANTS)[number], number>;
  /** ThGrad multiplies the ambient in dK, and not the PTAT. */
  driftsWithAmbient: boolean;
  hasVddCompensation: boolean;
  /** For each row of the image, its row of electrical offsets and of the two VddComp grids. */
  offsetRows: number[];
  /** Row by row from the top left. `pixC` is derived, with the stored epsilon and gain. */
  grids: Record<GridName | 'pixC', number[][]>;
  /** Each is replaced by the mean of its `neighbours`. */
  deadPixels: (Point & { neighbours: Point[] })[];
  /** Rows are compensated digits, columns ambient dK, and cells object dK. A cell of 0 has no value. */
  table: {
    number: number | null;
    sha256: string;
    pcScale: number;
    digits: number[];
    ambients: number[];
    cells: number[][];
  } | null;
}

function rowsOf(values: Float64Array, width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, y) =>
    Array.from(values.subarray(y * width, (y + 1) * width)),
  );
}

export function calibrationData(
  model: ArrayModel,
  bytes: Uint8Array,
  caveats: string[],
  table?: Table,
): CalibrationData {
  const calibration = decodeCalibration(model, bytes);
  const { name, width, height } = model;
  const values = { ...calibration, pixC: calibration.pij.map((_, pixel) => pixC(calibration, pixel)) };
  const grids = [...GRID_NAMES, 'pixC' as const].map((grid) => [grid, rowsOf(values[grid], width)]);
  return {
    format: 'htpa-calibration',
    version: 1,
    model: name,
    deviceId: deviceIdOf({ model, bytes }) ?? null,
    sha256: sha256(bytes),
    caveats,
    width,
    height,
    tableNumber: calibration.tableNumber,
    trims: storedTrims(model, bytes, 'calibrationTrims'),
    constants: Object.fromEntries(CONSTANTS.map((key) => [key, calibration[key]])) as CalibrationData['constants'],
    driftsWithAmbient: model.driftsWithAmbient === true,
    hasVddCompensation: model.fields.vddTh1 !== undefined,
    offsetRows: Array.from({ length: height }, (_, y) => offsetRow(model, y)),
    grids: Object.fromEntries(grids) as CalibrationData['grids'],
    deadPixels: calibration.deadPixels.map((dead) => ({
      x: dead.x,
      y: dead.y,
      neighbours: donorsOf(dead).map(({ x, y }) => ({ x, y })),
    })),
    table: table
      ? {
          number: table.number ?? null,
          sha256: tableHash(table),
          pcScale: table.pcScale,
          digits: table.digits,
          ambients: table.ambients,
          cells: rowsOf(table.cells, table.ambients.length),
        }
      : null,
  };
}

/** A row of numbers stays on one line, so that two exports can be read and compared as text. */
export function calibrationJson(data: CalibrationData): string {
  return `${JSON.stringify(data, null, 2).replace(/\[[-+\d.e,\s]+\]/g, (row) => row.replace(/\s/g, ''))}\n`;
}

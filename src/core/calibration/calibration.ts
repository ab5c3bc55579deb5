import { mirrorIndex, offsetSize } from '../models/geometry.js';
import type { ArrayModel, Model, Size } from '../models/model.js';
import { decodeTrims, type Trims } from '../models/trims.js';
import { readDeadPixels, type DeadPixel } from './dead-pixels.js';
import { fieldBytes, isErased, readField, readHeader } from './fields.js';
import { ARRAY_HEADER, arrayFields, GRID_NAMES, TRIM_FIELDS, type ArrayHeader, type GridName } from './layout.js';

/** A memory image and the model whose layout it has. */
export interface Memory {
  model: Model;
  bytes: Uint8Array;
}

/** The grids are in image order. */
export interface Calibration extends ArrayHeader, Record<GridName, Float64Array> {
  model: ArrayModel;
  deadPixels: DeadPixel[];
}

export function gridSize(model: ArrayModel, name: GridName): Size {
  return name === 'vddCompGrad' || name === 'vddCompOff' ? offsetSize(model) : model;
}

export function readGrid(model: ArrayModel, bytes: Uint8Array, name: GridName): Float64Array {
  const stored = readField(bytes, arrayFields(model)[name]);
  const size = gridSize(model, name);
  const grid = new Float64Array(stored.length);
  for (let start = 0; start < grid.length; start += size.width) {
    grid.set(stored.subarray(start, start + size.width), mirrorIndex(size, start));
  }
  return grid;
}

export function decodeCalibration(model: ArrayModel, bytes: Uint8Array): Calibration {
  const grids = Object.fromEntries(GRID_NAMES.map((name) => [name, readGrid(model, bytes, name)]));
  return {
    model,
    ...readHeader(bytes, ARRAY_HEADER),
    ...(grids as Record<GridName, Float64Array>),
    deadPixels: readDeadPixels(model, bytes),
  };
}

export function storedTrims(model: ArrayModel, bytes: Uint8Array, which: keyof typeof TRIM_FIELDS): Trims {
  return decodeTrims(model, fieldBytes(bytes, TRIM_FIELDS[which]));
}

/** Undefined for the module, which has none, and where it is erased. */
export function deviceIdOf({ model, bytes }: Memory): number | undefined {
  const field = ARRAY_HEADER.deviceId;
  return model.kind === 'module' || isErased(bytes, field) ? undefined : readField(bytes, field)[0];
}

export function tableNumberOf(bytes: Uint8Array): number {
  return readField(bytes, ARRAY_HEADER.tableNumber)[0];
}

/** In dK. */
export function ambientOf(line: { ptatGradient: number; ptatOffset: number }, ptat: number): number {
  return ptat * line.ptatGradient + line.ptatOffset;
}

import { mirrorIndex, offsetSize, pixelCount } from '../models/geometry.js';
import { GRID_NAMES, type GridName, type TrimField } from '../models/layouts.js';
import { asArray, fieldOf, type ArrayModel, type Memory, type Size } from '../models/model.js';
import { decodeTrims, type Trims } from '../models/trims.js';
import { readDeadPixels, type DeadPixel } from './dead-pixels.js';
import { isErased, readField, readHeader, type Header } from './fields.js';

/** The grids are in image order. */
export interface Calibration extends Header, Record<GridName, Float64Array> {
  model: ArrayModel;
  deadPixels: DeadPixel[];
}

export function gridSize(model: ArrayModel, name: GridName): Size {
  return name === 'vddCompGrad' || name === 'vddCompOff' ? offsetSize(model) : model;
}

/** All zeros for one that the model lacks. */
export function readGrid(model: ArrayModel, bytes: Uint8Array, name: GridName): Float64Array {
  const [field, size] = [model.fields[name], gridSize(model, name)];
  const grid = new Float64Array(pixelCount(size));
  if (!field) return grid;
  const stored = readField(bytes, field);
  for (let start = 0; start < grid.length; start += size.width) {
    grid.set(stored.subarray(start, start + size.width), mirrorIndex(size, start));
  }
  return grid;
}

export function decodeCalibration(model: ArrayModel, bytes: Uint8Array): Calibration {
  const grids = Object.fromEntries(GRID_NAMES.map((name) => [name, readGrid(model, bytes, name)]));
  return {
    model,
    ...readHeader({ model, bytes }),
    ...(grids as Record<GridName, Float64Array>),
    deadPixels: readDeadPixels({ model, bytes }),
  };
}

export function trimBytes(model: ArrayModel, bytes: Uint8Array, which: TrimField): Uint8Array {
  return Uint8Array.from(readField(bytes, fieldOf(model, which)));
}

export function storedTrims(model: ArrayModel, bytes: Uint8Array, which: TrimField): Trims {
  return decodeTrims(model, trimBytes(model, bytes, which));
}

/** Undefined where the model has none, and where it is erased. */
export function deviceIdOf({ model, bytes }: Memory): number | undefined {
  const field = model.fields.deviceId;
  return !field || isErased(bytes, field) ? undefined : readField(bytes, field)[0];
}

/** Of the table file that the host needs. A sensor that computes for itself has its table built in. */
export function tableNumberOf(memory: Memory): number | undefined {
  return asArray(memory.model) && readHeader(memory).tableNumber;
}

/** In dK. */
export function ambientOf(line: { ptatGradient: number; ptatOffset: number }, ptat: number): number {
  return ptat * line.ptatGradient + line.ptatOffset;
}

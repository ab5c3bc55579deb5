import { findModel } from '../../src/core/models/naming.js';
import { valueInfo } from '../../src/formats/frames/read-options.js';
import { judgeUnit } from '../../src/operations/test/judge-unit.js';

/** Judges frames of a 60x40d in °C, after `change(value, x, y, frame)` has been put to each pixel. */
export async function judgeChanged(frames, change, limits = { maxNewBadPixels: 0 }) {
  const model = findModel('60x40d');
  const info = { ...valueInfo('frames', model, 'C'), width: 60, height: 40, model };
  const changed = frames.map((pixels, frame) => ({
    values: Float64Array.from(pixels, (value, i) => change(value, i % 60, Math.floor(i / 60), frame)),
    ...{ time: frame / 10, ambient: 2982, droppedBefore: 0 },
  }));
  const result = await judgeUnit({ info, frames: () => changed }, { info, stage: 'temperature', unit: 'C' }, limits);
  const failed = result.measurements.filter(({ status }) => status === 'fail').map(({ name }) => name);
  return { ...result, failed };
}

export const offBy = (size, where) => (value, x, y) => value + (where(x, y) ? size : 0);

import type { Recording, SourceFrame } from '../../core/engine/source.js';
import { convertUnit } from '../../core/engine/units.js';

/** More than float32 loses of any temperature, and far less than a digit of any text output. */
const FLOAT32_NOISE_DK = 0.005;

/** Gives whole dK back their exact value, where a file held them as float32 in another unit. */
export function withWholeDkRestored(recording: Recording): Recording {
  const { unit } = recording.info;
  if (unit === undefined || unit === 'digits') return recording;
  const restore = (value: number): number => {
    const dK = convertUnit(value, unit, 'dK');
    return Math.abs(dK - Math.round(dK)) < FLOAT32_NOISE_DK ? convertUnit(Math.round(dK), 'dK', unit) : value;
  };
  function* frames(): Generator<SourceFrame> {
    for (const frame of recording.frames())
      yield 'values' in frame ? { ...frame, values: frame.values.map(restore) } : frame;
  }
  return { ...recording, frames };
}

// How much signal each pixel gets. A lens leaves a corner as little as a fortieth of the usual.
import { decodeCalibration } from '../../calibration/calibration.js';
import { pixC } from '../../engine/formulas.js';
import type { SourceInfo } from '../../engine/source.js';
import { pixelCount } from '../../models/geometry.js';
import { asArray } from '../../models/model.js';
import { median } from '../../statistics.js';
import { digitsAt } from '../../tables/look-up.js';
import { groupsOf, ringOf, type Image } from './image.js';

const ROOM_DK = 2982;
/** A dark corner's size, and its noise in times the usual. */
const DARK = { leastPixels: 6, mostShare: 0.02, edge: 2, tip: 8 };

export interface Sensitivity {
  /** Against the median pixel. All 1 where the calibration is not known. */
  relative: Float64Array;
  /** What one raw digit of the median pixel is worth in a scene of that temperature. NaN if that is not known. */
  kelvinPerDigit(sceneDk: number): number;
}

export function sensitivityOf(info: SourceInfo): Sensitivity {
  const { memory, table, provenance } = info;
  const model = asArray(memory?.model);
  if (!model || !memory || info.stage !== 'raw')
    return { relative: new Float64Array(pixelCount(info)).fill(1), kelvinPerDigit: () => NaN };
  const calibration = decodeCalibration(model, memory.bytes);
  const own = calibration.pij.map((_, i) => pixC(calibration, i, provenance.emissivity));
  const usual = median(own);
  return {
    relative: own.map((each) => each / usual),
    kelvinPerDigit(sceneDk) {
      if (!table) return NaN;
      const digitsPerKelvin = (digitsAt(table, sceneDk + 50, ROOM_DK) - digitsAt(table, sceneDk - 50, ROOM_DK)) / 10;
      return table.pcScale / (usual * (provenance.windowTransmission ?? 1) * digitsPerKelvin);
    },
  };
}

/** Without a calibration, the corners that a lens all but cuts off show only by their noise, or by having no value. */
export function darkCorners(noise: Image): number[] {
  const { width, values } = noise;
  const usual = median(values);
  const corners = [0, width - 1, values.length - width, values.length - 1];
  const loud = [...values.keys()].filter((i) => !(values[i] <= DARK.edge * usual));
  return groupsOf(noise, loud)
    .filter((group) => group.length >= DARK.leastPixels && group.length <= DARK.mostShare * values.length)
    .filter((group) => corners.some((i) => group.includes(i)) && group.some((i) => !(values[i] <= DARK.tip * usual)))
    .flatMap((group) => [...group, ...ringOf(noise, group)]);
}

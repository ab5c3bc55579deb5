import { mean, rangeOf } from '../../core/statistics.js';
import { measurementTitle, type Characteristic } from '../test/measurement.js';
import type { LoggedRun, RunLog } from './run-log.js';

export interface MeasurementStatistics extends Characteristic {
  /** How many runs gave a value. */
  count: number;
  mean: number | null;
  /** The sample standard deviation. Null under two values. */
  deviation: number | null;
  /** Against the nearer limit, or the only one. Null without a limit or without any deviation. */
  cpk: number | null;
}

export interface Series {
  statistics: MeasurementStatistics;
  /** One for each run, in time order; NaN where it gave none. */
  valuesByRun: () => Float64Array;
}

function statisticsOf(characteristic: Characteristic, valuesByRun: Float64Array): MeasurementStatistics {
  const values = valuesByRun.filter((value) => !Number.isNaN(value));
  const count = values.length;
  if (count < 2) return { ...characteristic, count, mean: values.at(0) ?? null, deviation: null, cpk: null };
  const range = rangeOf(values);
  // The rounding of their sum would give equal values a tiny deviation, and a huge Cpk.
  if (range.min === range.max) return { ...characteristic, count, mean: range.min, deviation: 0, cpk: null };
  const centre = mean(values);
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (count - 1));
  const { min = -Infinity, max = Infinity } = characteristic;
  const cpk = Math.min(centre - min, max - centre) / (3 * deviation);
  return { ...characteristic, count, mean: centre, deviation, cpk: Number.isFinite(cpk) ? cpk : null };
}

/** The series of one measurement follow each other, in the order that their limits came into use. */
export function seriesOf({ characteristics }: RunLog, runs: LoggedRun[]): Series[] {
  const titles = characteristics.map(measurementTitle);
  return characteristics
    .map((characteristic, position) => ({
      characteristic,
      position,
      rank: titles.indexOf(titles[position]),
      firstRun: runs.findIndex(({ values }) => position in values),
    }))
    .sort((a, b) => a.rank - b.rank || a.firstRun - b.firstRun)
    .map(({ characteristic, position }) => {
      const valuesByRun = (): Float64Array => Float64Array.from(runs, ({ values }) => values[position] ?? NaN);
      return { statistics: statisticsOf(characteristic, valuesByRun()), valuesByRun };
    });
}

import { tableRow, type Table } from './table.js';

/** A place on an axis: `fraction` of the way from entry `index` to the next. */
export interface Position {
  index: number;
  fraction: number;
}

export function locate(axis: number[], value: number): Position | undefined {
  if (!(value >= axis[0] && value <= axis[axis.length - 1])) return undefined;
  const index = Math.min(
    axis.findLastIndex((entry) => entry <= value),
    axis.length - 2,
  );
  return { index, fraction: (value - axis[index]) / (axis[index + 1] - axis[index]) };
}

/** Interpolates two cells. One without a value (0 or NaN) spoils the result unless it has no weight. */
export function blend(low: number, high: number, fraction: number): number {
  if (fraction === 0) return low || NaN;
  if (fraction === 1) return high || NaN;
  return low && high ? low + (high - low) * fraction : NaN;
}

export interface LookUp {
  /** NaN outside the table. */
  dK: number;
  /** The four cells around the point. */
  corners?: { digits: number[]; ambients: number[]; cells: number[][] };
}

export function lookUp(table: Table, digits: number, ambientDk: number): LookUp {
  const row = locate(table.digits, digits);
  const column = locate(table.ambients, ambientDk);
  if (!row || !column) return { dK: NaN };
  const pair = (values: number[] | Float64Array, { index }: Position): number[] => [values[index], values[index + 1]];
  const cells = [row.index, row.index + 1].map((index) => pair(tableRow(table, index), column));
  const [low, high] = cells.map(([left, right]) => blend(left, right, column.fraction));
  return {
    dK: blend(low, high, row.fraction),
    corners: { digits: pair(table.digits, row), ambients: pair(table.ambients, column), cells },
  };
}

/** The look-up backwards, or NaN. Where a flawed table holds `dK` more than once, the place nearest 0 digits counts. */
export function digitsAt({ digits, ambients, cells }: Table, dK: number, ambientDk: number): number {
  const column = locate(ambients, ambientDk);
  if (!column) return NaN;
  let [found, low] = [NaN, NaN];
  for (let row = 0; row < digits.length; row++) {
    const cell = row * ambients.length + column.index;
    const high = blend(cells[cell], cells[cell + 1], column.fraction);
    if (high === dK || (low < dK && dK < high)) {
      const place =
        high === dK ? digits[row] : digits[row] - ((digits[row] - digits[row - 1]) * (high - dK)) / (high - low);
      if (Number.isNaN(found) || Math.abs(place) < Math.abs(found)) found = place;
    }
    low = high;
  }
  return found;
}

export interface Range {
  min: number;
  max: number;
}

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** Without NaN, which sorts last. */
export function sortedValues(values: ArrayLike<number>): Float64Array {
  const sorted = new Float64Array(values).sort();
  let length = sorted.length;
  while (length > 0 && Number.isNaN(sorted[length - 1])) length--;
  return sorted.subarray(0, length);
}

export function medianOfSorted(sorted: Float64Array): number {
  const { length } = sorted;
  return length === 0 ? NaN : (sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2;
}

export function quantileOfSorted(sorted: Float64Array, share: number): number {
  return sorted.length === 0 ? NaN : sorted[Math.floor(share * (sorted.length - 1))];
}

/** Ignores NaN, and gives NaN when nothing is left. */
export function median(values: ArrayLike<number>): number {
  return medianOfSorted(sortedValues(values));
}

/** Widens `range` to hold the values, ignoring NaN. An empty range has `min > max`. */
export function rangeOf(values: ArrayLike<number>, range: Range = { min: Infinity, max: -Infinity }): Range {
  let { min, max } = range;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return { min, max };
}

export function within(value: number, [low, high]: readonly [number, number]): boolean {
  return value >= low && value <= high;
}

/** The value that this share of them is below. Ignores NaN. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return quantileOfSorted(sortedValues(values), share);
}

/** Of the values themselves, not of a population that they sample. */
export function deviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  return Math.sqrt(mean(Float64Array.from(values, (value) => (value - centre) ** 2)));
}

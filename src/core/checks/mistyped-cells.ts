// Finds single cells of a table that their neighbours contradict.
import type { Table } from '../tables/table.js';

/** Shipping tables step back by up to 2.2 K. */
export const MOST_BACKWARD_STEP_DK = 100;
/** Beyond this it is no slip of the hand, and the table is judged as a whole. */
const MOST_MISTYPED = 20;
/** By how many of its column's steps the first or last value may miss the trend. */
const MOST_STEPS_OFF_TREND = 4;

export interface MistypedCell {
  cell: number;
  suggested: number;
  /** It makes the temperature fall as the digits rise. */
  breaksOrder: boolean;
}

/** Two rows, relative to a cell's own, that predict it. */
type PredictingRows = readonly [number, number];
const BOTH_SIDES: PredictingRows = [-1, 1];
const ABOVE: PredictingRows = [-2, -1];
const BELOW: PredictingRows = [1, 2];

/** NaN for no value, and outside the table. */
function valueAt({ cells, ambients }: Table, row: number, column: number): number {
  return (column >= 0 && column < ambients.length && cells[row * ambients.length + column]) || NaN;
}

function alongColumn(table: Table, row: number, column: number, [first, second]: PredictingRows, power = 1): number {
  const { digits } = table;
  const [a, b] = [valueAt(table, row + first, column) ** power, valueAt(table, row + second, column) ** power];
  return a + ((b - a) * (digits[row] - digits[row + first])) / (digits[row + second] - digits[row + first]);
}

/** The straight line through the predictors, bent as the columns on either side bend. */
function suggestion(table: Table, row: number, column: number, predictors: PredictingRows): number {
  const bends = [column - 1, column + 1]
    .map((beside) => valueAt(table, row, beside) - alongColumn(table, row, beside, predictors))
    .filter((bend) => !Number.isNaN(bend));
  // The smaller one, since a column beside it may have a slip of its own.
  const [bend = 0] = bends.sort((a, b) => Math.abs(a) - Math.abs(b));
  return Math.round(alongColumn(table, row, column, predictors) + bend);
}

/** Nothing bounds the end of a column. Its cold end is steep, but near to straight in radiated power. */
function leavesTrend(table: Table, row: number, column: number, predictors: PredictingRows): boolean {
  return [1, 4].every((power) => {
    const [a, b] = predictors.map((offset) => valueAt(table, row + offset, column) ** power);
    const miss = Math.abs(valueAt(table, row, column) ** power - alongColumn(table, row, column, predictors, power));
    return b > a && miss > MOST_STEPS_OFF_TREND * (b - a);
  });
}

function judgeCell(table: Table, row: number, column: number, predictors: PredictingRows): MistypedCell | undefined {
  const value = valueAt(table, row, column);
  const [above, below] = [valueAt(table, row - 1, column), valueAt(table, row + 1, column)];
  if ((predictors === ABOVE && !Number.isNaN(below)) || (predictors === BELOW && !Number.isNaN(above)))
    return undefined;
  const breaksOrder = above - value > MOST_BACKWARD_STEP_DK || value - below > MOST_BACKWARD_STEP_DK;
  if (!breaksOrder && (predictors === BOTH_SIDES || !leavesTrend(table, row, column, predictors))) return undefined;
  const [first, second] = predictors.map((offset) => valueAt(table, row + offset, column));
  const suggested = suggestion(table, row, column, predictors);
  if (!(first <= second && suggested > 0 && Math.abs(value - suggested) > MOST_BACKWARD_STEP_DK)) return undefined;
  return { cell: row * table.ambients.length + column, suggested, breaksOrder };
}

/** `mended` has the suggested values, so that other checks do not report the same slips again. */
export function findMistypedCells(table: Table): { mistyped: MistypedCell[]; mended: Table } {
  const mended = { ...table, cells: table.cells.slice() };
  const mistyped: MistypedCell[] = [];
  const miss = (each: MistypedCell): number => Math.abs(mended.cells[each.cell] - each.suggested);
  for (const predictors of [BOTH_SIDES, ABOVE, BELOW]) {
    for (let row = 0; row < table.digits.length; row++) {
      for (let column = 0; column < table.ambients.length && mistyped.length < MOST_MISTYPED; column++) {
        const found = judgeCell(mended, row, column, predictors);
        if (!found) continue;
        // A backward step has two ends, and the one further from its neighbours is the slip.
        const next = judgeCell(mended, row + 1, column, predictors);
        if (next && miss(next) > miss(found)) continue;
        mended.cells[found.cell] = found.suggested;
        mistyped.push(found);
      }
    }
  }
  return { mistyped: mistyped.sort((a, b) => a.cell - b.cell), mended };
}

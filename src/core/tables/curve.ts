import { blend, locate } from './look-up.js';
import { commonDigitStep, type Table } from './table.js';

/**
 * The table at one ambient, on evenly spaced digits. Ambient is the same for a whole frame, so half of the bilinear
 * look-up is done here once and each pixel is left with a straight line.
 */
export class Curve {
  readonly firstDigits: number;
  readonly step: number;
  /** The last entry is repeated, so that a pixel exactly on the last row needs no special case. */
  readonly values: Float64Array;

  constructor(private readonly table: Table) {
    this.firstDigits = table.digits[0];
    this.step = commonDigitStep(table);
    this.values = new Float64Array((table.digits[table.digits.length - 1] - this.firstDigits) / this.step + 2);
  }

  /** Fills `values` with dK × scale + shift, or NaN where the table has no value. */
  moveTo(ambientDk: number, scale: number, shift: number): void {
    const { values, step } = this;
    const { cells, digits, ambients } = this.table;
    const column = locate(ambients, ambientDk);
    if (!column) {
      values.fill(NaN);
      return;
    }
    const { index, fraction } = column;
    let at = 0;
    for (let row = 0; row < digits.length; row++) {
      const cell = row * ambients.length + index;
      const value = blend(cells[cell], cells[cell + 1], fraction) * scale + shift;
      if (row > 0 && digits[row] - digits[row - 1] !== step) {
        const previous = values[at - 1];
        const steps = (digits[row] - digits[row - 1]) / step;
        for (let i = 1; i < steps; i++) values[at++] = previous + ((value - previous) * i) / steps;
      }
      values[at++] = value;
    }
    values[at] = values[at - 1];
  }
}

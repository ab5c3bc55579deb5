import { compiledValues } from '../tables/compiled.js';
import type { CompiledValues, Table } from '../tables/table.js';
import { divide } from './esp32-formulas.js';

/** The sketches' look-up, at one ambient. */
export class Esp32LookUp {
  readonly compiled: CompiledValues;
  readonly tableOffset: number;
  /** Each row at the ambient. */
  readonly rowValues: Float64Array;
  /** Undefined where the sketch would read outside its table. */
  column?: number;

  constructor(readonly table: Table) {
    this.compiled = compiledValues(table);
    this.tableOffset = 0 - table.digits[0];
    this.rowValues = new Float64Array(table.digits.length);
  }

  /** The last ambient strictly below. Surplus ambients are 0 in C, so the sketch then takes the last of those. */
  columnAt(ambient: number): number | undefined {
    const { ambients } = this.table;
    const column = ambients.findLastIndex((each) => each < ambient);
    const columns = this.compiled.NROFTAELEMENTS;
    return column >= 0 && column + 1 < columns && columns <= ambients.length ? column : undefined;
  }

  moveTo(ambient: number): void {
    const { cells, ambients } = this.table;
    const column = (this.column = this.columnAt(ambient));
    this.rowValues.fill(NaN);
    if (column === undefined) return;
    for (let row = 0, at = column; row < this.rowValues.length; row++, at += ambients.length) {
      const rise = (cells[at + 1] - cells[at]) * (ambient - ambients[column]);
      this.rowValues[row] = cells[at] + divide(rise, this.compiled.TAEQUIDISTANCE);
    }
  }

  /** `position` is the digits plus TABLEOFFSET. */
  rowAt(position: number): number {
    return (position & 0xffff) >> this.compiled.ADEXPBITS;
  }

  /** C fills a short YADValues up with 0. */
  rowStart(row: number): number {
    return this.compiled.YADValues.at(row) ?? 0;
  }

  /** In dK, or NaN outside the table. */
  valueAt(position: number): number {
    const row = this.rowAt(position);
    if (this.column === undefined || Number.isNaN(position) || row + 1 >= this.rowValues.length) return NaN;
    const lower = this.rowValues[row];
    const rise = Math.imul(this.rowValues[row + 1] - lower, position - this.rowStart(row));
    return divide(rise, this.compiled.ADEQUIDISTANCE) + lower;
  }

  /** Whether a cell that went into `valueAt` is 0. */
  usesEmptyCell(position: number): boolean {
    const { cells, ambients } = this.table;
    const lower = this.rowAt(position) * ambients.length + (this.column ?? 0);
    const upper = lower + ambients.length;
    return cells[lower] * cells[lower + 1] * cells[upper] * cells[upper + 1] === 0;
  }
}

import { inDisplayUnit } from '../core/engine/units.js';
import { rangeOf, type Range } from '../core/statistics.js';
import { tableHash, type Table } from '../core/tables/table.js';
import type { Cell } from './tables.js';

export interface TableSummary {
  number: number | null;
  name: string | null;
  chosen: boolean;
  file: string;
  rows: number;
  columns: number;
  digits: Range;
  ambientDk: Range;
  objectDk: Range;
  pcScale: number;
  sha256: string;
}

export function summariseTable(table: Table): TableSummary {
  return {
    number: table.number ?? null,
    name: table.name ?? null,
    chosen: table.chosen ?? false,
    file: table.origin,
    rows: table.digits.length,
    columns: table.ambients.length,
    digits: rangeOf(table.digits),
    ambientDk: rangeOf(table.ambients),
    objectDk: rangeOf(table.cells.filter((cell) => cell !== 0)),
    pcScale: table.pcScale,
    sha256: tableHash(table),
  };
}

export const TABLE_COLUMNS = ['Table', 'Rows × columns', 'Digits', 'Ambient', 'Object'];

export function tableCells({ number, name, chosen, rows, columns, digits, ambientDk, objectDk }: TableSummary): Cell[] {
  const span = ({ min, max }: Range): string => `${inDisplayUnit(min)} to ${inDisplayUnit(max)}`;
  const title = [number ?? 'unnumbered', name, chosen && '(chosen)']
    .filter((part) => part !== null && part !== false)
    .join(' ');
  return [title, `${rows} × ${columns}`, `${digits.min} to ${digits.max}`, span(ambientDk), span(objectDk)];
}

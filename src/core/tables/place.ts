// Where the parts of a table stand in its file, so that a finding can say so.
import type { Code } from '../codes.js';
import { finding, type Finding, type Severity } from '../findings.js';

export interface Place {
  line: number;
  /** Only if it is another file than the table's. */
  file?: string;
}

export interface TablePlaces {
  start: Place;
  number?: Place;
  offset?: Place;
  pcScale?: Place;
  ambientLines: ArrayLike<number>;
  cellLines: ArrayLike<number>;
}

/** A table that came from no file has no places. */
export function findingAt(place: Place | undefined, severity: Severity, code: Code, message: string): Finding {
  if (!place) return finding(severity, code, message);
  const where = `Line ${place.line}${place.file === undefined ? '' : ` of ${place.file}`}`;
  return { ...finding(severity, code, `${where}: ${message}`), ...place };
}

export function placeOfCell(places: TablePlaces | undefined, cell: number): Place | undefined {
  return places && cell < places.cellLines.length ? { line: places.cellLines[cell] } : places?.start;
}

export function placeOfAmbient(places: TablePlaces | undefined, column: number): Place | undefined {
  return places && column < places.ambientLines.length ? { line: places.ambientLines[column] } : places?.start;
}

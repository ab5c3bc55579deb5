import type { Finding } from '../../core/findings.js';
import { findingAt, type Place } from '../../core/tables/table.js';

/** What a define or a CSV's `key,value` line says about a table. */
export interface Declared {
  value: number;
  place?: Place;
}

/** Heimann's own files declare wrong counts and are usable all the same. */
export function countQuirks(declared: (key: string) => Declared | undefined, rows: number, columns: number): Finding[] {
  const quirk = (key: string, actual: number, what: string): Finding[] => {
    const { value = actual, place } = declared(key) ?? {};
    const message = `${key} is ${value}, but there are ${actual} ${what}. The data wins.`;
    return value === actual ? [] : [findingAt(place, 'warning', 'declared-count', message)];
  };
  return [...quirk('NROFADELEMENTS', rows, 'rows'), ...quirk('NROFTAELEMENTS', columns, 'columns')];
}

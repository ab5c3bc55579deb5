import { finding, type Finding } from '../../findings.js';

/** Heimann's own files declare wrong counts and are usable all the same. */
export function countQuirks(
  declaredRows: number | undefined,
  declaredColumns: number | undefined,
  rows: number,
  columns: number,
): Finding[] {
  const quirk = (define: string, declared: number | undefined, actual: number, what: string): Finding[] =>
    declared === undefined || declared === actual
      ? []
      : [
          finding(
            'warning',
            'declared-count',
            `${define} is ${declared}, but there are ${actual} ${what}. The data wins.`,
          ),
        ];
  return [
    ...quirk('NROFADELEMENTS', declaredRows, rows, 'rows'),
    ...quirk('NROFTAELEMENTS', declaredColumns, columns, 'columns'),
  ];
}

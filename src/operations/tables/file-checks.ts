import { groups } from 'd3-array';
import { checkTable, checkTableMatch } from '../../core/checks/table.js';
import { htpaError } from '../../core/errors.js';
import { finding, type Finding } from '../../core/findings.js';
import { chooseTable, tablesNamed } from '../../core/tables/choose.js';
import { findingAt, tableHash, tableTitle, type Table } from '../../core/tables/table.js';

export interface TableChoice {
  tableName?: string;
  /** The number that the sensor needs. */
  number?: number;
}

function sharedNumbers(tables: Table[]): Finding[] {
  return groups(tables, ({ number }) => number).flatMap(([number, sharing]) => {
    if (number === undefined || sharing.length < 2 || new Set(sharing.map(tableHash)).size === 1) return [];
    const chosen = sharing.filter((table) => table.chosen);
    const verdict = chosen.length === 1 ? `The header chooses ${chosen[0].name}.` : 'Pick one with --table-name.';
    const message = `Different tables share number ${number}: ${sharing.map(({ name }) => name).join(', ')}. ${verdict}`;
    return [findingAt(sharing[1].places?.number, 'warning', 'shared-number', message)];
  });
}

function naming(table: Table, fault: Finding): Finding {
  return { ...fault, message: `In ${tableTitle(table)}: ${fault.message.replace(/^Line/, 'line')}` };
}

/** A table without a number is never picked for a sensor, so among many its faults cannot make a temperature wrong. */
function checkOneOfMany(table: Table): Finding[] {
  return checkTable(table).map((each) => {
    const isHarmless = table.number === undefined && each.code !== 'unreadable-define';
    return naming(table, isHarmless ? { ...each, severity: 'warning' } : each);
  });
}

/** Of a table that is not wanted, one warning if its block is damaged. */
function checkOtherTable(table: Table): Finding[] {
  const isDamage = ({ severity, code }: Finding): boolean =>
    code === 'missing-semicolon' || (severity === 'error' && (table.number !== undefined || code === 'syntax'));
  const damage = checkTable(table).find(isDamage);
  return damage ? [naming(table, { ...damage, severity: 'warning' })] : [];
}

/** Judges the tables of one file, or the one that the choice picks. */
export function checkTables(
  all: Table[],
  { tableName, number }: TableChoice,
): { tables: Table[]; findings: Finding[] } {
  const named = tablesNamed(all, tableName);
  const picked = number === undefined ? undefined : chooseTable(named, number);
  const tables = picked ? [picked] : named;
  if (tables.length === 1) {
    const [table] = tables;
    const mismatch = number === undefined ? [] : checkTableMatch(table, number);
    const others = all.filter((other) => other !== table).flatMap(checkOtherTable);
    return { tables, findings: [...checkTable(table), ...mismatch, ...others] };
  }
  if (number === undefined) return { tables, findings: [...tables.flatMap(checkOneOfMany), ...sharedNumbers(tables)] };
  const message = `The sensor needs table ${number}, and none of these has that number.`;
  const unreadable = tables
    .filter((table) => table.number === undefined)
    .flatMap(checkOneOfMany)
    .filter(({ code }) => code === 'unreadable-define');
  return { tables, findings: [finding('error', 'table-mismatch', message), ...unreadable] };
}

/** For what works on a single table. */
export function onlyTable(tables: Table[]): Table {
  const chosen = tables.length === 1 ? tables : tables.filter((table) => table.chosen);
  if (chosen.length === 1) return chosen[0];
  throw htpaError('usage', `${tables[0].origin} holds ${tables.length} tables.`, 'Pick one with --table-name.');
}

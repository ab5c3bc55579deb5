// A yield report, and the words that the console and the page share.
import type { Verdict } from '../../core/findings.js';
import { count, round } from '../../core/text.js';
import { limitText, measurementTitle } from '../test/measurement.js';
import type { MeasurementStatistics } from './capability.js';
import type { Cause, UnitCounts, YieldCounts } from './counts.js';
import type { Proposal } from './proposal.js';

export interface YieldReport extends YieldCounts, Verdict {
  /** True of all the runs, or of none. */
  simulated: boolean;
  /** The starts of the first and the last run. */
  from: string;
  to: string;
  measurements: MeasurementStatistics[];
  /** Records that are in no figure: the paths of the damaged and of the copies, and how many of the other kind. */
  leftOut: { damaged: string[]; copies: string[]; simulated: number; real: number };
}

/** The report, and the files that it was written to. */
export type Yielded = YieldReport & { files: string[]; proposal?: Proposal };

export interface TextTable {
  head: string[];
  rows: (string | number)[][];
}

type TableName = 'tests' | 'failures' | 'errors' | 'measurements' | 'failedUnits' | 'days';

export const SIMULATED_YIELD = 'SIMULATED: these runs are of the simulator, not of real units.';

/** Rounded down, so that one failure in 10,000 does not read as 100 %. */
export function shareText(passed: number, units: number): string {
  return units > 0 ? `${(Math.floor((1000 * passed) / units) / 10).toFixed(1)} % (${passed} of ${units})` : '–';
}

export function yieldFacts(report: YieldReport): [string, string][] {
  const { units, unjudgedUnits, leftOut } = report;
  const omissions = [
    [leftOut.damaged.length, 'damaged record'],
    [leftOut.copies.length, 'copied record'],
    [leftOut.simulated, 'simulated run'],
    [leftOut.real, 'real run'],
  ] as const;
  const omitted = omissions.filter(([amount]) => amount > 0).map(([amount, noun]) => count(amount, noun));
  return [
    ['First-pass yield', shareText(report.firstPassUnits, units)],
    ['Final yield', shareText(report.finalPassUnits, units)],
    ['Units', `${units}${unjudgedUnits > 0 ? `, and ${unjudgedUnits} with only ERROR runs` : ''}`],
    ['Runs', `${report.runs}: ${report.passedRuns} PASS, ${report.failedRuns} FAIL, ${report.errorRuns} ERROR`],
    ['Period', `${report.from} to ${report.to}`],
    ['Left out', omitted.join(', ') || 'nothing'],
  ];
}

function statisticsCells(each: MeasurementStatistics): (string | number)[] {
  const amount = (value: number | null): string => (value === null ? '–' : `${round(value, 3)} ${each.unit}`.trim());
  const cpk = each.cpk?.toFixed(2) ?? '–';
  return [measurementTitle(each), limitText(each), each.count, amount(each.mean), amount(each.deviation), cpk];
}

function yieldCells({ units, firstPassUnits, finalPassUnits }: UnitCounts): string[] {
  return [shareText(firstPassUnits, units), shareText(finalPassUnits, units)];
}

function causeTable(title: string, causes: Cause[]): TextTable {
  return { head: [title, 'Units', 'Runs'], rows: causes.map(({ name, units, runs }) => [name, units, runs]) };
}

/** `failureTitle` heads the names of what failed. */
export function yieldTables(report: YieldReport, failureTitle: string): Record<TableName, TextTable> {
  const { tests, failures, errors, measurements, failedUnits, days } = report;
  const yields = ['First-pass yield', 'Final yield'];
  // The yield of an only test is that of all.
  const testRows = tests.length > 1 ? tests.map((test) => [test.name, test.from, ...yieldCells(test)]) : [];
  return {
    tests: { head: ['Test', 'First run', ...yields], rows: testRows },
    failures: causeTable(failureTitle, failures),
    errors: causeTable('Error', errors),
    measurements: {
      head: ['Measurement', 'Limit', 'Values', 'Mean', 'Deviation', 'Cpk'],
      rows: measurements.map(statisticsCells),
    },
    failedUnits: { head: ['Unit', 'Record'], rows: failedUnits.map(({ unit, record }) => [unit ?? 'unnamed', record]) },
    days: { head: ['First tested (UTC)', ...yields], rows: days.map((day) => [day.date, ...yieldCells(day)]) },
  };
}

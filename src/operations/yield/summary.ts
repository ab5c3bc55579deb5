// A yield report, and the words that the console and the page share.
import type { Verdict } from '../../core/findings.js';
import { count, round } from '../../core/text.js';
import type { MeasurementStatistics } from './capability.js';
import { boundsOf, titleOf } from './characteristic.js';
import type { Cause, YieldCounts } from './counts.js';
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

/** Empty where there is only one test, whose yield is that of all. */
export function testTable({ tests }: YieldReport): TextTable {
  const rows = tests.map(({ name, from, units, firstPassUnits, finalPassUnits }) => [
    name,
    from,
    shareText(firstPassUnits, units),
    shareText(finalPassUnits, units),
  ]);
  return { head: ['Test', 'First run', 'First-pass yield', 'Final yield'], rows: rows.length > 1 ? rows : [] };
}

export function failedUnitTable({ failedUnits }: YieldReport): TextTable {
  return { head: ['Unit', 'Record'], rows: failedUnits.map(({ unit, record }) => [unit ?? 'unnamed', record]) };
}

export function causeTable(title: string, causes: Cause[]): TextTable {
  return { head: [title, 'Units', 'Runs'], rows: causes.map(({ name, units, runs }) => [name, units, runs]) };
}

export function statisticsTable(measurements: MeasurementStatistics[]): TextTable {
  const rows = measurements.map((each) => {
    const amount = (value: number | null): string => (value === null ? '–' : `${round(value, 3)} ${each.unit}`.trim());
    const cpk = each.cpk?.toFixed(2) ?? '–';
    return [titleOf(each), boundsOf(each), each.count, amount(each.mean), amount(each.deviation), cpk];
  });
  return { head: ['Measurement', 'Limit', 'Values', 'Mean', 'Deviation', 'Cpk'], rows };
}

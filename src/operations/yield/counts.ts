import { group } from 'd3-array';
import { unitOf, type LoggedRun } from './run-log.js';

export interface UnitCounts {
  /** Those with at least one PASS or FAIL. */
  units: number;
  firstPassUnits: number;
  finalPassUnits: number;
  /** Fractions of `units`, by their first and their last judged run of every test that they took. Null without units. */
  firstPassYield: number | null;
  finalYield: number | null;
}

export interface Cause {
  /** A measurement with its region, or the code of an error. */
  name: string;
  runs: number;
  units: number;
}

export interface YieldCounts extends UnitCounts {
  /** All of them: passed, failed and ERROR. */
  runs: number;
  passedRuns: number;
  failedRuns: number;
  errorRuns: number;
  /** Units with nothing but ERROR runs. They are in no yield. */
  unjudgedUnits: number;
  /** Those with a failure that stands, each with the record of that failure. */
  failedUnits: { unit: string | null; record: string }[];
  /** The commonest first. */
  failures: Cause[];
  errors: Cause[];
  /** Each set of limits and steps, in the order that they came into use. */
  tests: (UnitCounts & { name: string; from: string; limits: object })[];
  /** The units by the UTC date of their first judged run. */
  days: (UnitCounts & { date: string })[];
}

/** A run without a name is a unit of its own. */
export function runsByUnit(runs: LoggedRun[]): LoggedRun[][] {
  return [...group(runs, (run) => unitOf(run) ?? run).values()];
}

/** Only a later pass of the same test clears a failure, and only if it measured what had failed, on frames no older. */
export function standingFailure(ofUnit: LoggedRun[]): LoggedRun | undefined {
  const clears = (failed: LoggedRun, { outcome, test, measured, framesTime }: LoggedRun): boolean =>
    outcome === 'PASS' &&
    test === failed.test &&
    framesTime >= failed.framesTime &&
    failed.failures.every((title) => measured.includes(title));
  return ofUnit.find((run, i) => run.outcome === 'FAIL' && !ofUnit.slice(i).some((later) => clears(run, later)));
}

function passedAtOnce(ofUnit: LoggedRun[]): boolean {
  return [...group(ofUnit, ({ test }) => test).values()].every(([first]) => first.outcome === 'PASS');
}

function unitCounts(histories: LoggedRun[][]): UnitCounts {
  const good = histories.filter((ofUnit) => !standingFailure(ofUnit));
  return unitCountsOf(histories.length, histories.filter(passedAtOnce).length, good.length);
}

export function unitCountsOf(units: number, firstPassUnits: number, finalPassUnits: number): UnitCounts {
  const share = (passed: number): number | null => (units > 0 ? passed / units : null);
  return {
    units,
    firstPassUnits,
    finalPassUnits,
    firstPassYield: share(firstPassUnits),
    finalYield: share(finalPassUnits),
  };
}

function commonest(runs: LoggedRun[], causesOf: (run: LoggedRun) => string[]): Cause[] {
  const cases = runs.flatMap((run) => [...new Set(causesOf(run))].map((name) => ({ name, run })));
  return [...group(cases, ({ name }) => name)]
    .map(([name, met]) => ({ name, runs: met.length, units: runsByUnit(met.map(({ run }) => run)).length }))
    .sort((a, b) => b.units - a.units || b.runs - a.runs);
}

/** `runs` are in time order. */
export function countYield(runs: LoggedRun[]): YieldCounts {
  const judged = runs.filter(({ outcome }) => outcome !== 'ERROR');
  const broken = runs.filter(({ outcome }) => outcome === 'ERROR');
  const failed = runs.filter(({ outcome }) => outcome === 'FAIL');
  const histories = runsByUnit(judged);
  const judgedUnits = new Set(judged.map(unitOf));
  const days = group(histories, ([first]) => new Date(first.time).toISOString().slice(0, 10));
  return {
    ...unitCounts(histories),
    runs: runs.length,
    passedRuns: judged.length - failed.length,
    failedRuns: failed.length,
    errorRuns: broken.length,
    unjudgedUnits: new Set(broken.map(unitOf).filter((unit) => unit && !judgedUnits.has(unit))).size,
    failedUnits: histories
      .flatMap((ofUnit) => standingFailure(ofUnit) ?? [])
      .map((run) => ({ unit: run.serial || (run.sensor ?? null), record: run.path })),
    failures: commonest(failed, ({ failures }) => failures),
    errors: commonest(broken, ({ errorCode }) => [errorCode ?? 'unknown']),
    tests: [...group(judged, ({ test }) => test)].map(([{ name, limits }, ofTest]) => ({
      name,
      from: new Date(ofTest[0].time).toISOString(),
      ...unitCounts(runsByUnit(ofTest)),
      limits,
    })),
    days: [...days].map(([date, ofDay]) => ({ date, ...unitCounts(ofDay) })),
  };
}

import type { ErrorData } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import type { Tested } from '../test/bench-run.js';
import { unitCountsOf, type UnitCounts } from '../yield/counts.js';

/** A unit that was not judged has a `folder` only if it came far enough to leave a record. */
type Unjudged = Verdict & { outcome: 'ERROR'; serial: string; simulated: boolean; error: ErrorData; folder?: string };

export type StationUnit = Tested | Unjudged;

/** The counts since the station started. */
export interface Shift extends UnitCounts {
  runs: number;
  errorRuns: number;
}

export class ShiftCounter {
  private readonly passed = new Map<string, { first: boolean; last: boolean }>();
  private runs = 0;
  private errorRuns = 0;

  add(serial: string, outcome: StationUnit['outcome']): void {
    const last = outcome === 'PASS';
    this.runs++;
    if (outcome === 'ERROR') this.errorRuns++;
    else this.passed.set(serial, { first: this.passed.get(serial)?.first ?? last, last });
  }

  get shift(): Shift {
    const units = [...this.passed.values()];
    const passing = (run: 'first' | 'last'): number => units.filter((unit) => unit[run]).length;
    const { runs, errorRuns } = this;
    return { ...unitCountsOf(units.length, passing('first'), passing('last')), runs, errorRuns };
  }
}

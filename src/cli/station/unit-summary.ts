import { warningsIn, type Finding } from '../../core/findings.js';
import { caveatSentences } from '../../core/provenance.js';
import type { Shift, StationUnit } from '../../operations/station/shift.js';
import { notTestedText, verdictAlerts } from '../../operations/test/test-record.js';
import { errorReasons, failureReasons } from '../../operations/test/verdict-text.js';
import { shareText } from '../../operations/yield/summary.js';

/** What an operator is told of a unit, at the terminal and on the page. */
export interface UnitSummary {
  outcome: StationUnit['outcome'];
  serial: string;
  reasons: string[];
  alerts: string[];
  warnings: string[];
  /** The warnings that the verdict may be another unit's. */
  mixUps: string[];
}

const isMixUp = ({ code }: Finding): boolean => code === 'sensor-shared' || code === 'serial-shared';

export function unitSummary(unit: StationUnit): UnitSummary {
  const { outcome, serial, findings } = unit;
  const warnings = warningsIn(findings);
  const record = 'measurements' in unit ? unit : undefined;
  const reasons = unit.error ? errorReasons(unit.error) : [...failureReasons(unit), record && notTestedText(record)];
  return {
    outcome,
    serial: serial ?? '',
    reasons: reasons.flatMap((reason) => reason || []),
    alerts: record ? verdictAlerts(record) : caveatSentences({ simulated: unit.simulated }),
    warnings: warnings.filter((each) => !isMixUp(each)).map(({ message }) => message),
    mixUps: warnings.filter(isMixUp).map(({ message }) => message),
  };
}

export function shiftFacts({ units, firstPassUnits, finalPassUnits, runs, errorRuns }: Shift): [string, string][] {
  return [
    ['First-pass yield', shareText(firstPassUnits, units)],
    ['Final yield', shareText(finalPassUnits, units)],
    ['Runs', `${runs}, with ${errorRuns} not judged`],
  ];
}

import type { Code } from './codes.js';

export type Severity = 'error' | 'warning' | 'info';

export interface Finding {
  severity: Severity;
  /** Stable and kebab-case, for scripts. */
  code: Code;
  message: string;
  /** Byte address in the calibration memory. */
  address?: number;
  /** Line in a table's file, or in `file` if the fault is in a header beside it. */
  line?: number;
  file?: string;
}

export interface Verdict {
  ok: boolean;
  findings: Finding[];
}

/** Receives what the user should know but what does not stop the work. */
export type Warn = (code: Code, message: string) => void;

export function finding(severity: Severity, code: Code, message: string, address?: number): Finding {
  return address === undefined ? { severity, code, message } : { severity, code, message, address };
}

export function errorsIn(findings: Finding[]): Finding[] {
  return findings.filter(({ severity }) => severity === 'error');
}

export function warningsIn(findings: Finding[]): Finding[] {
  return findings.filter(({ severity }) => severity === 'warning');
}

/** The findings of a run that broke off. */
export function findingsOfError({ code, message }: Pick<Finding, 'code' | 'message'>, warnings: Finding[]): Finding[] {
  return [finding('error', code, message), ...warnings];
}

export function verdictOf(findings: Finding[]): Verdict {
  return { ok: errorsIn(findings).length === 0, findings };
}

/** The first few messages as one sentence run, for an error that has to name its causes. */
export function summarise(findings: Finding[], most = 3): string {
  const shown = findings.slice(0, most).map(({ message }) => message);
  return [...shown, ...(findings.length > most ? [`(${findings.length - most} more.)`] : [])].join(' ');
}

export function withoutRepeats(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((each) => [each.message, each])).values()];
}

export function collectingWarnings(): { warnings: Finding[]; warn: Warn } {
  const warnings: Finding[] = [];
  return { warnings, warn: (code, message) => void warnings.push(finding('warning', code, message)) };
}

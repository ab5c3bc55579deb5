import chalk from 'chalk';
import Table from 'cli-table3';
import type { SensorIdentity } from '../core/engine/source.js';
import { errorsIn, warningsIn, type Finding, type Severity } from '../core/findings.js';
import { caveatSentences, type Provenance } from '../core/provenance.js';
import { count, sensorTitle } from '../core/text.js';
import { printable } from './print.js';

/** Text that is already coloured, and must not be cleaned of control codes. */
export class Styled {
  constructor(readonly text: string) {}
}

export type Cell = string | number | Styled;

const WIDEST_CELL = 72;

function wrap(text: string): string {
  return text.replace(new RegExp(`(?=.{${WIDEST_CELL + 1}})(.{1,${WIDEST_CELL}}) +`, 'g'), '$1\n');
}

export function boxed(head: string[], rows: Cell[][], spacious = false): string {
  // Without the empty styles, cli-table3 colours its borders even in a pipe.
  const drawn = new Table({
    head: head.map((title) => chalk.bold(title)),
    style: { head: [], border: [], compact: !spacious },
  });
  for (const row of rows)
    drawn.push(row.map((cell) => (cell instanceof Styled ? cell.text : wrap(printable(String(cell))))));
  return drawn.toString();
}

/** Aligned name and value lines. Entries without a value are left out. */
export function facts(entries: [string, string | number | undefined | false][]): string {
  const present = entries.filter(([, value]) => value !== undefined && value !== false);
  const width = Math.max(0, ...present.map(([name]) => name.length)) + 2;
  const indent = `\n${' '.repeat(width)}`;
  return present
    .map(([name, value]) => chalk.bold(name.padEnd(width)) + printable(String(value)).replaceAll('\n', indent))
    .join('\n');
}

const SEVERITY_COLOURS: Record<Severity, (text: string) => string> = {
  error: chalk.red,
  warning: chalk.yellow,
  info: chalk.cyan,
};

export function outcome(ok: boolean, word = ok ? 'PASS' : 'FAIL'): Styled {
  return new Styled((ok ? chalk.green : chalk.red).bold(word));
}

/** The findings a line each, and then the verdict. */
export function verdictText(findings: Finding[]): string {
  const lines = findings.map(
    ({ severity, message }) => `${SEVERITY_COLOURS[severity](severity.padEnd(7))}  ${printable(message)}`,
  );
  const errors = errorsIn(findings).length;
  const warnings = warningsIn(findings).length;
  return [...lines, `${outcome(errors === 0).text}: ${count(errors, 'error')}, ${count(warnings, 'warning')}`].join(
    '\n',
  );
}

export function alert(sentence: string): string {
  return chalk.red.bold(sentence);
}

export function caveatText(provenance: Partial<Provenance>): string {
  return caveatSentences(provenance).map(alert).join('\n');
}

/** Joins the parts of a report, without the empty ones. */
export function sections(...parts: (string | undefined | false)[]): string {
  return parts.filter(Boolean).join('\n');
}

/** The caveats of a result, and then its sensor and further facts. */
export function sensorFacts(
  result: Partial<Provenance> & SensorIdentity,
  entries: Parameters<typeof facts>[0],
): string {
  const { model, deviceId } = result;
  return sections(
    caveatText(result),
    facts([['Sensor', (model ?? deviceId) !== null && sensorTitle(model, deviceId)], ...entries]),
  );
}

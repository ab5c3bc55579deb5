import junit, { type Builder } from 'junit-report-builder';
import { conditionsOf } from '../checks/conditions.js';
import { failureText, limitText, measurementTitle, valueText, type Measurement } from '../checks/measurement.js';
import { surroundingsSentences } from '../engine/surroundings.js';
import type { TestRecord } from '../formats/test-record.js';

export interface JunitCase {
  name: string;
  status: 'pass' | 'fail' | 'error' | 'skipped';
  message: string;
}

/** XML 1.0 has no way to write the other characters at all. */
function legal(text: string): string {
  return text.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}

export function junitXml(
  suiteName: string,
  properties: Record<string, string | number | boolean | null>,
  cases: JunitCase[],
): string {
  // The package's types describe its CommonJS build, where the builder is one level further down.
  const builder = (junit as unknown as Builder).newBuilder();
  const suite = builder.testSuite().name(legal(suiteName));
  for (const [name, value] of Object.entries(properties))
    if (value !== null) suite.property(name, legal(String(value)));
  for (const { name, status, message } of cases) {
    const testCase = suite.testCase().className(legal(suiteName)).name(legal(name));
    // GitLab shows the body, and not the attribute.
    if (status === 'fail') testCase.failure(legal(message)).stacktrace(legal(message));
    else if (status === 'error') testCase.error(legal(message), undefined, legal(message));
    else if (status === 'skipped') testCase.skipped();
    else testCase.standardOutput(legal(message));
  }
  return `${builder.build()}\n`;
}

function caseOf(measurement: Measurement): JunitCase {
  const name = measurementTitle(measurement);
  const { status } = measurement;
  if (status === 'fail') return { name, status, message: failureText(measurement) };
  return {
    name,
    status: status === 'skipped' ? status : 'pass',
    message: `${valueText(measurement)} (${limitText(measurement) || 'no limit'})`,
  };
}

export function recordJunit(record: TestRecord): string {
  const { outcome, simulated, model, deviceId, serial, station, operator, startedAt, measurements, error } = record;
  const errorCases: JunitCase[] = error
    ? [{ name: 'run', status: 'error', message: `${error.message} ${error.hint}` }]
    : [];
  const conditions = conditionsOf(record);
  const warnings = record.findings.flatMap(({ severity, message }) => (severity === 'warning' ? [message] : []));
  const properties = {
    ...{ outcome, simulated, model, deviceId, serial, station, operator, startedAt },
    ...Object.fromEntries(conditions.map(([name, value]) => [name.toLowerCase(), value])),
    caveats: record.caveats?.join('; ') || null,
    warnings: warnings.join(' ') || null,
  };
  // Few viewers show properties, so each case says what changed the temperatures.
  const remarks = [
    ...(record.caveats ?? []),
    ...(record.emissivity === null ? [] : [`Emissivity ${record.emissivity}`]),
    ...surroundingsSentences(record),
  ];
  const remarked = (each: JunitCase): JunitCase => ({
    ...each,
    message: [each.message, ...remarks.map((text) => `[${text}]`)].join(' '),
  });
  return junitXml(`htpa test${simulated ? ' (SIMULATED)' : ''}`, properties, [
    ...measurements.map(caseOf).map(remarked),
    ...errorCases,
  ]);
}

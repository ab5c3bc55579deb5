import { conditionSentences } from '../../core/provenance.js';
import { junitXml, type JunitCase } from '../../formats/render/junit.js';
import { failureText, limitText, measurementTitle, valueText, type Measurement } from './measurement.js';
import { recordFacts, type TestRecord } from './test-record.js';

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
  const conditions = recordFacts(record);
  const warnings = record.findings.flatMap(({ severity, message }) => (severity === 'warning' ? [message] : []));
  const properties = {
    ...{ outcome, simulated, model, deviceId, serial, station, operator, startedAt },
    ...Object.fromEntries(conditions.map(([name, value]) => [name.toLowerCase(), value])),
    caveats: record.caveats?.join('; ') || null,
    'not tested': record.notTested?.join('; ') || null,
    warnings: warnings.join(' ') || null,
  };
  // Few viewers show properties, so each case says what changed the temperatures.
  const remarks = [...(record.caveats ?? []), ...conditionSentences(record)];
  const remarked = (each: JunitCase): JunitCase => ({
    ...each,
    message: [each.message, ...remarks.map((text) => `[${text}]`)].join(' '),
  });
  return junitXml(`htpa test${simulated ? ' (SIMULATED)' : ''}`, properties, [
    ...measurements.map(caseOf).map(remarked),
    ...errorCases,
  ]);
}

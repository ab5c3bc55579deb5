import { createHash } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { BadPixel } from '../../checks/bad-pixels.js';
import type { Limits } from '../../checks/limits.js';
import { failureText, limitText, measurementTitle, valueText, type Measurement } from '../../checks/measurement.js';
import { errnoOf, type ErrorData } from '../../errors.js';
import type { Finding } from '../../findings.js';
import type { Trims } from '../../models/trims.js';
import { timestamp } from '../../text.js';
import { withReader } from '../io/byte-reader.js';
import { ioError } from '../io/file-errors.js';
import { filesIn, makeFolder } from '../io/folders.js';
import { writeWholeFile } from '../io/output-file.js';
import { junitXml, type JunitCase } from './junit.js';

/** record.json: one run of `htpa test` on one unit. */
export interface TestRecord {
  format: 'htpa-record';
  version: 1;
  /** FAIL is the unit's fault; ERROR means that it was not judged. */
  outcome: 'PASS' | 'FAIL' | 'ERROR';
  simulated: boolean;
  station: string;
  operator: string | null;
  serial: string | null;
  model: string | null;
  deviceId: number | null;
  /** Null for a live sensor. */
  input: string | null;
  startedAt: string;
  finishedAt: string;
  versions: { htpa: string; node: string };
  limits: Limits | null;
  trims: Partial<Trims> | null;
  emissivity: number | null;
  table: { number: number | null; sha256: string } | null;
  measurements: Measurement[];
  badPixels: BadPixel[];
  findings: Finding[];
  error?: ErrorData;
  /** The SHA-256 of each other file in the folder. */
  hashes: Record<string, string>;
}

/** Creating the folder is what claims its name, so two benches on one share cannot take the same. */
export function claimRecordFolder(parent: string, { deviceId, model, simulated, startedAt }: TestRecord): string {
  const name = `${deviceId ?? model ?? 'unknown'}-${timestamp(new Date(startedAt))}${simulated ? '-SIMULATED' : ''}`;
  makeFolder(parent);
  for (let number = 1; ; number++) {
    const path = join(parent, number === 1 ? name : `${name}-${number}`);
    try {
      mkdirSync(path);
      return path;
    } catch (cause) {
      if (errnoOf(cause) !== 'EEXIST') throw ioError('write', path, cause);
    }
  }
}

function hashOfFile(path: string): string {
  return withReader(path, (reader) => {
    const hash = createHash('sha256');
    for (let chunk = reader.take(1 << 16); chunk.length > 0; chunk = reader.take(1 << 16)) hash.update(chunk);
    return hash.digest('hex');
  });
}

/** The record comes last, so a folder that has one is complete. Without it no report stays behind to claim a pass. */
export function saveRecord(folder: string, record: TestRecord, report?: string): TestRecord {
  const reportPath = join(folder, 'report.html');
  if (report !== undefined) writeWholeFile(reportPath, report, { durable: true });
  try {
    const saved = {
      ...record,
      hashes: Object.fromEntries(filesIn(folder).map((path) => [basename(path), hashOfFile(path)])),
    };
    writeWholeFile(join(folder, 'record.json'), `${JSON.stringify(saved, null, 2)}\n`, { durable: true });
    return saved;
  } catch (error) {
    if (report !== undefined) rmSync(reportPath, { force: true });
    throw error;
  }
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
  const properties = { outcome, simulated, model, deviceId, serial, station, operator, startedAt };
  return junitXml(`htpa test${simulated ? ' (SIMULATED)' : ''}`, properties, [
    ...measurements.map(caseOf),
    ...errorCases,
  ]);
}

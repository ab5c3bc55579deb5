import { SCENE } from '../../core/provenance.js';
import { sensorTitle } from '../../core/text.js';
import { NEW_BAD_PIXELS } from '../test/frame-measurements.js';
import { measurementTitle, type Characteristic } from '../test/measurement.js';
import type { StoredRecord } from '../test/record-reader.js';
import { MEMORY_FILE } from '../test/test-record.js';
import { Tests, type Test } from './tests.js';

type Labels = Pick<StoredRecord, 'outcome' | 'simulated' | 'serial' | 'deviceId' | 'model' | 'station' | 'operator'>;

/** The little that is kept of each record. */
export interface LoggedRun extends Labels {
  path: string;
  /** In milliseconds since 1970. */
  time: number;
  /** Of its frames, which is earlier for a recording. */
  framesTime: number;
  fingerprint?: string;
  memoryHash?: string;
  /** Its model and ID, and its fingerprint where parts share those. Undefined if it cannot be told from others. */
  sensor?: string;
  /** The titles of the measurements that failed. */
  failures: string[];
  /** And of all that were made. */
  measured: string[];
  errorCode?: string;
  /** The hash of the one that stood in for its own. */
  otherCalibration?: string | null;
  test: Test;
  /** By position in the log's `characteristics`. Missing where skipped, and undefined without a value. */
  values: (number | undefined)[];
}

/** What an erased or zeroed memory reads as. Many units may share it. */
const BLANK_IDS = [0, 0xffffffff];

/** Undefined for a unit that cannot be told from others. */
export function unitOf({ serial, sensor }: LoggedRun): string | undefined {
  return serial ? `serial ${serial}` : sensor;
}

/** Each model counts its IDs for itself. */
function idOf({ deviceId, model }: Labels): string | undefined {
  return typeof deviceId === 'number' && !BLANK_IDS.includes(deviceId) ? sensorTitle(model, deviceId) : undefined;
}

function nameSensors(runs: LoggedRun[]): void {
  const ofMemory = new Map(runs.flatMap((run) => (run.fingerprint ? [[run.memoryHash, run.fingerprint]] : [])));
  const ofId = new Map<string | undefined, Set<string>>();
  for (const run of runs) {
    run.fingerprint ??= run.memoryHash && ofMemory.get(run.memoryHash);
    if (run.fingerprint) ofId.set(idOf(run), (ofId.get(idOf(run)) ?? new Set<string>()).add(run.fingerprint));
  }
  for (const run of runs) {
    const id = idOf(run);
    const isAmbiguous = run.fingerprint && (id === undefined || ofId.get(id)?.size !== 1);
    run.sensor = isAmbiguous ? `${id ?? run.model} with the fingerprint ${run.fingerprint}` : id;
  }
}

/** Should two runs start together, the doubt does not go to the first-pass yield. */
const TIE_ORDER = { ERROR: 0, FAIL: 1, PASS: 2 };

export class RunLog {
  /** Values that were judged differently are not pooled. */
  readonly characteristics: Characteristic[] = [];
  /** Each emissivity and surroundings that a judged run had. */
  readonly scenes = new Set<string>();
  private readonly tests = new Tests();
  private readonly positions = new Map<string, number>();
  private readonly lists = new Map<string, string[]>();
  private readonly runs: LoggedRun[] = [];

  get size(): number {
    return this.runs.length;
  }

  add(path: string, record: StoredRecord): void {
    const { outcome, simulated, deviceId, model, station, operator } = record;
    const measured = outcome === 'ERROR' ? [] : record.measurements.filter(({ status }) => status !== 'skipped');
    const values: LoggedRun['values'] = [];
    for (const { name, step, region, unit, min, max, value } of measured) {
      // By default this limit is what the unit's own dead pixels leave, and so no limit of the process.
      const isAllowance = name === NEW_BAD_PIXELS && record.limits?.maxNewBadPixels === undefined;
      values[this.positionOf({ name, step, region, unit, min, max: isAllowance ? undefined : max })] =
        value ?? undefined;
    }
    const scene = SCENE.map(({ key }) => record[key] ?? null);
    if (outcome !== 'ERROR') this.scenes.add(JSON.stringify(scene));
    this.runs.push({
      path,
      outcome,
      simulated,
      deviceId,
      model,
      station,
      operator,
      values,
      // A barcode reader may add a line end.
      serial: record.serial?.trim(),
      time: Date.parse(record.startedAt),
      framesTime: Date.parse(record.capturedAt ?? record.startedAt),
      fingerprint: record.sensorFingerprint ?? undefined,
      memoryHash: record.hashes?.[MEMORY_FILE],
      failures: measured.filter(({ status }) => status === 'fail').map(measurementTitle),
      measured: this.shared(measured.map(measurementTitle)),
      errorCode: record.error?.code,
      otherCalibration: record.calibration?.sha256,
      test: this.tests.of(record),
    });
  }

  inTimeOrder(): LoggedRun[] {
    nameSensors(this.runs);
    return this.runs.toSorted((a, b) => a.time - b.time || TIE_ORDER[a.outcome] - TIE_ORDER[b.outcome]);
  }

  /** Thousands of runs have the same list, which is kept once. */
  private shared(titles: string[]): string[] {
    const key = titles.join('\n');
    this.lists.set(key, this.lists.get(key) ?? titles);
    return this.lists.get(key) ?? titles;
  }

  private positionOf(characteristic: Characteristic): number {
    const key = JSON.stringify(characteristic);
    const position = this.positions.get(key) ?? this.characteristics.push(characteristic) - 1;
    this.positions.set(key, position);
    return position;
  }
}

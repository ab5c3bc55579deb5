import { SCENE, type SceneConditions } from '../../core/provenance.js';
import { sensorTitle } from '../../core/text.js';
import { NEW_BAD_PIXELS } from '../test/frame-measurements.js';
import { measurementTitle, type Measurement } from '../test/measurement.js';
import type { Characteristic } from './characteristic.js';

interface RunLabels {
  outcome: 'PASS' | 'FAIL' | 'ERROR';
  simulated: boolean;
  serial?: string | null;
  deviceId?: number | null;
  model?: string | null;
  station?: string | null;
  operator?: string | null;
}

/** What a yield needs of a record. */
export interface RecordedRun extends RunLabels, Partial<Record<keyof SceneConditions, number | null>> {
  /** Set where it was not the unit's own. */
  calibration?: object | null;
  startedAt: string;
  limits?: { maxNewBadPixels?: number } | null;
  error?: { code: string };
  /** Another release may have written names and codes that this one does not know. */
  measurements: Measurement<string>[];
}

/** The little that is kept of each record. */
export interface LoggedRun extends RunLabels {
  path: string;
  /** In milliseconds since 1970. */
  time: number;
  /** The titles of the measurements that failed. */
  failures: string[];
  errorCode?: string;
  hadOtherCalibration: boolean;
  /** By position in the log's `limits`. */
  limits: number;
  /** By position in the log's `characteristics`. Missing where skipped or without a value. */
  values: (number | undefined)[];
}

/** What an erased or zeroed memory reads as. Many units may share it. */
const BLANK_IDS = [0, 0xffffffff];

/** Undefined for a unit that cannot be told from others. */
export function unitOf({ serial, deviceId, model }: LoggedRun): string | undefined {
  if (serial) return `serial ${serial}`;
  return sensorOf({ deviceId, model });
}

/** Each model counts its IDs for itself. */
export function sensorOf({ deviceId, model }: Pick<RunLabels, 'deviceId' | 'model'>): string | undefined {
  return typeof deviceId === 'number' && !BLANK_IDS.includes(deviceId) ? sensorTitle(model, deviceId) : undefined;
}

/** Should two runs start together, the doubt does not go to the first-pass yield. */
const TIE_ORDER = { ERROR: 0, FAIL: 1, PASS: 2 };

export class RunLog {
  readonly characteristics: Characteristic[] = [];
  /** Each emissivity and surroundings that a judged run had. */
  readonly scenes = new Set<string>();
  /** Each set of limits that a run had, as JSON. */
  readonly limits: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly runs: LoggedRun[] = [];

  get size(): number {
    return this.runs.length;
  }

  add(path: string, record: RecordedRun): void {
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
      // A barcode reader may add a line end.
      serial: record.serial?.trim(),
      time: Date.parse(record.startedAt),
      failures: measured.filter(({ status }) => status === 'fail').map(measurementTitle),
      errorCode: record.error?.code,
      hadOtherCalibration: Boolean(record.calibration),
      limits: this.positionOfLimits(JSON.stringify(record.limits ?? {})),
      values,
    });
  }

  inTimeOrder(): LoggedRun[] {
    return this.runs.toSorted((a, b) => a.time - b.time || TIE_ORDER[a.outcome] - TIE_ORDER[b.outcome]);
  }

  private positionOfLimits(json: string): number {
    return this.limits.includes(json) ? this.limits.indexOf(json) : this.limits.push(json) - 1;
  }

  private positionOf(characteristic: Characteristic): number {
    const key = JSON.stringify(characteristic);
    const position = this.positions.get(key) ?? this.characteristics.push(characteristic) - 1;
    this.positions.set(key, position);
    return position;
  }
}

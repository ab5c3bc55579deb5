import type { BadPixel, Defect } from '../../core/checks/image/defects.js';
import type { ErrorData } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import type { Point } from '../../core/models/geometry.js';
import { trimsText, type Trims } from '../../core/models/trims.js';
import { conditionFacts, conditionSentences, type ArithmeticName, type Conditions } from '../../core/provenance.js';
import type { Limits } from './limits.js';
import type { Measurement } from './measurement.js';

export const RECORD_FILE = 'record.json';
export const MEMORY_FILE = 'memory.bin';
export const REPORT_FILE = 'report.html';
export const RECORDS_FOLDER = 'htpa-records';

/** record.json: one run of `htpa test` on one unit. */
export interface TestRecord extends Omit<Conditions, 'emissivity'> {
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
  /** Tells sensors with one ID apart. Missing without a sound memory, and in older records. */
  sensorFingerprint?: string;
  /** Null for a live sensor. With steps, that of the first. */
  input: string | null;
  startedAt: string;
  finishedAt: string;
  /** When the input was recorded, if it says. */
  capturedAt?: string;
  versions: { htpa: string; node: string };
  limits: Limits | null;
  limitsFile?: string;
  trims: Partial<Trims> | null;
  emissivity: number | null;
  /** Missing for float. */
  arithmetic?: ArithmeticName;
  /** Missing in records of 0.1.0, as `calibration` and `defects` are. */
  caveats?: string[];
  /** The calibration that was used, where it was not the unit's own memory. */
  calibration?: { sha256: string } | null;
  defects?: Defect[];
  /** Of a test with steps, in their order. A step that did not run has no capture. */
  steps?: { name: string; expectC?: number; input: string | null; capture: string | null }[];
  /** What the two flats read in °C, and the pixels that got too little signal for their response and offset to be judged. */
  flats?: { coldC: number; hotC: number; tooDim: Point[] };
  /** What a PASS does not vouch for. Missing after an ERROR. */
  notTested?: string[];
  table: { number: number | null; sha256: string } | null;
  measurements: Measurement[];
  badPixels: BadPixel[];
  findings: Finding[];
  error?: ErrorData;
  /** The SHA-256 of each other file in the folder. */
  hashes: Record<string, string>;
}

/** All that the result depends on, besides the unit and the scene. Every view of a record shows it. */
export function recordFacts(
  record: Pick<TestRecord, keyof Conditions | 'trims' | 'arithmetic' | 'table' | 'calibration' | 'flats'>,
): [string, string][] {
  const { trims, arithmetic, table, calibration, flats } = record;
  const facts = {
    Flats: flats && `${flats.coldC.toFixed(1)} and ${flats.hotC.toFixed(1)} °C, as read`,
    Trims: trims && trimsText(trims),
    ...Object.fromEntries(conditionFacts(record)),
    Arithmetic: arithmetic,
    Table: table && `${table.number ?? 'unnumbered'}, SHA-256 ${table.sha256}`,
    Calibration: calibration && `not the unit's own, SHA-256 ${calibration.sha256}`,
  };
  return Object.entries(facts).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
}

export function notTestedText({ outcome, notTested = [] }: TestRecord): string | undefined {
  return outcome === 'PASS' && notTested.length > 0 ? `Not tested: ${notTested.join('; ')}.` : undefined;
}

/** What stands beside the verdict. A forgotten emissivity can pass a bad unit, so the conditions are among it. */
export function verdictAlerts(record: TestRecord): string[] {
  return [...(record.caveats ?? []), ...conditionSentences(record)];
}

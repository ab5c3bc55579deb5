import type { BadPixel } from '../checks/bad-pixels.js';
import type { Limits } from '../checks/limits.js';
import type { Measurement } from '../checks/measurement.js';
import type { ErrorData } from '../errors.js';
import type { Finding } from '../findings.js';
import type { Trims } from '../models/trims.js';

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

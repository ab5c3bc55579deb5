import * as z from 'zod/mini';
import { sha256 } from '../../core/bytes.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { SCENE, type SceneConditions } from '../../core/provenance.js';
import type { ByteReader } from '../../formats/io/byte-reader.js';
import { isRecord } from '../../formats/io/json-file.js';
import { decodeText, withoutArtefacts } from '../../formats/io/text.js';

const label = z.nullish(z.string());
const amount = z.nullish(z.number());
const bound = z.optional(z.number());

/** Other keys may come and go. */
const STORED_RECORD = z.object({
  outcome: z.enum(['PASS', 'FAIL', 'ERROR']),
  simulated: z.boolean(),
  startedAt: z.iso.datetime({ offset: true }),
  capturedAt: label,
  serial: label,
  deviceId: z.nullish(z.int()),
  model: label,
  sensorFingerprint: label,
  hashes: z.optional(z.record(z.string(), z.string())),
  limitsFile: label,
  steps: z.optional(z.array(z.object({ name: z.string(), expectC: bound }))),
  station: label,
  operator: label,
  calibration: z.nullish(z.object({ sha256: label })),
  ...(Object.fromEntries(SCENE.map(({ key }) => [key, amount])) as Record<keyof SceneConditions, typeof amount>),
  limits: z.nullish(z.looseObject({ maxNewBadPixels: bound })),
  error: z.optional(z.object({ code: z.string() })),
  measurements: z.array(
    z.object({
      name: z.string(),
      step: z.optional(z.string()),
      region: z.optional(z.string()),
      status: z.enum(['pass', 'fail', 'info', 'skipped']),
      value: z.nullable(z.number()),
      unit: z.string(),
      min: bound,
      max: bound,
    }),
  ),
});

/** Copies of a record have the same `fingerprint`, however they are indented or encoded. */
export type StoredRecord = z.infer<typeof STORED_RECORD> & { fingerprint: string };

export function parseRecord(reader: ByteReader): StoredRecord {
  const unusable = (problem: string): HtpaError => htpaError('bad-record', `${reader.name} ${problem}.`, '');
  const bytes = reader.takeRest('a reformatted JSON file');
  let json: unknown;
  try {
    json = JSON.parse(withoutArtefacts(decodeText(bytes)));
  } catch {
    throw unusable('is damaged: it is not valid JSON');
  }
  if (!isRecord(json) || json.format !== 'htpa-record') throw unusable('is not a record of htpa test');
  if (json.version !== 1) throw unusable('is not of version 1, and may need a newer htpa');
  const { data, error } = STORED_RECORD.safeParse(json);
  if (!data) throw unusable(`is damaged: ${error.issues[0].path.join('.')} is missing or not valid`);
  if (data.outcome === 'PASS' && data.measurements.some(({ status }) => status === 'fail'))
    throw unusable('is damaged: it says PASS, but a measurement failed');
  return { ...data, fingerprint: sha256(Buffer.from(JSON.stringify(json))) };
}

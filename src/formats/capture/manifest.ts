import * as z from 'zod/mini';
import { STAGES, type SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { TRIM_NAMES } from '../../core/models/trims.js';
import { givenScene, isWellTyped, provenanceOf, SCENE, type Provenance } from '../../core/provenance.js';
import { isRecord, parseVersionedJson } from '../io/json-file.js';
import { SIZE_LIMITS } from '../io/size-limits.js';

const VERSION = Math.max(...SCENE.map(({ captureVersion }) => captureVersion));

export const FRAMES_CHANNEL = {
  id: 1,
  schemaId: 0,
  topic: 'frames',
  messageEncoding: 'htpa-frame',
  metadata: new Map<string, string>(),
};

export const ATTACHMENTS = {
  manifest: { name: 'capture.json', mediaType: 'application/json' },
  memory: { name: 'memory.bin', mediaType: 'application/octet-stream' },
  calibration: { name: 'calibration.bin', mediaType: 'application/octet-stream' },
  table: { name: 'table.csv', mediaType: 'text/csv' },
};

const schema = z.object({
  format: z.literal('htpa-capture'),
  version: z.int().check(z.positive()),
  model: z.string(),
  width: z.int(),
  height: z.int(),
  deviceId: z.optional(z.int()),
  stage: z.enum(STAGES),
  averaged: z.boolean(),
  frameBytes: z.int().check(z.positive(), z.lte(SIZE_LIMITS['a record of a capture'])),
  hasMemory: z.boolean(),
  /** Of calibration.bin. Version 2 always has one, and need not say so. */
  hasCalibration: z.optional(z.boolean()),
  hasTable: z.boolean(),
  trims: z.optional(z.partialRecord(z.enum(TRIM_NAMES), z.int())),
  startedAt: z.optional(z.string()),
  possibleFrameRate: z.optional(z.number()),
  arraySoftHeader: z.optional(z.string()),
});

/** The first attachment of a capture. */
export type Manifest = z.infer<typeof schema> & Partial<Provenance>;

/** The oldest version whose readers would give the right temperatures. They pass over what they do not know. */
function versionFor(info: SourceInfo): number {
  return Math.max(info.ownMemory ? 2 : 1, ...givenScene(info.provenance).map(({ captureVersion }) => captureVersion));
}

export function manifestOf(info: SourceInfo, frameBytes: number): Manifest {
  const { width, height, deviceId, stage, averaged, trims, possibleFrameRate, arraySoftHeader } = info;
  return {
    format: 'htpa-capture',
    version: versionFor(info),
    model: info.model?.name ?? '',
    width,
    height,
    deviceId,
    stage,
    averaged,
    frameBytes,
    hasMemory: info.memory !== undefined,
    hasCalibration: info.ownMemory && true,
    hasTable: info.table !== undefined,
    trims,
    possibleFrameRate,
    arraySoftHeader,
    startedAt: info.startedAt === undefined ? undefined : new Date(info.startedAt).toISOString(),
    ...info.provenance,
  };
}

export function parseManifest(name: string, bytes: Uint8Array): Manifest {
  const value = parseVersionedJson(name, 'a capture', Buffer.from(bytes).toString(), VERSION);
  const result = schema.safeParse(value);
  if (result.success && isRecord(value) && isWellTyped(value))
    return { hasCalibration: result.data.version === 2, ...result.data, ...provenanceOf(value) };
  throw htpaError(
    'not-a-capture',
    `${name} is an MCAP file, but its capture.json is not htpa's.`,
    'Check that this is the right file.',
  );
}

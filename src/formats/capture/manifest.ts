import * as z from 'zod/mini';
import type { Caveats } from '../../core/engine/caveats.js';
import { STAGES, type SourceInfo, type Stage } from '../../core/engine/source.js';
import { givenSurroundings, surroundingsOf, type Surroundings } from '../../core/engine/surroundings.js';
import { fileError } from '../../core/errors.js';
import { TRIM_NAMES, type Trims } from '../../core/models/trims.js';
import { newerVersionError } from '../io/file-errors.js';
import { isRecord } from '../io/json-file.js';
import { SIZE_LIMITS } from '../io/size-limits.js';

const VERSION = 3;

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

/** The first attachment of a capture. */
export interface Manifest extends Partial<Caveats>, Surroundings {
  format: 'htpa-capture';
  version: number;
  model: string;
  width: number;
  height: number;
  deviceId?: number;
  stage: Stage;
  averaged: boolean;
  frameBytes: number;
  hasMemory: boolean;
  /** Of calibration.bin. Version 2 always has one, and need not say so. */
  hasCalibration?: boolean;
  hasTable: boolean;
  trims?: Partial<Trims>;
  emissivity?: number;
  startedAt?: string;
  possibleFrameRate?: number;
  arraySoftHeader?: string;
}

const schema = z.object({
  format: z.literal('htpa-capture'),
  version: z.literal([1, 2, VERSION]),
  model: z.string(),
  width: z.int(),
  height: z.int(),
  deviceId: z.optional(z.int()),
  stage: z.enum(STAGES),
  averaged: z.boolean(),
  frameBytes: z.int().check(z.positive(), z.lte(SIZE_LIMITS['a record of a capture'])),
  hasMemory: z.boolean(),
  hasCalibration: z.optional(z.boolean()),
  hasTable: z.boolean(),
  trims: z.optional(z.partialRecord(z.enum(TRIM_NAMES), z.int())),
  emissivity: z.optional(z.number()),
  reflected: z.optional(z.number()),
  windowTransmission: z.optional(z.number()),
  windowTemperature: z.optional(z.number()),
  startedAt: z.optional(z.string()),
  possibleFrameRate: z.optional(z.number()),
  arraySoftHeader: z.optional(z.string()),
  simulated: z.boolean(),
  trimsDiffer: z.boolean(),
  tableMismatch: z.boolean(),
  calibrationMismatch: z.optional(z.boolean()),
  kitTemperatures: z.optional(z.boolean()),
  calibrationReplaced: z.optional(z.boolean()),
  calibrationSha256: z.optional(z.string()),
});

/** The oldest version whose readers would give the right temperatures. They pass over what they do not know. */
function versionFor(info: SourceInfo): number {
  if (givenSurroundings(info).length > 0) return 3;
  return info.ownMemory ? 2 : 1;
}

export function manifestOf(info: SourceInfo, frameBytes: number): Manifest {
  const { width, height, deviceId, stage, averaged, trims, emissivity, possibleFrameRate, arraySoftHeader } = info;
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
    emissivity,
    ...surroundingsOf(info),
    possibleFrameRate,
    arraySoftHeader,
    startedAt: info.startedAt === undefined ? undefined : new Date(info.startedAt).toISOString(),
    ...info.caveats,
  };
}

export function parseManifest(name: string, bytes: Uint8Array): Manifest {
  let value: unknown;
  try {
    value = JSON.parse(Buffer.from(bytes).toString());
  } catch {
    value = undefined;
  }
  if (isRecord(value) && Number(value.version) > VERSION)
    throw newerVersionError(name, 'a capture', value.version, VERSION);
  const result = schema.safeParse(value);
  if (result.success) return { hasCalibration: result.data.version === 2, ...result.data };
  throw fileError(
    'not-a-capture',
    `${name} is an MCAP file, but its capture.json is not htpa's.`,
    'Check that this is the right file.',
  );
}

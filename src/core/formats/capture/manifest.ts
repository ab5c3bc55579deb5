import * as z from 'zod/mini';
import type { Caveats } from '../../engine/caveats.js';
import { STAGES, type SourceInfo, type Stage } from '../../engine/source.js';
import { fileError } from '../../errors.js';
import { newerVersionError } from '../../io/file-errors.js';
import { isRecord } from '../../io/json-file.js';
import { SIZE_LIMITS } from '../../io/size-limits.js';
import { TRIM_NAMES, type Trims } from '../../models/trims.js';

/** Version 2 adds calibration.bin. A capture without one is written as version 1, which every release reads. */
const VERSION = 2;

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
export interface Manifest extends Partial<Caveats> {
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
  hasTable: boolean;
  trims?: Partial<Trims>;
  emissivity?: number;
  startedAt?: string;
  possibleFrameRate?: number;
  arraySoftHeader?: string;
}

const schema = z.object({
  format: z.literal('htpa-capture'),
  version: z.literal([1, VERSION]),
  model: z.string(),
  width: z.int(),
  height: z.int(),
  deviceId: z.optional(z.int()),
  stage: z.enum(STAGES),
  averaged: z.boolean(),
  frameBytes: z.int().check(z.positive(), z.lte(SIZE_LIMITS['a record of a capture'])),
  hasMemory: z.boolean(),
  hasTable: z.boolean(),
  trims: z.optional(z.partialRecord(z.enum(TRIM_NAMES), z.int())),
  emissivity: z.optional(z.number()),
  startedAt: z.optional(z.string()),
  possibleFrameRate: z.optional(z.number()),
  arraySoftHeader: z.optional(z.string()),
  simulated: z.boolean(),
  trimsDiffer: z.boolean(),
  tableMismatch: z.boolean(),
  calibrationMismatch: z.optional(z.boolean()),
  kitTemperatures: z.optional(z.boolean()),
  calibrationReplaced: z.optional(z.boolean()),
});

export function manifestOf(info: SourceInfo, frameBytes: number): Manifest {
  const { width, height, deviceId, stage, averaged, trims, emissivity, possibleFrameRate, arraySoftHeader } = info;
  return {
    format: 'htpa-capture',
    version: info.ownMemory ? VERSION : 1,
    model: info.model?.name ?? '',
    width,
    height,
    deviceId,
    stage,
    averaged,
    frameBytes,
    hasMemory: info.memory !== undefined,
    hasTable: info.table !== undefined,
    trims,
    emissivity,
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
  if (result.success) return result.data;
  throw fileError(
    'not-a-capture',
    `${name} is an MCAP file, but its capture.json is not htpa's.`,
    'Check that this is the right file.',
  );
}

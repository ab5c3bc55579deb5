import type { Recording, SourceInfo } from '../../core/engine/source.js';
import type { Unit } from '../../core/engine/units.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { MODELS, sameSize } from '../../core/models/catalog.js';
import type { Model, Size } from '../../core/models/model.js';
import { provenanceOf } from '../../core/provenance.js';
import { assertFrameSize } from '../io/size-limits.js';

export interface ReadOptions {
  /** For a recording whose first line does not say. */
  model?: Model;
  /** For a grid of numbers that does not say. */
  unit?: Unit;
  /** The size that a bare grid is expected to have, where it is no model's. */
  size?: Size;
  skipDamaged?: boolean;
  /** Gives the text of the notes beside the file. Call it before anything is taken from the file. */
  notes?: () => string;
  warn: Warn;
}

/** What a reader finds in a file. Closing it is left to whoever opened it. */
export type Contents = Omit<Recording, 'close'>;

/** What is known of a file of finished values. */
export function valueInfo(name: string, { width, height }: Size, unit: Unit | undefined): SourceInfo {
  assertFrameSize(name, width, height);
  const fitting = MODELS.filter((model) => sameSize(model, { width, height }));
  return {
    name,
    width,
    height,
    unit,
    live: false,
    model: fitting.length === 1 ? fitting[0] : undefined,
    stage: unit === 'digits' ? 'raw' : 'temperature',
    hasSensorWords: false,
    averaged: true,
    provenance: provenanceOf({}),
  };
}

export function noFramesError(name: string): HtpaError {
  return htpaError(
    'no-frames',
    `${name} holds no frames that htpa can read.`,
    'It reads captures (.mcap), ArraySoft .TXT and .BDS, CSV, JSON, .npy and 16-bit PNG. A memory dump goes after --calibration.',
  );
}

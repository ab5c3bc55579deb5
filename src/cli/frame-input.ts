import type { Recording, Source } from '../core/engine/source.js';
import type { Warn } from '../core/findings.js';
import { openWithUnit } from '../core/formats/frames/open-recording.js';
import type { FrameRequest } from '../core/formats/prepare.js';
import { findModelIfNamed } from '../core/models/catalog.js';
import type { Context } from './base-command.js';
import type { DeviceFlags } from './device.js';
import type { FlagValues, frameFlags, inputFlags } from './flags.js';
import { assertOneInput } from './memory-input.js';
import type { Settings } from './settings/settings.js';

export type InputFlags = FlagValues<typeof frameFlags & typeof inputFlags> & DeviceFlags & { 'skip-damaged'?: boolean };

/** A saved emissivity describes what the bench looks at, so it applies to live frames only. */
export function frameRequest(flags: InputFlags, settings: Settings, live: boolean): FrameRequest {
  const table = settings.fromFlag('table');
  return {
    table,
    savedTable: table === undefined ? settings.get('table') : undefined,
    tableName: flags['table-name'],
    allowTableMismatch: flags['allow-table-mismatch'],
    calibration: flags.calibration,
    stage: flags.stage,
    unit: settings.get('unit'),
    emissivity: live ? settings.get('emissivity') : settings.fromFlag('emissivity'),
  };
}

function openFileSource(path: string, flags: InputFlags, warn: Warn): Recording {
  const model = findModelIfNamed(flags.model);
  return openWithUnit(path, { model, unit: flags['input-unit'], skipDamaged: flags['skip-damaged'], warn });
}

/** Frames from a file, or without one from the sensor. The source is closed afterwards, however `use` ends. */
export async function withSource<Result>(
  path: string | undefined,
  flags: InputFlags,
  settings: Settings,
  context: Context,
  use: (source: Source, request: FrameRequest) => Promise<Result>,
): Promise<Result> {
  assertOneInput(path, flags);
  const request = frameRequest(flags, settings, path === undefined);
  const source =
    path === undefined
      ? await (await import('./device.js')).openSensorSource(flags, settings, flags.stage, context)
      : openFileSource(path, flags, context.warn);
  try {
    return await use(source, request);
  } finally {
    source.close();
  }
}

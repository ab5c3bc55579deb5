import { deviceIdOf } from '../core/calibration/calibration.js';
import { NO_CAVEATS } from '../core/engine/caveats.js';
import type { Recording, SensorFrame, Source, SourceInfo } from '../core/engine/source.js';
import type { Unit } from '../core/engine/units.js';
import { settleUnit } from '../core/formats/frames/bare-units.js';
import { readNotes } from '../core/formats/frames/notes-file.js';
import { readRecording } from '../core/formats/frames/open-recording.js';
import { findModelIfNamed } from '../core/models/catalog.js';
import type { Size } from '../core/models/model.js';
import { assertTrimsFit } from '../core/models/trims.js';
import { round } from '../core/text.js';
import type { DeviceOptions } from '../hw/open-sensor.js';
import type { Stream, StreamRequest } from '../hw/sensor.js';
import { assertOneInput, connect, type OpenSensor } from './connect.js';
import type { FrameOptions } from './recipe.js';
import type { Run, RunOptions } from './run.js';

export interface FileOptions extends FrameOptions, RunOptions {
  /** For a recording whose first line does not say. */
  model?: string;
  /** For a grid of numbers that does not say. */
  inputUnit?: Unit;
  /** Leave out the frames of a capture that fail their checksum. */
  skipDamaged?: boolean;
}

export interface SensorOptions extends DeviceOptions, StreamRequest, FrameOptions, RunOptions {}

export interface SourceOptions extends FileOptions, SensorOptions {
  /** A file that holds frames. Without it, the sensor. */
  input?: string;
}

/** Closes the source if `use` fails. */
export function orClose<Result>(source: Pick<Source, 'close'>, use: () => Result): Result {
  try {
    return use();
  } catch (error) {
    source.close();
    throw error;
  }
}

/** A bare grid of numbers may still lack its unit. `size` is what it is expected to have. */
export function openRecording(path: string, options: FileOptions, { files, warn }: Run, size?: Size): Recording {
  const { inputUnit: unit, skipDamaged } = options;
  const model = findModelIfNamed(options.model);
  const notes = path === '-' ? undefined : () => readNotes(path, files);
  const reader = files.open(path);
  return orClose(reader, () => readRecording(reader, { model, unit, size, skipDamaged, notes, warn }));
}

export function openFileSource(path: string, options: FileOptions, run: Run): Recording {
  const recording = openRecording(path, options, run);
  orClose(recording, () => settleUnit(recording, run.warn));
  return recording;
}

/** Endless frames. Closing the source closes the sensor. */
export function liveSource(
  open: OpenSensor,
  bytes: Uint8Array,
  request: StreamRequest,
): Source<SensorFrame> & Pick<Stream, 'trial'> {
  const { sensor, simulated, table, close } = open;
  const { model } = sensor;
  assertTrimsFit(model, request.trims ?? {});
  const stream = sensor.stream(bytes, request);
  const memory = { model, bytes };
  const info: SourceInfo = {
    name: `the ${simulated ? 'simulated ' : ''}${model.name}`,
    live: true,
    model,
    memory,
    table,
    width: model.width,
    height: model.height,
    deviceId: deviceIdOf(memory),
    stage: stream.stage,
    unit: stream.stage === 'temperature' ? 'dK' : 'digits',
    hasSensorWords: true,
    averaged: false,
    trims: stream.trims,
    caveats: { ...NO_CAVEATS, simulated },
    startedAt: Date.now(),
    possibleFrameRate: round(stream.possibleFrameRate, 2),
  };
  return { info, frames: () => stream.frames(), close, trial: stream.trial };
}

export async function openSensorSource(options: SensorOptions, run: Run): Promise<Source<SensorFrame>> {
  const open = await connect(options, run);
  try {
    const { model } = open.sensor;
    assertTrimsFit(model, options.trims ?? {});
    return liveSource(open, await open.sensor.readMemory(model.dumpSize, run), options);
  } catch (error) {
    open.close();
    throw error;
  }
}

/** The source is closed afterwards, however `use` ends. */
export async function withSource<Result>(
  options: SourceOptions,
  run: Run,
  use: (source: Source) => Promise<Result>,
): Promise<Result> {
  const { input } = options;
  if (input !== undefined) assertOneInput(input, options);
  const source = input === undefined ? await openSensorSource(options, run) : openFileSource(input, options, run);
  try {
    return await use(source);
  } finally {
    source.close();
  }
}

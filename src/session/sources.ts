import { ERASED } from '../core/bytes.js';
import { deviceIdOf } from '../core/calibration/calibration.js';
import { fatalFaults } from '../core/checks/memory.js';
import type { Recipe } from '../core/engine/engine.js';
import { readAhead, type Recording, type SensorFrame, type Source, type SourceInfo } from '../core/engine/source.js';
import { HtpaError } from '../core/errors.js';
import type { Size } from '../core/models/model.js';
import { findModelIfNamed } from '../core/models/naming.js';
import { assertTrimsFit } from '../core/models/trims.js';
import { provenanceOf } from '../core/provenance.js';
import { round } from '../core/text.js';
import { settleUnit } from '../formats/frames/bare-units.js';
import { readNotes } from '../formats/frames/notes-file.js';
import { readRecording } from '../formats/frames/open-recording.js';
import type { Sensor, Stream } from '../hw/sensor.js';
import { matchCalibrationToFirstFrame, rawArrayOf, withGivenCalibration } from './calibration-match.js';
import { assertOneInput, connect, memoryIfOffered, type OpenSensor } from './connect.js';
import { backupCaptureHint } from './history/trusted-copy.js';
import type { FileOptions, SensorOptions, SourceOptions } from './options/sets.js';
import { FALL_BACK_TO_DIGITS, prepareRecipe } from './recipe.js';
import type { Run } from './run.js';

/** Closes the source if `use` fails. */
export function closeOnError<Result>(source: Pick<Source, 'close'>, use: () => Result): Result {
  try {
    return use();
  } catch (error) {
    source.close();
    throw error;
  }
}

function withCalibration(recording: Recording, options: FileOptions, run: Run): Recording {
  const { info } = recording;
  if (!info.hasSensorWords) return recording;
  // A capture that was made from a recording got its memory from the user, too.
  const isNameless = rawArrayOf(info) && (!info.memory || info.arraySoftHeader !== undefined);
  if (!isNameless) return { ...recording, info: withGivenCalibration(info, options, run) };
  const { recording: source, ahead } = readAhead(recording, 1);
  const firstFrame = ahead.find((frame) => 'pixels' in frame);
  return { ...source, info: withGivenCalibration({ ...source.info, firstFrame }, options, run) };
}

/** A bare grid of numbers may still lack its unit. `size` is what it is expected to have. */
export function openRecording(path: string, options: FileOptions, run: Run, size?: Size): Recording {
  const { files, warn } = run;
  const { inputUnit: unit, skipDamaged } = options;
  const model = findModelIfNamed(options.model);
  const reader = files.open(path);
  const notes = path === '-' ? undefined : () => readNotes(path, reader, files, warn);
  return closeOnError(reader, () =>
    withCalibration(readRecording(reader, { model, unit, size, skipDamaged, notes, warn }), options, run),
  );
}

export function openFileSource(path: string, options: FileOptions, run: Run): Recording {
  const recording = openRecording(path, options, run);
  closeOnError(recording, () => settleUnit(recording, run.warn));
  const { name, unit } = recording.info;
  if (options.inputUnit !== undefined && options.inputUnit !== unit)
    run.warn('input-unit-ignored', `${name} says that its unit is ${unit}, so --input-unit is ignored.`);
  return recording;
}

interface LiveRequest extends SensorOptions {
  /** Gives a source with a `frameCount` of 0 where the memory is too damaged to start the sensor. */
  allowNoFrames?: boolean;
}

const NO_STREAM: Stream = { stage: 'raw', trial: { frames: 0, cure: '' }, frames: async function* () {} };

/** Endless frames. Closing the source closes the sensor. */
export function liveSource(
  open: OpenSensor,
  bytes: Uint8Array | undefined,
  request: LiveRequest,
  run: Run,
): Source<SensorFrame> & Pick<Stream, 'trial'> {
  const { sensor, simulated, table, close } = open;
  const { model } = sensor;
  assertTrimsFit(model, request.trims ?? {});
  const memory = bytes && { model, bytes };
  const own = {
    name: `the ${simulated ? 'simulated ' : ''}${model.name}`,
    model,
    memory,
    width: model.width,
    height: model.height,
    deviceId: memory ? deviceIdOf(memory) : sensor.deviceId,
    provenance: provenanceOf({ simulated }),
  };
  const calibrated = withGivenCalibration(own, request, run);
  if (calibrated.memory && !memory && own.deviceId === undefined)
    run.warn(
      'calibration-unmatched',
      "The kit tells neither its sensor's memory nor its device ID, so only the frames can show that the calibration is another sensor's.",
    );
  let stream: Stream;
  try {
    // A calibration holds only at the trims that it was made at.
    const { stage, storedTrims, trims, kitTemperatures, signal } = request;
    const trimmedBy = storedTrims === 'user' ? bytes : calibrated.memory?.bytes;
    stream = sensor.stream(trimmedBy, { stage, storedTrims, trims, kitTemperatures, signal });
  } catch (error) {
    if (!memory || !(error instanceof HtpaError) || error.code !== 'bad-trims') throw error;
    if (!request.allowNoFrames || fatalFaults(calibrated.memory ?? memory).length === 0)
      throw error.adding(backupCaptureHint(memory, request));
    stream = NO_STREAM;
  }
  const { whyComputedThere: why, possibleFrameRate } = stream;
  if (why !== undefined) run.warn('kit-temperatures', `Taking the kit's own temperatures, as ${why}.`);
  if (why !== undefined && request.table !== undefined)
    run.warn('table-unused', 'The kit uses the table that is built into it, so --table goes unused.');
  const provenance = why === undefined ? calibrated.provenance : { ...own.provenance, kitTemperatures: true };
  const used = calibrated.memory;
  const isDamaged = used && fatalFaults(used).length > 0;
  const info: SourceInfo = {
    ...calibrated,
    provenance,
    live: true,
    viaKit: request.kit !== undefined,
    backupHint: isDamaged ? backupCaptureHint(used, request) : undefined,
    table,
    stage: stream.stage,
    unit: stream.stage === 'temperature' ? 'dK' : 'digits',
    hasSensorWords: true,
    averaged: stream.averaged ?? false,
    trims: stream.trims,
    startedAt: Date.now(),
    frameCount: stream === NO_STREAM ? 0 : undefined,
    possibleFrameRate: possibleFrameRate && round(possibleFrameRate, 2),
  };
  return {
    info,
    frames: () => matchCalibrationToFirstFrame(stream.frames(), info, own, request),
    close,
    trial: stream.trial,
  };
}

/** An erased HS flash is as silent as none at all, so only a backup that the user names stands in for it. */
async function memoryOrBlank(
  sensor: Sensor,
  { calibration }: SensorOptions,
  run: Run,
): Promise<Uint8Array | undefined> {
  try {
    return await memoryIfOffered(sensor, run);
  } catch (error) {
    if (!(error instanceof HtpaError) || error.code !== 'no-memory' || sensor.model.chip !== 'hs-flash') throw error;
    if (calibration === undefined)
      throw error.adding(
        'If the flash is erased, give a backup with --calibration FILE. "htpa flash history" lists the copies.',
      );
    run.warn('no-memory', `${error.message} It is taken to be erased.`);
    return new Uint8Array(sensor.model.dumpSize).fill(ERASED);
  }
}

export async function openSensorSource(options: LiveRequest, run: Run): Promise<Source<SensorFrame>> {
  const open = await connect(options, run);
  try {
    const { model } = open.sensor;
    assertTrimsFit(model, options.trims ?? {});
    return liveSource(open, await memoryOrBlank(open.sensor, options, run), options, run);
  } catch (error) {
    open.close();
    throw error;
  }
}

/** The source is closed afterwards, however `use` ends. */
export async function withSource<Result>(
  options: SourceOptions & LiveRequest,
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

/** Lends a source to someone who looks at it. Without a table it gives compensated digits. */
export function withRecipe<Result>(
  options: SourceOptions,
  run: Run,
  look: (source: Source, recipe: Recipe) => Promise<Result>,
): Promise<Result> {
  return withSource(options, run, (source) =>
    look(source, prepareRecipe(source.info, options, run, FALL_BACK_TO_DIGITS)),
  );
}

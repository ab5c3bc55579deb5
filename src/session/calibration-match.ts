// Putting a calibration to frames, and making sure that it is theirs.
import { isSilence, sameBytes } from '../core/bytes.js';
import { decodeCalibration, deviceIdOf, storedTrims } from '../core/calibration/calibration.js';
import { FEW_PIXELS, isPartlyErasedCopyOf, lacksPattern, misfitOf } from '../core/calibration/fit.js';
import { identifyMemory, identifyModel, identifyUnsupported, isSimulatedMemory } from '../core/calibration/identify.js';
import { isEarlyRevision } from '../core/calibration/revision.js';
import { differsThroughout } from '../core/calibration/same-sensor.js';
import { fatalFaults } from '../core/checks/memory.js';
import { EXIT } from '../core/codes.js';
import { checkingFirstFrame, type SensorFrame, type SourceInfo, type Stage } from '../core/engine/source.js';
import { htpaError } from '../core/errors.js';
import { sameSize, sizeText } from '../core/models/catalog.js';
import { pixelCount } from '../core/models/geometry.js';
import { asArray, type ArrayModel, type Memory } from '../core/models/model.js';
import { trimDifferences } from '../core/models/trims.js';
import { dumpOf } from './dumps.js';
import type { CalibrationOptions } from './options/sets.js';
import type { Run } from './run.js';

/** What is known of a sensor before there are frames. */
type Owner = Pick<
  SourceInfo,
  'name' | 'width' | 'height' | 'model' | 'deviceId' | 'memory' | 'ownMemory' | 'provenance'
> & { stage?: Stage };

/** The model, if the frames are its raw words and so can be taken further. */
export function rawArrayOf({ stage, hasSensorWords, model }: SourceInfo): ArrayModel | undefined {
  return stage === 'raw' && hasSensorWords ? asArray(model) : undefined;
}

function mismatched<Info extends Owner>(
  info: Info,
  code: 'wrong-calibration' | 'calibration-mismatch',
  message: string,
  options: CalibrationOptions,
  run: Run,
): Info {
  if (!options.allowCalibrationMismatch) {
    throw htpaError(
      code,
      message,
      'Give the dump of the sensor that took these frames; a capture carries its own. --allow-calibration-mismatch goes on regardless, and marks the outputs.',
    );
  }
  run.warn('calibration-mismatch', message);
  return { ...info, provenance: { ...info.provenance, calibrationMismatch: true } };
}

/** Puts `given` in place of any memory that the sensor has, which is kept as `ownMemory`. */
export function withMemory<Info extends Owner>(
  info: Info,
  given: Memory,
  name: string,
  options: CalibrationOptions,
  run: Run,
): Info {
  if (!sameSize(given.model, info)) {
    throw htpaError(
      'wrong-calibration',
      `${name} is the calibration of a ${given.model.name}, but ${info.name} has ${sizeText(info)} frames.`,
      'Give the dump of the sensor that took these frames.',
      EXIT.file,
    );
  }
  const memory = { ...given, model: info.model ?? given.model };
  const [own, deviceId] = [info.ownMemory ?? info.memory, deviceIdOf(memory)];
  const replaced = own !== undefined && !sameBytes(own.bytes, memory.bytes);
  // Values that are finished already owe nothing to this memory, and keep their marks.
  const isUsed = asArray(memory.model) && (info.stage ?? 'raw') === 'raw';
  const provenance = isUsed
    ? { ...info.provenance, calibrationReplaced: replaced, calibrationMismatch: false }
    : info.provenance;
  const result = { ...info, memory, ownMemory: replaced ? own : undefined, deviceId, provenance };
  const ownId = own ? deviceIdOf(own) : info.deviceId;
  const same = own ? !replaced || (ownId !== undefined && ownId === deviceId) : (ownId ?? deviceId) === deviceId;
  if (same && replaced && differsThroughout(own, memory.bytes)) {
    const message = `${name} is the calibration of another sensor than ${info.name}: the two have one ID, but their per-pixel data differs throughout.`;
    return mismatched(result, 'wrong-calibration', message, options, run);
  }
  if (same || !memory.model.fields.deviceId) return result;
  if (own && isPartlyErasedCopyOf(own, memory)) {
    run.warn(
      'erased-id',
      `The device ID in ${info.name} is erased or partly so. What is left of its memory does not contradict ${name}, which is taken for its backup.`,
    );
    return result;
  }
  const message = `${name} is the calibration of sensor ${deviceId ?? 'unknown'}, but ${info.name} is from sensor ${ownId ?? 'unknown'}.`;
  return mismatched({ ...result, deviceId: ownId }, 'wrong-calibration', message, options, run);
}

export function withGivenCalibration<Info extends Owner>(info: Info, options: CalibrationOptions, run: Run): Info {
  if (options.calibration === undefined) return info;
  const { name, bytes, model } = dumpOf(options.calibration, run);
  const named = model ?? (identifyUnsupported(bytes) ? undefined : (identifyModel(bytes) ?? info.model));
  return withMemory(info, identifyMemory(name, bytes, named, run.warn), name, options, run);
}

/** A recording does not name its sensor, but its first frame can give a stranger's calibration away. */
export function matchCalibrationToRecording(info: SourceInfo, options: CalibrationOptions, run: Run): SourceInfo {
  const [model, { memory, firstFrame, name }] = [rawArrayOf(info), info];
  if (!model || !memory || !firstFrame || info.provenance.calibrationMismatch || fatalFaults(memory).length > 0)
    return info;
  const misfit = misfitOf(decodeCalibration(model, memory.bytes), firstFrame);
  if (misfit)
    return mismatched(
      info,
      'calibration-mismatch',
      `The calibration seems to be another sensor's than that of ${name}: ${misfit}.`,
      options,
      run,
    );
  const tooFew = pixelCount(model) <= FEW_PIXELS && 'too few pixels to prove the match';
  const lack = firstFrame.ambient === null ? 'no ambient' : tooFew;
  if (lack)
    run.warn(
      'calibration-unmatched',
      `${name} cannot be matched to a calibration: it has no device ID and ${lack}. Another sensor's would give wrong temperatures.`,
    );
  return info;
}

/** A blank memory, or a kit that tells neither memory nor ID, cannot say whose dump it was given. The first frame can. */
export function matchCalibrationToFirstFrame(
  frames: AsyncGenerator<SensorFrame>,
  info: SourceInfo,
  own: Pick<SourceInfo, 'memory' | 'deviceId'>,
  { allowCalibrationMismatch }: CalibrationOptions,
): AsyncGenerator<SensorFrame> {
  const [model, { memory, name }] = [rawArrayOf(info), info];
  const isNameless = own.memory ? info.ownMemory && isSilence(own.memory.bytes) : own.deviceId === undefined;
  if (!model || !memory || !isNameless || allowCalibrationMismatch) return frames;
  const calibration = decodeCalibration(model, memory.bytes);
  return checkingFirstFrame(frames, (frame) => {
    if (!lacksPattern(calibration, frame)) return;
    throw htpaError(
      'calibration-mismatch',
      `The calibration seems to be another sensor's than that of ${name}: the pixels do not have the offsets that it expects.`,
      'Check --model against the order code, and give the backup of this very sensor. --allow-calibration-mismatch goes on regardless.',
    );
  });
}

/** Marks what follows from the memory: that it is the simulator's, or was made at other trims. */
export function withMemoryCaveats(info: SourceInfo, { warn }: Run): SourceInfo {
  const [array, { memory }] = [rawArrayOf(info), info];
  if (!memory) return info;
  const differences =
    array && !isEarlyRevision(memory)
      ? trimDifferences(info.trims ?? {}, storedTrims(array, memory.bytes, 'calibrationTrims'))
      : [];
  if (differences.length > 0)
    warn(
      'trims-differ',
      `The trims differ from the calibration, so temperatures are invalid: ${differences.join('; ')}.`,
    );
  const provenance = {
    ...info.provenance,
    simulated: info.provenance.simulated || isSimulatedMemory(memory.bytes),
    trimsDiffer: info.provenance.trimsDiffer || differences.length > 0,
  };
  return { ...info, deviceId: info.deviceId ?? deviceIdOf(memory), provenance };
}

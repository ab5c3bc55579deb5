// Which sensor a memory belongs to, and which of its copies to trust.
import { sameBytes } from '../../core/bytes.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { isPartlyErasedCopyOf } from '../../core/calibration/fit.js';
import { isSimulatedMemory } from '../../core/calibration/identify.js';
import { couldBeDamagedId, sharesDataWith } from '../../core/calibration/same-sensor.js';
import { fatalFaults } from '../../core/checks/memory.js';
import { HtpaError } from '../../core/errors.js';
import type { Memory, Model } from '../../core/models/model.js';
import { commandLine, deviceWords, sceneWords } from '../command-line.js';
import type { DeviceOptions, FrameOptions } from '../options/sets.js';
import { SensorHistory, type Copy } from './store.js';

export function keepsHistory({ history = true, sim, replay }: DeviceOptions): boolean {
  return history && !sim && replay === undefined;
}

export function isSound(model: Model, bytes: Uint8Array): boolean {
  return fatalFaults({ model, bytes }).length === 0;
}

/** The data counts for more than the ID, which may be damaged too, even into that of the next sensor on the bench. */
export function findSensorHistory(memory: Memory): SensorHistory {
  const { model, bytes } = memory;
  const named = SensorHistory.namedAfter(memory);
  const hasSameData = (history: SensorHistory): boolean =>
    history.copies().some((copy) => sharesDataWith(memory, copy.bytes));
  const id = deviceIdOf(memory);
  if (id !== undefined && hasSameData(named)) return named;
  // A sound new unit is compared only with those whose ID is close, as a line may have seen thousands.
  const mayBeAny = id === undefined || !isSound(model, bytes);
  const matches = SensorHistory.of(model).filter(
    (history) => (mayBeAny || couldBeDamagedId(id, Number(history.id))) && hasSameData(history),
  );
  return matches.find((history) => history.id === String(id)) ?? matches.at(0) ?? named;
}

/** Whether all that had changed between `trusted` and `before` is still there `after` a write. */
function outlivesWrite(trusted: Uint8Array, before: Uint8Array, after: Uint8Array): boolean {
  return !sameBytes(trusted, before) && before.every((byte, at) => byte === trusted[at] || byte === after[at]);
}

/**
 * The copy that the sensor should equal: the first sound one, until we write another or the user accepts one.
 * A flipped bit passes every check, so being sound and newer is not enough.
 */
export function trustedCopy(model: Model, copies: Copy[]): Copy | undefined {
  let trusted = copies.at(0);
  let found: Copy | undefined;
  for (const copy of copies) {
    const { origin, bytes } = copy;
    if (origin === 'read') found = copy;
    if (!trusted || copy === trusted) continue;
    const [wasSound, sound] = [isSound(model, trusted.bytes), isSound(model, bytes)];
    const hidesChange = found !== undefined && outlivesWrite(trusted.bytes, found.bytes, bytes);
    const isConfirmed = origin === 'accepted' || (origin === 'written' && !hidesChange);
    if (wasSound === sound ? isConfirmed : sound) [trusted, found] = [copy, undefined];
  }
  return trusted;
}

/** A sentence with the command that captures with a sound copy of this damaged memory, if there is one. */
export function backupCaptureHint(memory: Memory, options: DeviceOptions & FrameOptions): string {
  const { model } = memory;
  if (!keepsHistory(options) || isSimulatedMemory(memory.bytes)) return '';
  try {
    const copy = trustedCopy(model, findSensorHistory(memory).copies());
    if (!copy || !isSound(model, copy.bytes))
      return SensorHistory.of(model).length > 0
        ? 'No sound copy in the history can be matched to it; "htpa flash history" lists those that there are.'
        : '';
    const backup = { model, bytes: copy.bytes };
    const isTakenAsOwn = deviceIdOf(memory) === deviceIdOf(backup) || isPartlyErasedCopyOf(memory, backup);
    const flags = ['--calibration', copy.file, ...(isTakenAsOwn ? [] : ['--allow-calibration-mismatch'])];
    const command = commandLine(
      'capture',
      ...flags,
      ...deviceWords(model, options),
      ...sceneWords(options),
      '--frames',
      '10',
      '-o',
      'capture.mcap',
    );
    return `The history has a sound copy from ${copy.time}; to capture with it, run "${command}".`;
  } catch (error) {
    // The damage is the news, and the read has warned of a history that is out of reach.
    if (error instanceof HtpaError) return '';
    throw error;
  }
}

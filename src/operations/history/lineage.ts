// Which sensor a memory belongs to, and which of its copies to trust.
import { sameBytes } from '../../core/bytes.js';
import { deviceIdOf, type Memory } from '../../core/calibration/calibration.js';
import { isRemnantOf } from '../../core/calibration/fit.js';
import { isSimulatedMemory } from '../../core/calibration/identify.js';
import { couldBeDamagedId, sharesDataWith } from '../../core/calibration/kinship.js';
import { fatalFaults } from '../../core/checks/memory.js';
import { HtpaError } from '../../core/errors.js';
import type { Model } from '../../core/models/model.js';
import type { DeviceOptions } from '../../hw/open-sensor.js';
import { commandLine, deviceWords, sceneWords } from '../command-line.js';
import type { FrameOptions } from '../recipe.js';
import { Shelf, type Copy } from './store.js';

export interface HistoryOptions extends DeviceOptions {
  /** Keep a copy of each real sensor's memory under the data folder, and compare with it. On by default. */
  history?: boolean;
}

export function keepsHistory({ history = true, sim, replay }: HistoryOptions): boolean {
  return history && !sim && replay === undefined;
}

export function isSound(model: Model, bytes: Uint8Array): boolean {
  return fatalFaults({ model, bytes }).length === 0;
}

/** The data counts for more than the ID, which may be damaged too, even into that of the next sensor on the bench. */
export function shelfFor(memory: Memory): Shelf {
  const { model, bytes } = memory;
  const named = Shelf.namedAfter(memory);
  const vouches = (shelf: Shelf): boolean => shelf.copies().some((copy) => sharesDataWith(memory, copy.bytes));
  const id = deviceIdOf(memory);
  if (id !== undefined && vouches(named)) return named;
  // A sound new unit is compared only with those whose ID is close, as a line may have seen thousands.
  const mayBeAny = id === undefined || !isSound(model, bytes);
  const kin = Shelf.of(model).filter((shelf) => (mayBeAny || couldBeDamagedId(id, Number(shelf.id))) && vouches(shelf));
  return kin.find((shelf) => shelf.id === String(id)) ?? kin.at(0) ?? named;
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
    const isVouchedFor = origin === 'accepted' || (origin === 'written' && !hidesChange);
    if (wasSound === sound ? isVouchedFor : sound) [trusted, found] = [copy, undefined];
  }
  return trusted;
}

/** A sentence with the command that captures with a sound copy of this damaged memory, if there is one. */
export function captureAdvice(memory: Memory, options: HistoryOptions & FrameOptions): string {
  const { model } = memory;
  if (!keepsHistory(options) || isSimulatedMemory(memory.bytes)) return '';
  try {
    const copy = trustedCopy(model, shelfFor(memory).copies());
    if (!copy || !isSound(model, copy.bytes))
      return Shelf.of(model).length > 0
        ? 'No sound copy in the history can be matched to it; "htpa flash history" lists those that there are.'
        : '';
    const backup = { model, bytes: copy.bytes };
    const isTakenAsOwn = deviceIdOf(memory) === deviceIdOf(backup) || isRemnantOf(memory, backup);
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

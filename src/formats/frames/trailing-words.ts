// An ArraySoft frame has no mark and no checksum. Only the words after its pixels show whether it is in its place.
import { htpaError, type HtpaError } from '../../core/errors.js';
import { pixelCount } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';
import { within } from '../../core/statistics.js';
import { count } from '../../core/text.js';
import { ambientIndex, atcIndex } from './arraysoft.js';
import type { ReadOptions } from './read-options.js';

/** Holds any ambient and everyday scenes. A sensor's own readings lie far above. */
const EVERYDAY_DK = [1500, 5000] as const;
/** The PTAT words of one half come from one thermometer, and differ by a few digits. */
const MOST_PTAT_SPREAD = 2000;

export interface Misfit {
  /** The word's place in its frame. */
  index: number;
  problem: string;
}

/** Writers put 0 for a word that they do not have. */
export function isAmbient(word: number): boolean {
  return word === 0 || within(word, EVERYDAY_DK);
}

/** The first word that cannot be what its place says. Readings that are merely bad are left to the engine. */
export function findMisfit(model: ArrayModel, words: Uint16Array): Misfit | undefined {
  const misfit = (index: number, what: string): Misfit => ({
    index,
    problem: `where ${what} should be, it has ${words[index]}`,
  });
  const [offsets, ambient, atc] = [pixelCount(model), ambientIndex(model), atcIndex(model)];
  if (!isAmbient(words[ambient])) return misfit(ambient, 'the ambient');
  // Among temperatures any pixel passes for the ambient, but none for a reading.
  for (let i = ambient + 1; i < words.length; i++) {
    if (within(words[i], EVERYDAY_DK)) return misfit(i, i < atc ? 'a PTAT reading' : 'an ATC reading');
  }
  if (within(words[offsets], EVERYDAY_DK) && within(words[offsets - 1], EVERYDAY_DK))
    return misfit(offsets, 'an electrical offset');
  if (within(words[ambient - 1], EVERYDAY_DK) && (words[ambient] === 0 || within(words[ambient - 2], EVERYDAY_DK)))
    return misfit(ambient - 1, 'VDD');
  for (let i = ambient + 3; i < atc; i++) {
    if (words[i] && words[i - 2] && Math.abs(words[i] - words[i - 2]) > MOST_PTAT_SPREAD)
      return misfit(i, `a PTAT reading near ${words[i - 2]}`);
  }
  return undefined;
}

/** `place` is a byte or a line. */
export function outOfStepError(name: string, frame: number, place: string, { problem }: Misfit): HtpaError {
  return htpaError(
    'damaged-recording',
    `${name} is out of step at frame ${frame}, ${place}: ${problem}.`,
    frame === 0
      ? 'It is from another model, or it lost or gained bytes, as when copied in text mode.'
      : `It lost or gained bytes, as when copied in text mode. "htpa convert --skip-damaged" keeps the ${count(frame, 'frame')} before.`,
  );
}

/** Nothing marks where a later frame starts, so skipping the damage means ending there. */
export function endsAtDamage(error: HtpaError | undefined, { skipDamaged, warn }: ReadOptions): boolean {
  if (!error) return false;
  if (!skipDamaged) throw error;
  warn(error.code, `${error.message} That frame and the rest are left out.`);
  return true;
}

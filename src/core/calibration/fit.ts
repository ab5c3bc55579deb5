// Whether a calibration is that of the sensor that took some frames.
import { ERASED } from '../bytes.js';
import { pixC, thermalDrift } from '../engine/formulas.js';
import { readingsFault } from '../engine/smoother.js';
import type { SensorFrame } from '../engine/source.js';
import { inDisplayUnit } from '../engine/units.js';
import { offsetIndex, pointAt } from '../models/geometry.js';
import type { Memory } from '../models/model.js';
import { mean, median } from '../statistics.js';
import { ambientOf, type Calibration } from './calibration.js';
import { fieldBytes, readField } from './fields.js';

/** Real recordings agree with their own calibration to a few dK. */
const MOST_AMBIENT_DISAGREEMENT_DK = 15;
/** A stranger's calibration adds its pattern to the sensor's, which makes it √2 as strong. */
const MOST_ROUGHENING = 1.2;
/** More pixels than this make a median no surer, and the start slower. */
const MOST_PIXELS = 2400;
/** Among so few pixels, a busy scene moves a median by as much as a stranger's pattern does, and can hide that pattern. */
export const FEW_PIXELS = 256;
const LEAST_WORDS_TO_JUDGE = 16;

export function ambientDisagreement(computedDk: number, recordedDk: number | null): string | undefined {
  if (recordedDk === null || !(Math.abs(computedDk - recordedDk) > MOST_AMBIENT_DISAGREEMENT_DK)) return undefined;
  return `the calibration gives an ambient of ${inDisplayUnit(computedDk)}, but ${inDisplayUnit(recordedDk)} was recorded`;
}

interface Terms {
  /** The words of a frame, less their electrical offsets. */
  words: Float64Array;
  /** The offsets that the calibration expects in them. */
  expected: Float64Array;
  /** Both over each pixel's sensitivity, whose own pattern would otherwise grow with the heat of the scene. */
  signal: Float64Array;
  pattern: Float64Array;
}

function termsOf(calibration: Calibration, { pixels, offsets, ptat }: SensorFrame, shift = 0): Terms {
  const { model, thGrad, thOffset } = calibration;
  const drift = thermalDrift(calibration, mean(ptat));
  const offsetOf = (pixel: number): number => offsets[offsetIndex(model, pointAt(model, pixel))];
  const words = Float64Array.from(pixels.subarray(0, MOST_PIXELS), (word, i) => word - offsetOf(i));
  const sensitivities = words.map((_, i) => pixC(calibration, i - shift));
  const usual = median(sensitivities);
  const expected = words.map((_, i) => thOffset[i - shift] + thGrad[i - shift] * drift);
  const [signal, pattern] = [words, expected].map((each) => each.map((word, i) => (word * usual) / sensitivities[i]));
  return { words, expected, signal, pattern };
}

function step(values: ArrayLike<number>): number {
  return median(Array.from({ length: values.length - 1 }, (_, i) => Math.abs(values[i + 1] - values[i])));
}

/** The right calibration takes each pixel's own offset away, so the image gets smoother whatever the scene. */
function roughens(calibration: Calibration, frame: SensorFrame): boolean {
  const { words, expected, signal, pattern } = termsOf(calibration, frame);
  // Frames without a pattern of their own are a dead sensor's, or made up: they speak against no calibration.
  if (!(step(frame.pixels.subarray(0, MOST_PIXELS)) > 0 && step(words) > step(pattern) / 3)) return false;
  // Below a slope of a half, removing the pattern adds more roughness than it takes away.
  if (signal.length <= FEW_PIXELS)
    return [slopeOf(words, expected), slopeOf(signal, pattern)].every(
      ({ slope, error }) => slope < 0.5 && slope + 7 * error < 1,
    );
  // Where the pattern is most of the roughness, it is enough that removing it does not help.
  const mustSmooth = step(pattern) > 0.7 * step(signal);
  const most = Math.min((mustSmooth ? 1 : MOST_ROUGHENING) * step(signal), MOST_ROUGHENING * step(words));
  return step(signal.map((value, i) => value - pattern[i])) > most;
}

/** Steps between neighbours follow their own sensor's pattern with a slope of 1, and a stranger's with 0. */
function slopeOf(signal: Float64Array, pattern: Float64Array): { slope: number; error: number } {
  const edge = 8 * Math.max(step(pattern), step(signal));
  let [count, both, ofPattern, ofSignal] = [0, 0, 0, 0];
  for (let i = 1; i < signal.length; i++) {
    const [expected, found] = [pattern[i] - pattern[i - 1], signal[i] - signal[i - 1]];
    if (Math.max(Math.abs(expected), Math.abs(found)) > edge) continue;
    count++;
    both += expected * found;
    ofPattern += expected ** 2;
    ofSignal += found ** 2;
  }
  return { slope: both / ofPattern, error: Math.sqrt(ofSignal / ofPattern / count) };
}

function surelyIgnores(signal: Float64Array, pattern: Float64Array): boolean {
  const { slope, error } = slopeOf(signal, pattern);
  return step(signal) > 0 && slope + 4 * error < 0.5;
}

/**
 * Whether the frame surely lacks the calibration's pattern, even one too faint to roughen the image. A hot scene can hide
 * it in the words, and a lens's dim edge in the signal, so it must be missing from both.
 */
export function lacksPattern(calibration: Calibration, frame: SensorFrame): boolean {
  const { words, expected, signal, pattern } = termsOf(calibration, frame);
  return surelyIgnores(words, expected) && surelyIgnores(signal, pattern);
}

/** Whether each word of the frame is really that of the pixel `shift` places before it. */
export function fitsBetterShifted(calibration: Calibration, frame: SensorFrame, shift: number): boolean {
  const roughnessAt = (by: number): number => {
    const { pattern, signal } = termsOf(calibration, frame, by);
    return step(signal.map((value, i) => value - pattern[i]));
  };
  return MOST_ROUGHENING * roughnessAt(shift) < roughnessAt(0);
}

/** What in a frame gives a stranger's calibration away, if anything. */
export function misfitOf(calibration: Calibration, frame: SensorFrame): string | undefined {
  if (readingsFault(frame, calibration.model)) return undefined;
  return (
    ambientDisagreement(ambientOf(calibration, mean(frame.ptat)), frame.ambient) ??
    (roughens(calibration, frame)
      ? "the calibration makes the image rougher, where the sensor's own makes it smooth"
      : undefined)
  );
}

/** Whether `damaged` can be what erasing has left of `backup`, going by its ID and its sensitivities. */
export function isPartlyErasedCopyOf(damaged: Memory, backup: Memory): boolean {
  const { deviceId, pij } = backup.model.fields;
  if (!deviceId || !pij) return false;
  const id = fieldBytes(backup.bytes, deviceId);
  if (!fieldBytes(damaged.bytes, deviceId).every((byte, i) => byte === id[i] || byte === ERASED)) return false;
  const [left, whole] = [damaged, backup].map(({ bytes }) => readField(bytes, pij));
  const intact = [...left.keys()].filter((i) => left[i] !== 0xffff && left[i] !== 0);
  return intact.length < LEAST_WORDS_TO_JUDGE || intact.filter((i) => left[i] === whole[i]).length > intact.length / 2;
}

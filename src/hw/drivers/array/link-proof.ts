// Shows that an array answers, in ways that noise cannot imitate. No memory command is safe without this.
import type { ArrayModel } from '../../../core/models/model.js';
import { within } from '../../../core/statistics.js';
import { replaysBefore } from '../../transports/bus.js';
import { COMMAND, CONFIG, END_OF_CONVERSION, type ArrayPort } from './array-port.js';

/** As many ones as zeros, so noise of any density matches them once in 2^96 tries at best. */
const ECHO_SERIES = Array.from('05273614725036410426153770615243', (digit) => {
  const value = Number(digit);
  return (value & 1 ? CONFIG.blind : 0) | ((value >> 1) << CONFIG.blockShift);
});

/** Well over the slowest conversion. One EOC cannot be trusted yet, and data must not be read before the true one. */
const SURE_CONVERSION_MS = 200;
/** Polls of EOC. Noise of any density gives these once in 2^32 tries at best. */
const CLEAN_EDGE = '0'.repeat(16) + '1'.repeat(16);
const POLL_MS = 0.2;
const FULL_RESOLUTION = 12;
const SAMPLE = { words: 64, leastAgreeing: 58, leastDistinct: 8, mostDifference: 512 };
const MID_SCALE = [0x1000, 0xf000] as const;

/** By BLIND and the two low bits of BLOCK, as far as the model has those. */
function echoes(port: ArrayPort, { blocksPerHalf }: ArrayModel): boolean {
  const bits = CONFIG.blind | ((Math.min(blocksPerHalf, 4) - 1) << CONFIG.blockShift);
  return ECHO_SERIES.every((config) => {
    port.configure(config & bits);
    return (port.status() & bits) === (config & bits);
  });
}

/** Ends at a clean edge of EOC, or else when any conversion is over. */
function awaitUnprovenConversion(port: ArrayPort, startedAt: number): void {
  const { bus } = port;
  // Older traces have a wait here, and no poll.
  if (replaysBefore(3, bus)) return;
  for (let seen = ''; !seen.endsWith(CLEAN_EDGE) && bus.now() < startedAt + SURE_CONVERSION_MS; bus.sleep(POLL_MS))
    seen += port.status() & END_OF_CONVERSION;
}

/** Electrical offsets, which no scene can change or saturate. */
function sampleOffsets(port: ArrayPort): number[] {
  awaitUnprovenConversion(port, port.start(CONFIG.blind));
  if (!(port.status() & END_OF_CONVERSION)) return [];
  const { data, read } = port.reader(COMMAND.readTop, 2 * SAMPLE.words);
  return read() ? Array.from({ length: SAMPLE.words }, (_, i) => data.readUInt16BE(2 * i)) : [];
}

/** For a revision whose status byte does not repeat the configuration. */
function convertsAlike(port: ArrayPort): boolean {
  port.writeTrim(0, FULL_RESOLUTION);
  const [first, second] = [sampleOffsets(port), sampleOffsets(port)];
  const agreeing = first.filter(
    (word, i) => within(word, MID_SCALE) && Math.abs(word - second[i]) <= SAMPLE.mostDifference,
  );
  return agreeing.length >= SAMPLE.leastAgreeing && new Set(agreeing).size >= SAMPLE.leastDistinct;
}

function symptomOf(port: ArrayPort): string {
  const seen = new Set(Array.from({ length: 256 }, () => port.status()));
  if (seen.size === 1 && seen.has(0xff)) return port.faultTexts.high;
  if (seen.size === 1 && seen.has(0)) return port.faultTexts.low;
  return port.faultTexts.noise;
}

/** Uses only commands that every revision has, and leaves the array asleep. */
export function proveLink(port: ArrayPort, model: ArrayModel): void {
  port.wake();
  if (port.bus.replayedVersion !== 1) {
    // One flipped bit spoils a series, so a noisy link gets a second one.
    if (!echoes(port, model) && !echoes(port, model) && !convertsAlike(port)) throw port.silenceError(symptomOf(port));
    port.hasAnswered = true;
  }
  port.awaitConversion(port.start(0));
  port.hasAnswered = true;
  port.rest();
}

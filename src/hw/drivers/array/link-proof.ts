// Shows that an array answers, in ways that noise cannot imitate. No memory command is safe without this.
import { within } from '../../../core/statistics.js';
import { COMMAND, CONFIG, END_OF_CONVERSION, type ArrayPort } from './array-port.js';

/** BLIND and the two low bits of BLOCK: every model has four blocks. */
const ECHO_BITS = CONFIG.blind | (3 << CONFIG.blockShift);
/** As many ones as zeros, so noise of any density matches them once in 2^96 tries at best. */
const ECHO_SERIES = Array.from('05273614725036410426153770615243', (digit) => {
  const value = Number(digit);
  return (value & 1 ? CONFIG.blind : 0) | ((value >> 1) << CONFIG.blockShift);
});

/** Well over the slowest conversion. EOC cannot be trusted yet, and data must not be read before it. */
const SURE_CONVERSION_MS = 200;
const FULL_RESOLUTION = 12;
const SAMPLE = { words: 64, leastAgreeing: 58, leastDistinct: 8, mostDifference: 512 };
const MID_SCALE = [0x1000, 0xf000] as const;

function echoes(port: ArrayPort): boolean {
  return ECHO_SERIES.every((config) => {
    port.configure(config);
    return (port.status() & ECHO_BITS) === config;
  });
}

/** Electrical offsets, which no scene can change or saturate. */
function sampleOffsets(port: ArrayPort): number[] {
  port.start(CONFIG.blind);
  port.bus.sleep(SURE_CONVERSION_MS);
  if (!(port.status() & END_OF_CONVERSION)) return [];
  const rx = Buffer.alloc(1 + 2 * SAMPLE.words);
  port.transfer(Buffer.alloc(rx.length).fill(COMMAND.readTop, 0, 1), rx);
  return Array.from({ length: SAMPLE.words }, (_, i) => rx.readUInt16BE(1 + 2 * i));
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
  if (seen.size === 1 && seen.has(0xff)) return 'MISO is stuck high, so every byte reads 0xFF';
  if (seen.size === 1 && seen.has(0)) return 'MISO is stuck low or not connected, so every byte reads 0x00';
  return 'MISO carries only noise, as it does when its wire is open';
}

/** Uses only commands that every revision has, and leaves the array asleep. */
export function proveLink(port: ArrayPort): void {
  port.wake();
  if (!port.bus.replaysVersion1) {
    // One flipped bit spoils a series, so a noisy link gets a second one.
    if (!echoes(port) && !echoes(port) && !convertsAlike(port)) throw port.silenceError(symptomOf(port));
    port.hasAnswered = true;
  }
  port.awaitConversion(port.start(0));
  port.hasAnswered = true;
  port.rest();
}

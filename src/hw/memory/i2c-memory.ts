import { ERASED } from '../../core/bytes.js';
import { isMostlyPlausible } from '../../core/calibration/identify.js';
import { htpaError } from '../../core/errors.js';
import { ARRAY_MODELS } from '../../core/models/catalog.js';
import { HEADER_SIZE } from '../../core/models/layouts.js';
import { CHIP_NAMES, type ArrayModel, type Model } from '../../core/models/model.js';
import { replaysBefore, tryTransfer, type Bus } from '../transports/bus.js';
import type { MemoryChip } from './chip.js';
import { chunkAddresses } from './stable-read.js';

const PAGE = 32;
/** The bytes of one read. A slow bridge gives up on the most, so each read that breaks off halves them. */
const READ = { most: 256, least: 32 };
/** A 24AA64 does not acknowledge for 5 ms after a write. */
const DEADLINE_MS = 50;
const RETRY_MS = 1;
/** What Heimann's sketches wait after each activation, erase and write while they write a word memory. */
const SETTLING_MS = 6;
/** Not here, and never sent: 04 and 05, which erase and write whole blocks. */
const WORDS = {
  standBy: 0x00,
  activate: 0x01,
  erase: 0x02,
  write: 0x03,
  fetch: 0x06,
  address: 0x09,
  data: 0x0a,
  read: 0x0b,
};

/** Runs a sequence of transfers from its start until none of them breaks off. */
type Retry = (sequence: (send: Send) => Buffer | undefined, pauseMs?: number) => Buffer;
type Send = (bytes: number[], answerLength?: number) => Buffer | undefined;

function withRetries(model: ArrayModel, bus: Bus, hz: number): Retry {
  let hasAnswered = false;
  const send: Send = (bytes, answerLength = 0) => {
    const rx = Buffer.alloc(answerLength);
    return tryTransfer(bus, 'memory', Buffer.from(bytes), rx, hz) ? rx : undefined;
  };
  return (sequence, pauseMs = RETRY_MS) => {
    // Tries are counted, not timed, so that a process that was held up still gets them all.
    for (let waited = 0; waited <= DEADLINE_MS; waited += pauseMs, bus.sleep(pauseMs)) {
      const answer = sequence(send);
      hasAnswered ||= answer !== undefined;
      if (answer) return answer;
    }
    if (hasAnswered)
      throw htpaError(
        'no-memory',
        'The memory answered at first, and then stopped acknowledging.',
        'Look for a loose contact, and check the supply.',
      );
    const others = ARRAY_MODELS.filter(({ wire, chip }) => wire.bus === 'i2c' && chip !== model.chip);
    throw htpaError(
      'no-memory',
      `The array answers, but no ${CHIP_NAMES[model.chip]} does, as a ${model.name} should have. Nothing was changed.`,
      `It may be a ${others.map(({ name }) => name).join(' or ')}. Check --model against the order code.`,
    );
  };
}

/** Microchip 24AA64. Nothing protects it: any byte after the address is written. */
function eeprom24(retry: Retry, bus: Bus): MemoryChip {
  let longest = READ.most;
  /** It may give fewer bytes than are wanted. */
  const readPiece = (address: number, wanted: number): Buffer =>
    retry((send) => {
      const length = Math.min(wanted, longest);
      const piece = send([address >> 8, address & 0xff], length);
      if (!piece && length > READ.least && !replaysBefore(3, bus)) longest /= 2;
      return piece;
    });
  const write = (address: number, data: Iterable<number>): void => {
    retry((send) => send([address >> 8, address & 0xff, ...data]));
    readPiece(address, 1);
  };
  return {
    read(address, length) {
      let bytes = Buffer.of();
      while (bytes.length < length)
        bytes = Buffer.concat([bytes, readPiece(address + bytes.length, length - bytes.length)]);
      return bytes;
    },
    writer: {
      unitSize: PAGE,
      overwriteValue: ERASED,
      writeByte: (address, value) => write(address, [value]),
      writeUnit: (address, _, wanted) => write(address, wanted),
    },
  };
}

/**
 * The memory inside the small arrays. It has no datasheet, so each word gets all that Heimann's sketches send. The
 * 8x8d's has so few words that one byte addresses them.
 */
function wordMemory({ chipSize }: Model, retry: Retry, bus: Bus): MemoryChip {
  /** Those activate once for a whole read, and never again for a retry. */
  const isOldTrace = replaysBefore(3, bus);
  /** A write ends as the next must begin, with an activation and its wait. */
  let followsWrite = false;
  const point = (send: Send, address: number): Buffer | undefined =>
    send([WORDS.address, ...(chipSize > 0x200 ? [address >> 9] : []), (address >> 1) & 0xff]);
  /** A command that seems to have broken off may have arrived, so the wait is kept then too. */
  const slowly = (send: Send, byte: number): Buffer | undefined => {
    const answer = send([byte]);
    bus.sleep(SETTLING_MS);
    return answer;
  };
  const command = (byte: number): Buffer => retry((send) => send([byte]));
  const read = (address: number, length: number): Buffer => {
    followsWrite = false;
    if (isOldTrace) command(WORDS.activate);
    const words = chunkAddresses(length, 2).map((at) =>
      retry((send) => {
        const power = (byte: number): Buffer | undefined => (isOldTrace ? Buffer.of() : send([byte]));
        const word = power(WORDS.activate) && point(send, address + at) && send([WORDS.fetch]) && send([WORDS.read], 2);
        return word && power(WORDS.standBy) && word;
      }),
    );
    if (isOldTrace) command(WORDS.standBy);
    return Buffer.concat(words);
  };
  const writeWord = (address: number, word: Uint8Array): void => {
    if (isOldTrace) command(WORDS.activate);
    retry((send) => {
      const isActive = isOldTrace || followsWrite || slowly(send, WORDS.activate);
      followsWrite = false;
      if (!isActive || !point(send, address)) return undefined;
      return slowly(send, WORDS.erase) && send([WORDS.data, ...word]) && slowly(send, WORDS.write);
    }, SETTLING_MS);
    retry((send) => slowly(send, WORDS.activate), SETTLING_MS);
    followsWrite = true;
  };
  return {
    read,
    writer: {
      unitSize: 2,
      overwriteValue: ERASED,
      // A cut can lose the other byte of the seal's word, too. The memory fails verification then as well.
      writeByte: (address, value) =>
        writeWord(address & ~1, read(address & ~1, 2).fill(value, address & 1, (address & 1) + 1)),
      writeUnit: (address, _, wanted) => writeWord(address, wanted),
    },
  };
}

/** Call only once the array has answered. Nothing goes to any other address than the named model's. */
export function connectI2cMemory(model: ArrayModel, bus: Bus, hz: number): MemoryChip {
  const retry = withRetries(model, bus, hz);
  if (model.chip === '24aa64') {
    const chip = eeprom24(retry, bus);
    chip.read(0, 1);
    return chip;
  }
  // An address of the wrong length reads nonsense, and a write with it would land anywhere.
  const makesSense = (as: Model): boolean =>
    isMostlyPlausible({ model: as, bytes: wordMemory(as, retry, bus).read(0, HEADER_SIZE) });
  const chip = wordMemory(model, retry, bus);
  if (makesSense(model)) return chip;
  const other = ARRAY_MODELS.find((each) => each.chip === model.chip && each.chipSize !== model.chipSize);
  if (other && makesSense(other))
    throw htpaError(
      'wrong-model',
      `This is not a ${model.name}: its memory answers as that of a ${other.name}. Nothing was changed.`,
      'Check the order code, and name that model.',
    );
  return {
    read: (address, length) => chip.read(address, length),
    whyUnwritable: 'its header is not plausible, so nothing shows that this is the right model',
  };
}

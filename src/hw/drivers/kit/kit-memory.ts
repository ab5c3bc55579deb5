// A kit sends its memory with no index, length or checksum. A loss shows only in the total, and a swap not at all.
import { runsWhere } from '../../../core/bytes.js';
import { mean } from '../../../core/statistics.js';
import type { MemoryTask } from '../../sensor.js';
import { silentKitError, type Conversation } from './conversation.js';
import { isAnswer, isBindAnswer } from './protocol.js';

const VOTES = 3;
/** Once reads have disagreed: the same swap can come up often, but not in three reads of four. */
const DISPUTED = { leastReads: 12, orderMargin: 0.5 };
/** An odd length is the firmware's, and not the network's, if this many reads all have it. */
const UNANIMOUS_READS = 6;
const MOST_EMPTY_READS = 4;
const PATIENCE_MS = 15_000;
/** How much silence ends a read. */
const SILENCE_MS = { afterEndMark: 10, afterEarlyEndMark: 300, withoutEndMark: 1000, whileBusy: 3000 };

export const NO_MEMORY = 'its firmware does not send its memory';

export interface KitMemoryPlan {
  size: number;
  /** Known of Heimann's sketches: they send all of the memory before they look at the next command. */
  worksInOrder: boolean;
}

/** Datagrams as Latin-1 text, which compares by content. */
type Read = string[];

/** Erased pieces are alike by nature, so only the others can be told from their own repeats. */
function isDistinct(piece: string): boolean {
  return piece !== piece.charAt(0).repeat(piece.length);
}

function lengthOf(read: Read): number {
  return read.reduce((sum, { length }) => sum + length, 0);
}

/** The answer to a bind, sent right behind the request, serves as the end mark that the memory lacks. */
async function readOnce(conversation: Conversation, { size, worksInOrder }: KitMemoryPlan): Promise<Read> {
  const read: Read = [];
  let [heardAt, length, markAt] = [performance.now(), 0, NaN];
  const stop = conversation.listen((data, time) => {
    if (isBindAnswer(data)) markAt = read.length;
    else if (isAnswer(data)) return;
    else {
      read.push(data.toString('latin1'));
      length += data.length;
    }
    heardAt = time;
  });
  const silenceNeeded = (): number => {
    if (markAt !== read.length)
      return SILENCE_MS[Number.isNaN(markAt) && length < size ? 'whileBusy' : 'withoutEndMark'];
    if (worksInOrder || length >= size) return SILENCE_MS.afterEndMark;
    return length > 0 ? SILENCE_MS.afterEarlyEndMark : SILENCE_MS.withoutEndMark;
  };
  conversation.send('memory');
  conversation.send('bind');
  // So much is a stream of frames, and would never fall silent.
  await conversation.until(() => performance.now() - heardAt > silenceNeeded() || length > 4 * size).finally(stop);
  if (Number.isNaN(markAt) && !(await conversation.bindAfter())) throw silentKitError();
  return read;
}

function withoutRepeats(read: Read): Read {
  return read.filter((piece, i) => piece !== read[i - 1] || !isDistinct(piece));
}

/** Some firmware reads on past the end of the memory, where it wraps round, and some sends all of it twice. */
function wrapsRound(content: string, size: number): boolean {
  return content.length > size && content.startsWith(content.slice(size));
}

/** A repeat among erased pieces makes a read too long. With one such stretch, it is plain where. */
function withoutSurplus(read: Read, size: number): Read {
  const stretches = runsWhere(0, read.length, (i) => !isDistinct(read[i]) && read[i].length === read[0].length);
  const surplus = (lengthOf(read) - size) / read[0].length;
  const [only] = stretches;
  return stretches.length === 1 && Number.isInteger(surplus) && surplus > 0 && surplus < only.length
    ? read.toSpliced(only.start, surplus)
    : read;
}

/** It has every piece that was ever seen, and each pair of them in the order that most reads have. */
function agreesWithAll(read: Read, reads: Read[]): boolean {
  const pieces = read.filter(isDistinct);
  const own = new Set(pieces);
  if (reads.some((other) => other.some((piece) => isDistinct(piece) && !own.has(piece)))) return false;
  const marks = read.filter((piece, i) => piece !== read[i - 1] && piece !== '');
  const once = (piece: string): boolean => marks.indexOf(piece) === marks.lastIndexOf(piece);
  return marks.slice(1).every((piece, i) => {
    if (!once(piece) || !once(marks[i])) return true;
    const orders = reads
      .filter((other) => other.includes(piece) && other.includes(marks[i]))
      .map((other) => Math.sign(other.indexOf(piece) - other.indexOf(marks[i])));
    return mean(orders) > DISPUTED.orderMargin;
  });
}

/** The whole memory, or why there is none. */
export async function readKitMemory(
  conversation: Conversation,
  plan: KitMemoryPlan,
  { onProgress, isKnown }: MemoryTask,
): Promise<Uint8Array | string> {
  const { size } = plan;
  const [reads, votes] = [[] as Read[], new Map<string, number>()];
  const deadline = performance.now() + PATIENCE_MS;
  let [empty, networkRepeats] = [0, false];
  // A slow kit gets as many reads as a dispute needs, however long they take.
  while (performance.now() < deadline || reads.length + empty < DISPUTED.leastReads) {
    const received = await readOnce(conversation, plan);
    if (received.length === 0) {
      if (++empty >= MOST_EMPTY_READS + conversation.repeats && reads.length === 0) return NO_MEMORY;
      continue;
    }
    let read = withoutRepeats(received);
    networkRepeats ||= read.length < received.length;
    const wraps = wrapsRound(read.join(''), size);
    if (networkRepeats && !wraps) read = withoutSurplus(read, size);
    const content = read.join('').slice(0, wraps ? size : undefined);
    const count = (votes.get(content) ?? 0) + 1;
    reads.push(read);
    votes.set(content, count);
    onProgress?.('Reading the memory, pass', reads.length);
    const bytes = new Uint8Array(Buffer.from(content.slice(0, size), 'latin1'));
    if (bytes.length === size && isKnown?.(bytes)) return bytes;
    const rival = Math.max(0, ...[...votes].map(([other, n]) => (other !== content && other.length === size ? n : 0)));
    if (rival > 0 && reads.length < DISPUTED.leastReads) continue;
    if (count < VOTES + rival || !agreesWithAll(read, reads)) continue;
    const isUnanimous = count >= UNANIMOUS_READS && votes.size === 1 && !networkRepeats;
    if (content.length === size || (content.length > size && isUnanimous)) return bytes;
    if (content.length < size / 2 || isUnanimous)
      return `its firmware sends only ${content.length} of the ${size} bytes of its memory`;
  }
  return `the network loses or swaps too much: ${reads.length} reads of its memory did not agree`;
}

// A kit sends its memory with no index, length or checksum. A loss shows only in the total, and a swap not at all.
import { runsWhere } from '../../../core/bytes.js';
import { mean } from '../../../core/statistics.js';
import type { MemoryTask } from '../../sensor.js';
import type { Conversation } from './conversation.js';
import { isAnswer } from './protocol.js';

const VOTES = 3;
/** Once reads have disagreed: the same swap can come up often, but not in three reads of four. */
const DISPUTED = { leastReads: 12, orderMargin: 0.5 };
const MOST_SILENT_READS = 5;
const PATIENCE_MS = { total: 15_000, first: 1000, between: 300, afterAll: 30 };

/** Datagrams as Latin-1 text, which compares by content. */
type Read = string[];

/** Erased pieces are alike by nature, so only the others can be told from their own repeats. */
function isDistinct(piece: string): boolean {
  return piece !== piece.charAt(0).repeat(piece.length);
}

function lengthOf(read: Read): number {
  return read.reduce((sum, { length }) => sum + length, 0);
}

async function readOnce(talk: Conversation, size: number): Promise<Read> {
  const read: Read = [];
  let due = performance.now() + PATIENCE_MS.first;
  const stop = talk.listen((data, time) => {
    if (isAnswer(data)) return;
    const piece = data.toString('latin1');
    if (piece !== read.at(-1) || !isDistinct(piece)) read.push(piece);
    due = time + (lengthOf(read) >= size ? PATIENCE_MS.afterAll : PATIENCE_MS.between);
  });
  talk.link.send('memory');
  // Twice the size is a stream of frames, and would never fall silent.
  await talk.until(() => performance.now() > due || read.length > size / 100).finally(stop);
  return read;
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
  talk: Conversation,
  size: number,
  { onProgress, isKnown }: MemoryTask,
): Promise<Uint8Array | string> {
  const [reads, votes] = [[] as Read[], new Map<string, number>()];
  const deadline = performance.now() + PATIENCE_MS.total;
  for (let silent = 0; performance.now() < deadline;) {
    const received = await readOnce(talk, size);
    if (received.length === 0) {
      if (++silent >= MOST_SILENT_READS && reads.length === 0) return 'its firmware does not send its memory';
      continue;
    }
    const read = withoutSurplus(received, size);
    const content = read.join('');
    const count = (votes.get(content) ?? 0) + 1;
    reads.push(read);
    votes.set(content, count);
    onProgress?.('Reading the memory, pass', reads.length);
    const bytes = new Uint8Array(Buffer.from(content, 'latin1'));
    if (bytes.length === size && isKnown?.(bytes)) return bytes;
    const rival = Math.max(0, ...[...votes].map(([other, n]) => (other !== content && other.length === size ? n : 0)));
    if (rival > 0 && reads.length < DISPUTED.leastReads) continue;
    if (count < VOTES + rival || !agreesWithAll(read, reads)) continue;
    if (content.length === size) return bytes;
    if (content.length < size / 2)
      return `its firmware sends only ${content.length} of the ${size} bytes of its memory`;
  }
  return `the network loses or swaps too much: ${reads.length} reads of its memory did not agree`;
}

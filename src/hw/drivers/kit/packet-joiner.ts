// A frame comes as packets with no frame number, time or checksum.
import { BEACON_MS, BURST_MS, FrameClock } from './frame-clock.js';

export interface JoinedFrame {
  bytes: Buffer;
  /** Of its first packet, in milliseconds. */
  time: number;
  droppedBefore: number;
}

interface Pending extends JoinedFrame {
  /** Counts the first packets of frames. */
  start: number;
  /** By the clock, which also counts frames that lack their first packet. */
  number: number;
  longestPause: number;
  endedAt: number;
  spoilt: boolean;
  /** How many silences had cost frames before it. */
  silences: number;
}

/** How many later frames may show that a pause was ours, and not the kit's. */
const CONFIRMING_FRAMES = 6;

function isCut({ longestPause }: Pending): boolean {
  return longestPause > BEACON_MS / 2;
}

/**
 * Takes a frame only if its packets came in order, in their exact sizes, and in one burst. A script that blocks its
 * thread between frames hides the pauses that this goes by.
 */
export class PacketJoiner {
  private readonly sizes: number[];
  private readonly isIndexed: boolean;
  private readonly pending: Pending[] = [];
  private readonly clock = new FrameClock();
  private starts = 0;
  private current?: Pending;
  private last?: { data: Buffer; index: number; time: number };
  private dropped = 0;
  private silences = 0;
  private lastTaken?: Pending;
  private disorderAt = -Infinity;
  private firstPacketAt = NaN;
  /** With two packets, each frame's end may be running one frame late. Frames wait until this start rules that out. */
  private doubtUntil = 0;

  constructor(
    private readonly frameBytes: number,
    private readonly payload: number,
  ) {
    const count = Math.ceil(frameBytes / payload);
    this.isIndexed = count > 2;
    this.sizes = Array.from(
      { length: count },
      (_, i) => Math.min(payload, frameBytes - i * payload) + Number(this.isIndexed),
    );
  }

  /** False for a datagram that is no part of a frame. */
  add(data: Buffer, time: number): boolean {
    const { last, sizes } = this;
    const index = this.isIndexed ? data[0] - 1 : sizes.indexOf(data.length);
    if (sizes[index] !== data.length) return false;
    const isRepeat = last?.data.equals(data) && time - last.time < BURST_MS;
    if (isRepeat) return true;
    this.last = { data, index, time };
    if (!last) this.firstPacketAt = time;
    if (!last || index <= last.index) this.noteLost(this.clock.add(time));
    if (index === 0) this.begin(time, last);
    else if (!this.current || last?.index !== index - 1) this.breakOff(index, last?.index, time);
    const { current } = this;
    if (!current) return true;
    data.copy(current.bytes, index * this.payload, Number(this.isIndexed));
    current.longestPause = Math.max(current.longestPause, time - current.endedAt);
    current.endedAt = time;
    if (index < sizes.length - 1) return true;
    this.pending.push({ ...current, droppedBefore: this.dropped });
    [this.current, this.dropped] = [undefined, 0];
    return true;
  }

  /** Frames wait here while nobody takes them. */
  keepNewest(count: number): void {
    while (this.pending.length > count) this.dropFirst(1);
  }

  /** The next frame that is known to be whole. */
  take(now: number): JoinedFrame | undefined {
    for (let frame = this.pending.at(0); frame; frame = this.pending.at(0)) {
      // A packet that is out of place may follow at once.
      if (frame.start === this.starts && now - frame.endedAt < BURST_MS) return undefined;
      if (!frame.spoilt && this.starts < this.doubtUntil && frame.start >= this.doubtUntil - CONFIRMING_FRAMES)
        return undefined;
      const isSpliced = frame.spoilt || this.isSpliced(frame, now);
      if (isSpliced === undefined) return undefined;
      if (!isSpliced) return this.takeFirst(frame);
      this.dropFirst(frame.spoilt ? 1 : 2);
    }
    return undefined;
  }

  /**
   * Losing as many packets in a row as a frame has joins two frames with perfect indexes. That leaves a pause inside the
   * frame, and every later frame a period late. After a pause of our own they catch up. Undefined until that is known.
   */
  private isSpliced(frame: Pending, now: number): boolean | undefined {
    const [{ longestPause, start, time }, { clock }] = [frame, this];
    const { period } = clock;
    if (this.sizes.length === 1) return false;
    if (clock.isBatched) return this.isSplicedInBatches(frame, now);
    if (longestPause < BURST_MS || longestPause < period / 2) return false;
    if (Number.isNaN(period)) return undefined;
    for (const [i, later] of this.pending.slice(1).entries()) {
      if (later.start !== start + i + 1 || later.spoilt) return true;
      if (later.longestPause < period / 2 && later.time - time < (i + 1.5) * period) return false;
    }
    return this.starts - start >= CONFIRMING_FRAMES || undefined;
  }

  /** A beacon can cut a whole frame in two, and where frames share batches a spliced one may have no pause. */
  private isSplicedInBatches(frame: Pending, now: number): boolean | undefined {
    const { clock } = this;
    if (!isCut(frame) && !clock.sharesBatches) return clock.count < 3 ? undefined : false;
    // The first batches have too little before them to be cleared soon, so the stream begins after them.
    if (clock.sharesBatches && frame.time - this.firstPacketAt < 1.5 * BEACON_MS) return true;
    // Disorder can miscount frames, and the count is all that could clear a pause.
    if (isCut(frame) && this.disorderAt > frame.time - 2 * BEACON_MS) return true;
    const loss = clock.lossAt(frame, isCut(frame), now);
    if (loss !== 'unclear') return loss;
    // Where the kit is just slower than the beacons, they cut several frames in a row.
    const isInRow = !clock.sharesBatches && [this.lastTaken, this.pending.at(1)].some((other) => other && isCut(other));
    return isCut(frame) && !isInRow;
  }

  private noteLost(frames: number): void {
    if (frames === 0) return;
    this.dropped += frames;
    this.silences++;
    // The frames that could have cleared a pause are gone.
    for (const frame of this.pending) frame.spoilt ||= frame.longestPause >= this.clock.period / 2;
    this.lastTaken = undefined;
  }

  private begin(time: number, last: PacketJoiner['last']): void {
    const lackedItsEnd = this.current !== undefined;
    if (lackedItsEnd) [this.dropped, this.disorderAt] = [this.dropped + 1, time];
    // With two packets, the end that was missing can come late and pass for the end of this frame or the next.
    if (this.sizes.length === 2 && last?.index === 0) {
      this.spoilDoubted();
      this.doubtUntil = this.starts + 1 + CONFIRMING_FRAMES;
    }
    const isInDoubt = this.starts + 1 < this.doubtUntil - CONFIRMING_FRAMES + 2;
    // A start behind a stray end may belong before it, and in a batch no pause would show that.
    const mayBeLate = this.sizes.length === 2 && this.clock.isBatched && last?.time === this.disorderAt;
    const spoilt = isInDoubt || mayBeLate;
    const bytes = Buffer.allocUnsafeSlow(this.frameBytes);
    const [start, number, silences] = [++this.starts, this.clock.count, this.silences];
    this.current = { bytes, time, endedAt: time, longestPause: 0, start, number, droppedBefore: 0, spoilt, silences };
  }

  private breakOff(index: number, lastIndex: number | undefined, time: number): void {
    const newest = this.pending.at(-1);
    this.disorderAt = time;
    this.spoilDoubted();
    if (!this.current && newest && lastIndex === index && time - newest.endedAt < BURST_MS) newest.spoilt = true;
    else if (this.current ?? lastIndex === this.sizes.length - 1) this.dropped++;
    this.current = undefined;
  }

  /** Disorder can count one frame twice, but no more were lost than there was time for. */
  private takeFirst(frame: Pending): JoinedFrame {
    const { isBatched, period } = this.clock;
    // Frames from before a silence may have come only at its end, so their times say nothing of its length.
    const since = this.lastTaken?.silences === frame.silences ? this.lastTaken.time : NaN;
    const elapsed = frame.time - since + (isBatched ? BEACON_MS : 0);
    const room = Math.max(1, Math.round(elapsed / period) - 1) || Infinity;
    this.lastTaken = this.pending.shift();
    return { ...frame, droppedBefore: Math.min(frame.droppedBefore, room) };
  }

  private spoilDoubted(): void {
    if (this.starts > this.doubtUntil) return;
    for (const frame of this.pending) frame.spoilt ||= frame.start >= this.doubtUntil - CONFIRMING_FRAMES;
  }

  private dropFirst(frames: number): void {
    const lost = (this.pending.shift()?.droppedBefore ?? 0) + frames;
    if (this.pending.length > 0) this.pending[0].droppedBefore += lost;
    else this.dropped += lost;
  }
}

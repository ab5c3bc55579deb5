// A frame comes as packets with no frame number, time or checksum.
import { quantile } from '../../../core/statistics.js';

export interface JoinedFrame {
  bytes: Buffer;
  /** Of its first packet, in milliseconds. */
  time: number;
  droppedBefore: number;
}

interface Pending extends JoinedFrame {
  /** Counts the first packets of frames. */
  start: number;
  longestPause: number;
  endedAt: number;
  spoilt: boolean;
}

const KEPT_STARTS = 16;
/** Within one burst: shorter than any frame period. */
const BURST_MS = 3;
/** How many later frames may show that a pause was ours, and not the kit's. */
const WITNESSES = 6;

/** Takes a frame only if its packets came in order, in their exact sizes, and in one burst. */
export class PacketJoiner {
  private readonly sizes: number[];
  private readonly isIndexed: boolean;
  private readonly pending: Pending[] = [];
  private startTimes: number[] = [];
  private starts = 0;
  private current?: Pending;
  private last?: { data: Buffer; index: number; time: number };
  private dropped = 0;
  private lastTakenAt = NaN;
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
    if (index === 0) this.begin(time, last?.index);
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

  /** The frames that were lost while nothing came. */
  noteSilence(milliseconds: number): void {
    const lost = Math.round(milliseconds / this.period) - 1;
    // A slow kit is silent between any two frames.
    if (!(lost > 0)) return;
    this.dropped += lost;
    this.startTimes = [];
    for (const frame of this.pending) frame.spoilt ||= frame.longestPause >= BURST_MS;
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
      if (!frame.spoilt && this.starts < this.doubtUntil && frame.start >= this.doubtUntil - WITNESSES)
        return undefined;
      const isSpliced = frame.spoilt || this.isSpliced(frame);
      if (isSpliced === undefined) return undefined;
      if (!isSpliced) return this.takeFirst(frame);
      this.dropFirst(frame.spoilt ? 1 : 2);
    }
    return undefined;
  }

  private get period(): number {
    const { startTimes } = this;
    return startTimes.length < 4
      ? NaN
      : quantile(
          startTimes.slice(1).map((time, i) => time - startTimes[i]),
          0.5,
        );
  }

  /**
   * Losing as many packets in a row as a frame has joins two frames with perfect indexes. That leaves a pause inside the
   * frame, and every later frame a period late. After a pause of our own they catch up. Undefined until that is known.
   */
  private isSpliced({ longestPause, start, time }: Pending): boolean | undefined {
    const { period } = this;
    if (longestPause < BURST_MS || longestPause < period / 2) return false;
    if (Number.isNaN(period)) return undefined;
    for (const [i, later] of this.pending.slice(1).entries()) {
      if (later.start !== start + i + 1 || later.spoilt) return true;
      if (later.longestPause < period / 2 && later.time - time < (i + 1.5) * period) return false;
    }
    return this.starts - start >= WITNESSES || undefined;
  }

  private begin(time: number, lastIndex: number | undefined): void {
    const lackedItsEnd = this.current !== undefined;
    if (lackedItsEnd) this.dropped++;
    this.startTimes = [...this.startTimes.slice(1 - KEPT_STARTS), time];
    // With two packets, the end that was missing can come late and pass for the end of this frame or the next.
    if (this.sizes.length === 2 && lastIndex === 0) {
      this.spoilDoubted();
      this.doubtUntil = this.starts + 1 + WITNESSES;
    }
    const spoilt = this.doubtUntil > 0 && this.starts + 1 < this.doubtUntil - WITNESSES + 2;
    const bytes = Buffer.allocUnsafeSlow(this.frameBytes);
    this.current = { bytes, time, endedAt: time, longestPause: 0, start: ++this.starts, droppedBefore: 0, spoilt };
  }

  private breakOff(index: number, lastIndex: number | undefined, time: number): void {
    const newest = this.pending.at(-1);
    this.spoilDoubted();
    if (!this.current && newest && lastIndex === index && time - newest.endedAt < BURST_MS) newest.spoilt = true;
    else if (this.current ?? lastIndex === this.sizes.length - 1) this.dropped++;
    this.current = undefined;
  }

  /** Disorder can count one frame twice, but no more were lost than there was time for. */
  private takeFirst(frame: Pending): JoinedFrame {
    const room = Math.max(1, Math.round((frame.time - this.lastTakenAt) / this.period) - 1) || Infinity;
    this.pending.shift();
    this.lastTakenAt = frame.time;
    return { ...frame, droppedBefore: Math.min(frame.droppedBefore, room) };
  }

  private spoilDoubted(): void {
    if (this.starts > this.doubtUntil) return;
    for (const frame of this.pending) frame.spoilt ||= frame.start >= this.doubtUntil - WITNESSES;
  }

  private dropFirst(frames: number): void {
    const lost = (this.pending.shift()?.droppedBefore ?? 0) + frames;
    if (this.pending.length > 0) this.pending[0].droppedBefore += lost;
    else this.dropped += lost;
  }
}

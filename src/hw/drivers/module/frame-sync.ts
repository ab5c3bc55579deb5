// The stream of the HTPA32x31 SPI module: "Serial order of data in stream" in its specification.
import { ambientOf } from '../../../core/calibration/calibration.js';
import type { Header } from '../../../core/calibration/fields.js';
import { isSaturated } from '../../../core/engine/formulas.js';
import { PAUSE_SECONDS } from '../../../core/engine/smoother.js';
import type { SensorFrame, Stage } from '../../../core/engine/source.js';
import { datasetOf } from '../../../core/models/geometry.js';
import { mean, rangeOf } from '../../../core/statistics.js';

export const FRAME_BYTES = 2 * 1056;
const SYNC = 0x789abcde;

/** In bytes from a sync mark: the rest of the frame before it, and then the pixels and offsets of the next. */
const AT = { ambient: 4, ptat: 32, pixels: 64, offsets: 64 + 2 * 992 };
const PTAT_WORDS = 8;
const ROOM_DK = 2982;
const ROW_BYTES = 64;
const HISTORY = 4 * FRAME_BYTES;

interface Mark {
  position: number;
  time: number;
}

/**
 * Cuts a stream into frames. Bytes are lost when the host is late, so only what lies between two sync marks the
 * right distance apart is used. A frame's own ambient and PTAT come after its closing mark; it is held back until
 * the next mark vouches for them, and otherwise takes those from just before its pixels.
 */
export class FrameSync {
  private readonly history = Buffer.alloc(HISTORY);
  /** Bytes seen. */
  position = 0;
  private lastFour = 0;
  /** When the sync words came, by their position. */
  private readonly marks = new Map<number, number>();
  /** It is `doubtful` if it has a blank stretch that the frame before had not. */
  private held?: { frame: SensorFrame; end: number; doubtful: boolean };
  private lastHadStretch = false;
  /** The closing mark of the last good frame; before there is one, the first mark that looks real. */
  private anchor?: Mark;
  private lastTime = Infinity;
  /** Whole frames that were not used, and those lost before them. */
  private missed = 0;

  constructor(
    private readonly header: Pick<Header, 'ptatGradient' | 'ptatOffset'>,
    private readonly stage: Stage,
    readonly frameMs: number,
  ) {}

  /** The bytes of one transfer, and when it was made. */
  pushGroup(bytes: Uint8Array, time: number): SensorFrame | undefined {
    if (time - this.lastTime > 0.9 * this.frameMs) this.onHole(time - this.lastTime);
    this.lastTime = time;
    let frame: SensorFrame | undefined;
    for (let i = 0; i < bytes.length; i++) frame = this.push(bytes[i], time) ?? frame;
    return frame;
  }

  /** `time` becomes the time of a frame that this byte completes. Returns a frame when one is ready. */
  private push(byte: number, time: number): SensorFrame | undefined {
    this.history[this.position++ % HISTORY] = byte;
    this.lastFour = ((this.lastFour << 8) | byte) >>> 0;
    if (this.lastFour === SYNC) this.marks.set(this.position - 4, time);
    // A mark is judged once its trailer has arrived too.
    const end = this.position - AT.pixels;
    const isDue = this.held?.end === end - FRAME_BYTES;
    if (!isDue && !this.marks.has(end)) return undefined;
    const start = end - FRAME_BYTES;
    for (const mark of this.marks.keys()) if (mark < start) this.marks.delete(mark);
    const whole = this.marks.has(start) && this.marks.has(end) && (isDue || this.isBestMark(start, end));
    const ready = isDue ? this.release(whole && this.hasBlankStretch(start)) : undefined;
    if (ready && whole) Object.assign(ready, this.readings(start));
    if (whole && !this.held) this.hold(start, time);
    else if (this.anchor === undefined && this.looksReal(end)) this.anchor = this.markAt(end);
    return ready;
  }

  /** The frame that is being held back, for when the stream has died. */
  get pending(): SensorFrame | undefined {
    return this.held?.doubtful ? undefined : this.held?.frame;
  }

  /** A hole as long as a frame can leave two marks the right distance apart, round the halves of two frames. */
  private onHole(milliseconds: number): void {
    this.marks.clear();
    if (milliseconds > 1000 * PAUSE_SECONDS) this.discardHeld();
  }

  private discardHeld(): void {
    if (this.held) this.missed += 1 + this.held.frame.droppedBefore;
    this.held = undefined;
  }

  private markAt(position: number): Mark {
    return { position, time: this.marks.get(position) ?? NaN };
  }

  /** Lost bytes leave no trace but the time that they took. A whole frame gives the period, whatever MCLK really is. */
  private lostBefore(start: Mark, end: Mark): number {
    const { position, time } = this.anchor ?? start;
    const byTime = (start.time - time) / (end.time - start.time) || 0;
    return Math.round(Math.max(0, byTime, (start.position - position) / FRAME_BYTES));
  }

  /** A hot object stays in view. A blank stretch in one frame alone is a link that dropped out, and tore its ends. */
  private release(nextHasStretch: boolean): SensorFrame | undefined {
    if (this.held?.doubtful && !nextHasStretch) this.discardHeld();
    const { held } = this;
    this.held = undefined;
    return held?.frame;
  }

  private hold(start: number, time: number): void {
    const words = (at: number, length: number): Uint16Array =>
      new Uint16Array(length).map((_, i) => this.word(start + at + 2 * datasetOf(i)));
    const end = this.markAt(start + FRAME_BYTES);
    const frame: SensorFrame = {
      time,
      droppedBefore: this.missed + this.lostBefore(this.markAt(start), end),
      pixels: words(AT.pixels, 992),
      offsets: words(AT.offsets, 32),
      vdd: new Uint16Array(0),
      atc: new Uint16Array(0),
      ...this.readings(start),
    };
    this.missed = 0;
    this.anchor = end;
    const hasStretch = this.hasBlankStretch(start);
    this.held = { frame, end: end.position, doubtful: hasStretch && !this.lastHadStretch };
    this.lastHadStretch = hasStretch;
  }

  private word(at: number): number {
    return (this.history[at % HISTORY] << 8) | this.history[(at + 1) % HISTORY];
  }

  private trailer(mark: number): { ambient: number; ptat: Uint16Array } {
    const ptat = Uint16Array.from({ length: PTAT_WORDS }, (_, i) => this.word(mark + AT.ptat + 4 * i));
    return { ambient: this.word(mark + AT.ambient), ptat };
  }

  private readings(mark: number): Pick<SensorFrame, 'ambient' | 'ptat'> {
    const { ambient, ptat } = this.trailer(mark);
    return { ptat, ambient: this.stage === 'raw' ? null : ambient || null };
  }

  /** How unlike a real trailer the words after a mark are, in dK: there, the PTAT values agree and give the ambient. */
  private misfit(mark: number): number {
    const { ambient, ptat } = this.trailer(mark);
    const { min, max } = rangeOf(ptat);
    const miss = Math.abs(ambientOf(this.header, mean(ptat)) - (this.stage === 'raw' ? ROOM_DK : ambient));
    return Number.isFinite(miss) ? miss + (max - min) * Math.abs(this.header.ptatGradient) : max - min;
  }

  private looksReal(mark: number): boolean {
    return this.misfit(mark) < (this.stage === 'raw' ? 600 : 50);
  }

  /** In a still scene, pixels that spell the sync words recur at the right distance too. */
  private isBestMark(start: number, end: number): boolean {
    const misfit = this.misfit(start);
    return [...this.marks.keys()].every((mark) => mark <= start || mark >= end || this.misfit(mark) > misfit);
  }

  /** A row's worth of pixels that read all zeros or all ones. */
  private hasBlankStretch(start: number): boolean {
    if (this.stage === 'compensated') return false;
    let run = 0;
    for (let at = start + AT.pixels; at < start + AT.offsets && run < ROW_BYTES; at += 2) {
      run = isSaturated(this.word(at)) ? run + 2 : 0;
    }
    return run === ROW_BYTES;
  }
}

import { setImmediate } from 'node:timers/promises';
import { PAUSE_SECONDS } from '../../../core/engine/smoother.js';
import type { SensorFrame } from '../../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../../core/errors.js';
import { blockPixels, halvesOf, leadWordCount, takesTurns } from '../../../core/models/geometry.js';
import type { ArrayModel } from '../../../core/models/model.js';
import { conversionMs } from '../../../core/models/timing.js';
import type { Trims } from '../../../core/models/trims.js';
import { round } from '../../../core/text.js';
import { COMMAND, CONFIG, type ArrayPort, type DataReader } from './array-port.js';
import { FrameAssembler, type Conversion } from './frame-assembler.js';

/** As in Heimann's sample code. They also give PTAT and VDD their first values where the two take turns. */
const WARM_UP_FRAMES = 2;
/** The electrical offsets cost one extra conversion in this many frames, or 1 to 2.5 % of the frame rate. */
const FRAMES_PER_OFFSET_SAMPLE = 10;
/** A sleep overshoots, so it ends this much before the conversion does. */
const WAKE_MARGIN_MS = 0.25;
/** After a consumer has held us up this long, the block in waiting is too old to be part of the next frame. */
const STALE_MS = 250;
/** Enough to ride out a burst of interference. */
const MOST_TRIES_FOR_A_FRAME = 12;
/** In one frame. */
const MOST_BROKEN_READS = 12;

function badFramesError(fault: string | undefined): HtpaError {
  if (fault === undefined) {
    return htpaError(
      'bad-frames',
      'No whole frame can be read: this process keeps being held up for over a second.',
      'Stop what else is running, or do the slow work of your script on another thread.',
    );
  }
  return htpaError(
    'bad-frames',
    `The sensor gives no usable frame: ${fault}.`,
    'Check for a steady 3.3 V at its pins, check the wiring, above all MISO or SDA, and try a lower clock. Trims other than the calibrated ones can saturate its ADC.',
  );
}

/** Reads frames at the array's own pace: the next conversion starts before anything else is done with the last. */
export class Acquisition {
  private readonly assembler: FrameAssembler;
  private readonly halves: DataReader[];
  /** Learnt as we go, since a sensor's clock is only roughly what its trim says. */
  private conversionMs: number;
  private running: Conversion = { block: 0, blind: true, vdd: false };
  private startedAt = 0;
  /** By how much the last read of a block was held up. */
  private readLateMs = 0;
  private framesRead = 0;
  private offsetsDue = true;

  constructor(
    private readonly model: ArrayModel,
    private readonly port: ArrayPort,
    private readonly trims: Trims,
  ) {
    this.assembler = new FrameAssembler(model, port.bus.replayedVersion === 1);
    this.conversionMs = 0.9 * conversionMs(model, trims);
    const length = 2 * (leadWordCount(model) + blockPixels(model));
    this.halves = [COMMAND.readTop, COMMAND.readBottom]
      .slice(0, halvesOf(model))
      .map((command) => port.reader(command, length));
  }

  /** Endless. The caller puts the array to sleep. */
  async *frames(): AsyncGenerator<SensorFrame> {
    const { assembler } = this;
    this.setUp();
    let origin: number | undefined;
    let faults: string[] = [];
    for (let tries = -WARM_UP_FRAMES; tries < MOST_TRIES_FOR_A_FRAME; tries++) {
      const settled = this.framesRead >= WARM_UP_FRAMES;
      const { fault, time } = this.readFrame();
      if (fault !== undefined) {
        faults.push(fault);
        if (this.port.bus.replayedVersion !== 1) this.recover();
        else if (faults.length > 1) break;
      } else if (time !== undefined && settled && assembler.isPrimed) {
        origin ??= time;
        assembler.frame.time = round((time - origin) / 1000, 6);
        assembler.frame.droppedBefore = faults.length;
        yield assembler.frame;
        [tries, faults] = [-1, []];
      }
      await setImmediate();
    }
    throw badFramesError(faults.at(-1));
  }

  private setUp(): void {
    this.port.wake();
    this.port.applyTrims(this.trims);
    this.offsetsDue = true;
    this.start(this.firstConversion());
  }

  /** What spoilt a frame may have been a dip of the supply, and that clears the trims. */
  private recover(): void {
    this.awaitConversion();
    this.assembler.forgetReadings();
    this.setUp();
  }

  private firstConversion(): Conversion {
    const sinceWarmUp = this.framesRead - WARM_UP_FRAMES;
    const blind = this.offsetsDue || sinceWarmUp % FRAMES_PER_OFFSET_SAMPLE === 0;
    return { block: 0, blind, vdd: takesTurns(this.model) && this.framesRead % 2 === 1 };
  }

  /** A frame's first conversion is under way, on entry and on return. Without a `time`, a pause cut this one short. */
  private readFrame(): { fault?: string; time?: number } {
    let fault: string | undefined;
    let [time, broken] = [0, 0];
    for (let isFirst = true; ; isFirst = false) {
      const current = this.running;
      this.awaitConversion();
      if (this.restartIfLate(isFirst)) return { fault };
      if (current.block === 0) time = this.startedAt;
      const isLast = !current.blind && current.block === this.model.blocksPerHalf - 1;
      // Twice the time on the wire, since a real clock can be slower than the one asked for.
      const readBy = this.port.bus.now() + (2 * 16_000 * (1 + this.halves[0].data.length)) / this.port.hz;
      if (!this.halves.every(({ read }) => read())) {
        if (++broken > MOST_BROKEN_READS) throw this.port.brokenReadsError();
        this.start(current);
        continue;
      }
      if (isLast) this.framesRead++;
      // For every other block the next poll shows that the sensor was still there when its read ended.
      const stillThere = isLast && this.port.isConverted();
      this.start(
        isLast ? this.firstConversion() : { ...current, blind: false, block: current.blind ? 0 : current.block + 1 },
      );
      this.readLateMs = this.startedAt - readBy;
      const blockFault = this.assembler.add(current, this.halves);
      if (current.blind) this.offsetsDue = blockFault !== undefined;
      fault ??= blockFault;
      if (!isLast) continue;
      // A wire that broke in the last read looks like a saturated row, until the next conversion fails to end.
      if (!stillThere && this.assembler.endsSaturated) this.awaitConversion();
      return { fault: fault ?? this.assembler.readingsFault(), time };
    }
  }

  /** Goes by the time of the poll that has just been made, which a replay knows too. */
  private restartIfLate(isFirst: boolean): boolean {
    const { bus } = this.port;
    const lateMs = bus.now() - this.startedAt - this.conversionMs;
    const paused = Math.max(lateMs, this.readLateMs) > 1000 * PAUSE_SECONDS && bus.replayedVersion !== 1;
    this.readLateMs = 0;
    if (paused) this.assembler.forgetReadings();
    else if (!isFirst || lateMs <= STALE_MS) return false;
    this.start({ ...this.firstConversion(), blind: true });
    return true;
  }

  private start(conversion: Conversion): void {
    const { block, blind, vdd } = conversion;
    this.running = conversion;
    this.startedAt = this.port.start(
      (block << CONFIG.blockShift) | (blind ? CONFIG.blind : 0) | (vdd ? CONFIG.vdd : 0),
    );
  }

  private awaitConversion(): void {
    const { bus } = this.port;
    const dueAt = this.startedAt + this.conversionMs;
    const nap = dueAt - WAKE_MARGIN_MS - bus.now();
    bus.sleep(nap);
    const seenRunning = this.port.awaitConversion(dueAt);
    if (seenRunning !== undefined)
      this.conversionMs = Math.min(seenRunning - this.startedAt, 1.1 * this.conversionMs + 0.1);
    else if (nap > 0) this.conversionMs *= 0.99;
  }
}

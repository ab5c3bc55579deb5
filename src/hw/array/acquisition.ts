import { setImmediate } from 'node:timers/promises';
import type { SensorFrame } from '../../core/engine/source.js';
import { deviceError } from '../../core/errors.js';
import { blockPixels, leadWordCount } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';
import { conversionMs } from '../../core/models/timing.js';
import type { Trims } from '../../core/models/trims.js';
import { round } from '../../core/text.js';
import { COMMAND, CONFIG, type ArrayPort } from './array-port.js';
import { FrameAssembler, type Conversion } from './frame-assembler.js';

/** As in Heimann's sample code. They also give PTAT and VDD their first values where the two take turns. */
const WARM_UP_FRAMES = 2;
/** The electrical offsets cost one extra conversion in this many frames. */
const FRAMES_PER_OFFSET_SAMPLE = 10;
/** A sleep overshoots, so it ends this much before the conversion does. */
const WAKE_MARGIN_MS = 0.25;
/** After a consumer has held us up this long, the block in waiting is too old to be part of the next frame. */
const STALE_MS = 250;

/** Reads frames at the array's own pace: the next conversion starts before anything else is done with the last. */
export class Acquisition {
  private readonly assembler: FrameAssembler;
  private readonly halves: { tx: Buffer; rx: Buffer }[];
  /** Learnt as we go, since a sensor's clock is only roughly what its trim says. */
  private conversionMs: number;
  private startedAt = 0;
  private framesRead = 0;
  private offsetsDue = true;

  constructor(
    private readonly model: ArrayModel,
    private readonly port: ArrayPort,
    private readonly trims: Trims,
  ) {
    this.assembler = new FrameAssembler(model);
    this.conversionMs = 0.9 * conversionMs(model, trims);
    const length = 1 + 2 * (leadWordCount(model) + blockPixels(model));
    this.halves = [COMMAND.readTop, COMMAND.readBottom].map((command) => ({
      tx: Buffer.alloc(length).fill(command, 0, 1),
      rx: Buffer.alloc(length),
    }));
  }

  /** Endless. The caller puts the array to sleep. */
  async *frames(): AsyncGenerator<SensorFrame> {
    const { port, assembler } = this;
    port.wake();
    port.applyTrims(this.trims);
    let first = this.start(this.firstConversion());
    let origin: number | undefined;
    let lastWasBad = false;
    for (;;) {
      const settled = this.framesRead >= WARM_UP_FRAMES;
      const { sound, time, next } = this.readFrame(first);
      first = next;
      if (!sound && lastWasBad) {
        throw deviceError(
          'bad-frames',
          'The sensor sends constant bytes in place of frames.',
          'Check the supply and the wiring, above all MISO, and try a lower --speed.',
        );
      }
      if (sound && settled && assembler.isPrimed) {
        origin ??= time;
        assembler.frame.time = round((time - origin) / 1000, 6);
        assembler.frame.droppedBefore = Number(lastWasBad);
        yield assembler.frame;
      }
      lastWasBad = !sound;
      await setImmediate();
      if (port.bus.now() - this.startedAt > this.conversionMs + STALE_MS) {
        this.awaitConversion();
        first = this.start({ ...first, blind: true });
      }
    }
  }

  private firstConversion(): Conversion {
    const sinceWarmUp = this.framesRead - WARM_UP_FRAMES;
    const blind = this.offsetsDue || sinceWarmUp % FRAMES_PER_OFFSET_SAMPLE === 0;
    return { block: 0, blind, vdd: this.model.leadWords === 'ptat-or-vdd' && this.framesRead % 2 === 1 };
  }

  /** `first` is under way. So is `next`, the first conversion of the following frame, on return. */
  private readFrame(first: Conversion): { sound: boolean; time: number; next: Conversion } {
    let [sound, time] = [true, 0];
    for (let current = first; ;) {
      if (current.block === 0) time = this.startedAt;
      const isLast = !current.blind && current.block === this.model.blocksPerHalf - 1;
      if (isLast) this.framesRead++;
      const next = isLast
        ? this.firstConversion()
        : { ...current, blind: false, block: current.blind ? 0 : current.block + 1 };
      this.awaitConversion();
      for (const { tx, rx } of this.halves) this.port.transfer(tx, rx);
      // For every other block the next poll shows that the sensor was still there when its read ended.
      if (isLast) this.port.isConverted();
      this.start(next);
      const good = this.halves.every(({ rx }, half) => this.assembler.add(current, half as 0 | 1, rx.subarray(1)));
      if (current.blind) this.offsetsDue = !good;
      sound &&= good;
      if (isLast) return { sound, time, next };
      current = next;
    }
  }

  private start(conversion: Conversion): Conversion {
    const { block, blind, vdd } = conversion;
    this.startedAt = this.port.start(
      (block << CONFIG.blockShift) | (blind ? CONFIG.blind : 0) | (vdd ? CONFIG.vdd : 0),
    );
    return conversion;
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

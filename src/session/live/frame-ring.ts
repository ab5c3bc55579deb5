import type { SensorFrame } from '../../core/engine/source.js';
import { pixelCount } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { decodeFrame, encodeFrame } from '../../formats/capture/frame-codec.js';

/** Indices into the shared counters. */
const AT = { pushed: 0, taken: 1, state: 2, wakeUps: 3, milliFps: 4, interrupted: 5 };
const COUNTER_BYTES = 32;
const STATES = ['running', 'complete', 'cut-short'] as const;
type State = (typeof STATES)[number];

/** Half a minute of the largest frames, in 11 MB. */
const RING_FRAMES = 256;

/** A fixed queue of frames in shared memory, from the thread that reads the sensor to the one that does the rest. */
export class FrameRing {
  private readonly counters: Int32Array;
  private readonly slotBytes: number;

  constructor(readonly memory: SharedArrayBuffer) {
    this.counters = new Int32Array(memory, 0, COUNTER_BYTES / 4);
    this.slotBytes = (memory.byteLength - COUNTER_BYTES) / RING_FRAMES;
  }

  static create(size: Size): FrameRing {
    // Offsets are at most a quarter of the pixels.
    const slotBytes = 8 * Math.ceil((2.5 * pixelCount(size) + 512) / 8);
    return new FrameRing(new SharedArrayBuffer(COUNTER_BYTES + RING_FRAMES * slotBytes));
  }

  get waiting(): number {
    return Atomics.load(this.counters, AT.pushed) - Atomics.load(this.counters, AT.taken);
  }

  get state(): State {
    return STATES[Atomics.load(this.counters, AT.state)];
  }

  set state(state: State) {
    Atomics.store(this.counters, AT.state, STATES.indexOf(state));
    this.wake();
  }

  get aborted(): boolean {
    return Atomics.load(this.counters, AT.interrupted) === 1;
  }

  interrupt(): void {
    Atomics.store(this.counters, AT.interrupted, 1);
  }

  /** At which frames are pushed, for the viewer. */
  get frameRate(): number {
    return this.counters[AT.milliFps] / 1000;
  }

  set frameRate(rate: number) {
    this.counters[AT.milliFps] = 1000 * rate;
  }

  /** False if the queue is full. */
  push(frame: SensorFrame): boolean {
    if (this.waiting === RING_FRAMES) return false;
    encodeFrame(frame, this.slot(AT.pushed));
    Atomics.add(this.counters, AT.pushed, 1);
    this.wake();
    return true;
  }

  /** Blocks for each frame, and ends when the queue is empty and no longer running. */
  *frames(): Generator<SensorFrame> {
    for (;;) {
      const wakeUps = Atomics.load(this.counters, AT.wakeUps);
      const { state } = this;
      if (this.waiting > 0) {
        yield decodeFrame(this.slot(AT.taken)) as SensorFrame;
        Atomics.add(this.counters, AT.taken, 1);
      } else if (state === 'running') Atomics.wait(this.counters, AT.wakeUps, wakeUps);
      else return;
    }
  }

  private slot(counter: number): Uint8Array {
    return new Uint8Array(
      this.memory,
      COUNTER_BYTES + (Atomics.load(this.counters, counter) % RING_FRAMES) * this.slotBytes,
      this.slotBytes,
    );
  }

  private wake(): void {
    Atomics.add(this.counters, AT.wakeUps, 1);
    Atomics.notify(this.counters, AT.wakeUps);
  }
}

import type { SensorFrame } from '../../core/engine/source.js';
import type { Warn } from '../../core/findings.js';
import type { Model } from '../../core/models/model.js';
import type { Task } from '../../core/task.js';
import { speedText } from '../../core/text.js';
import { checkStability, CHUNK_SIZE, readStable, type ReadPass } from '../memory/stable-read.js';
import type { Check, MemoryTask, Sensor, Stream, StreamRequest, WritableMemory } from '../sensor.js';
import type { Bus } from '../transports/bus.js';

/** Enough to meet a link or a host that fails now and then, and two samples of the offsets. */
const TRIAL_FRAMES = 12;

/** What the drivers of sensors on a wire share. */
export abstract class WiredSensor<Kind extends Model = Model> implements Sensor {
  protected readonly chunkSize: number = CHUNK_SIZE;
  private closed = false;

  constructor(
    readonly model: Kind,
    protected readonly bus: Bus,
    protected readonly hz: number,
    protected readonly warn: Warn,
  ) {}

  abstract readMemory(size: number, task: MemoryTask): Promise<Uint8Array>;
  abstract stream(memory: Uint8Array, request: StreamRequest): Stream;
  abstract checks(task: Task): Check[];

  /** One unchecked pass over the chunks at these addresses. */
  protected abstract readChunks(addresses: number[], label: string, task: Task, hz: number): Promise<Uint8Array[]>;

  /** Puts an array to sleep; stops a module's stream. */
  protected abstract rest(): void;

  writableMemory(): WritableMemory | undefined {
    return undefined;
  }

  close(): void {
    if (this.closed) return;
    this.tryToRest();
    this.closed = true;
    this.bus.close();
  }

  protected readUntilStable(size: number, task: MemoryTask): Promise<Uint8Array> {
    const readPass: ReadPass = (addresses, pass) =>
      this.readChunks(addresses, `Reading the memory, pass ${pass}`, task, this.hz);
    return readStable(size, readPass, this.warn, this.chunkSize, task.isKnown);
  }

  protected linkCheck(prove: () => void): Check {
    const speed = this.model.wire.bus === 'spi' ? ` at ${speedText(this.hz)}` : '';
    return ['link', () => (prove(), `the sensor answers${speed}`)];
  }

  protected stabilityCheck(bytesToTrust: number, task: Task): Check {
    const readAt = (addresses: number[], hz: number): Promise<Uint8Array[]> =>
      this.readChunks(addresses, `Testing reads at ${speedText(hz)}`, task, hz);
    return ['stable reads', () => checkStability(this.model.dumpSize, bytesToTrust, this.hz, readAt)];
  }

  protected trial(cure: string): Stream['trial'] {
    return { frames: this.bus.replayedVersion === 1 ? 1 : TRIAL_FRAMES, cure };
  }

  protected async *resting(frames: AsyncGenerator<SensorFrame>): AsyncGenerator<SensorFrame> {
    try {
      yield* frames;
    } finally {
      this.tryToRest();
    }
  }

  private tryToRest(): void {
    try {
      if (!this.closed) this.rest();
    } catch {
      // The bus is broken, and the error that showed it is already on its way to the user.
    }
  }
}

import type { SensorFrame, Stage } from '../core/engine/source.js';
import type { Warn } from '../core/findings.js';
import type { Model } from '../core/models/model.js';
import type { Trims } from '../core/models/trims.js';
import type { Table } from '../core/tables/table.js';
import type { Task } from '../core/task.js';
import type { Bus } from './bus.js';
import { readStable } from './memory/stable-read.js';

export interface StreamRequest {
  /** Picks the module's stream. An array always gives raw frames. */
  stage?: Stage;
  /** Which of the two sets in the sensor's memory to start from. */
  storedTrims?: 'calibrated' | 'user';
  /** Put over those. */
  trims?: Partial<Trims>;
}

export interface Stream {
  stage: Stage;
  trims?: Trims;
  possibleFrameRate: number;
  /** Endless. A frame's arrays are reused. */
  frames(): AsyncGenerator<SensorFrame>;
}

const openDevices = new Set<Device>();
// Even process.exit or an uncaught exception must leave the sensor asleep.
process.on('exit', () => openDevices.forEach((device) => device.close()));

/** A sensor on an open bus. It knows nothing of the command line. */
export abstract class Device<Kind extends Model = Model> {
  simulated = false;
  /** The simulator brings its own. */
  table?: Table;
  onClose?: () => void;

  constructor(
    readonly model: Kind,
    readonly bus: Bus,
    readonly hz: number,
    protected readonly warn: Warn,
  ) {
    openDevices.add(this);
  }

  /** Throws unless something answers on the bus. Never touches the memory chip of an array. */
  abstract assertAnswers(): void;

  /** One unchecked pass over the chunks at these addresses. */
  abstract readChunks(addresses: number[], label: string, task: Task, hz?: number): Promise<Uint8Array[]>;

  /** The first `size` bytes, read until they can be trusted. */
  abstract readMemory(size: number, task: Task): Promise<Uint8Array>;

  abstract stream(memory: Uint8Array, request: StreamRequest): Stream;

  /** Puts an array to sleep; stops a module's stream. */
  protected abstract rest(): void;

  protected readUntilStable(size: number, task: Task): Promise<Uint8Array> {
    return readStable(
      size,
      (addresses, pass) => this.readChunks(addresses, `Reading the memory, pass ${pass}`, task),
      this.warn,
    );
  }

  /** Call before a write to the memory. */
  shield(): void {
    this.bus.shield?.(this.warn);
  }

  tryToRest(): void {
    try {
      if (openDevices.has(this)) this.rest();
    } catch {
      // The bus is broken, and the error that showed it is already on its way to the user.
    }
  }

  close(): void {
    if (!openDevices.has(this)) return;
    this.tryToRest();
    openDevices.delete(this);
    this.onClose?.();
    this.bus.close();
  }
}

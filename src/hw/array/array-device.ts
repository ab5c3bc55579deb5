import { storedTrims } from '../../core/calibration/calibration.js';
import { ARRAY_HEADER } from '../../core/calibration/layout.js';
import { hasWholeSeal } from '../../core/calibration/seal.js';
import { deviceError, unsafeError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { modelOfArrayType, sameSize } from '../../core/models/catalog.js';
import type { ArrayModel } from '../../core/models/model.js';
import { possibleFrameRate } from '../../core/models/timing.js';
import { isRangeAssumed, trimsOutOfRange, type Trims } from '../../core/models/trims.js';
import { breathe, type Task } from '../../core/task.js';
import type { Bus } from '../bus.js';
import { Device, type Stream, type StreamRequest } from '../device.js';
import { MemoryPort, type MemoryChip } from '../memory/chip.js';
import { connectMemory } from '../memory/identify-chip.js';
import { CHUNK_SIZE } from '../memory/stable-read.js';
import { Acquisition } from './acquisition.js';
import { ArrayPort } from './array-port.js';
import { proveLink } from './link-proof.js';

export class ArrayDevice extends Device<ArrayModel> {
  private readonly port: ArrayPort;
  private readonly memoryPort: MemoryPort;
  private connected?: MemoryChip;

  constructor(model: ArrayModel, bus: Bus, hz: number, warn: Warn) {
    super(model, bus, hz, warn);
    this.port = new ArrayPort(bus, hz);
    this.memoryPort = new MemoryPort(bus, hz);
  }

  /** The first use runs the connection check. */
  get chip(): MemoryChip {
    return (this.connected ??= connectMemory(this.model, this.port, this.memoryPort));
  }

  assertAnswers(): void {
    proveLink(this.port);
  }

  async readChunks(addresses: number[], label: string, task: Task, hz = this.hz): Promise<Uint8Array[]> {
    const { chip } = this;
    this.memoryPort.clockAt(hz);
    const chunks: Uint8Array[] = [];
    for (const address of addresses) {
      chunks.push(chip.read(address, CHUNK_SIZE));
      task.onProgress?.(label, chunks.length, addresses.length);
      await breathe(task.signal);
    }
    return chunks;
  }

  async readMemory(size: number, task: Task): Promise<Uint8Array> {
    const bytes = await this.readUntilStable(size, task);
    // A sensor that was unplugged half way reads the same every time, too.
    this.assertAnswers();
    const arrayType = bytes[ARRAY_HEADER.arrayType.address];
    const typed = modelOfArrayType(arrayType);
    // A write that was cut off may have torn the array type, and its backup must still go in.
    if (!typed || sameSize(typed, this.model) || !hasWholeSeal(bytes)) return bytes;
    throw unsafeError(
      'wrong-model',
      `This is not a ${this.model.name}: its memory has array type ${arrayType}, that of a ${typed.name}. Nothing was changed.`,
      'Check the order code, and name that model.',
    );
  }

  stream(memory: Uint8Array, request: StreamRequest): Stream {
    const { model, port, hz } = this;
    const trims = this.chooseTrims(memory, request);
    return {
      stage: 'raw',
      trims,
      possibleFrameRate: possibleFrameRate(model, trims, hz),
      frames: () => new Acquisition(model, port, trims).frames(),
    };
  }

  protected rest(): void {
    this.port.rest();
  }

  private chooseTrims(
    memory: Uint8Array,
    { trims: overrides, storedTrims: base = 'calibrated' }: StreamRequest,
  ): Trims {
    const usable = (which: 'calibrationTrims' | 'userTrims'): Trims | undefined => {
      const trims = { ...storedTrims(this.model, memory, which), ...overrides };
      const wrong = trimsOutOfRange(this.model, trims).filter((name) => !isRangeAssumed(this.model, name));
      return wrong.length === 0 ? trims : undefined;
    };
    // An unfinished part has no calibration trims. It gives no temperatures, but its raw frames are worth seeing.
    const trims = (base === 'calibrated' ? usable('calibrationTrims') : undefined) ?? usable('userTrims');
    if (trims) return trims;
    throw deviceError(
      'bad-trims',
      `The ${base} trims in the sensor's memory are erased or out of range.`,
      '"htpa flash verify" shows them. To capture regardless, give every trim with "htpa config set".',
    );
  }
}

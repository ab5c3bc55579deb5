import { decodeCalibration, storedTrims } from '../../../core/calibration/calibration.js';
import { readHeader } from '../../../core/calibration/fields.js';
import { fitsBetterShifted } from '../../../core/calibration/fit.js';
import { hasWholeSeal, looksCutOff, sealAddress } from '../../../core/calibration/seal.js';
import { checkingFirstFrame, type SensorFrame } from '../../../core/engine/source.js';
import { htpaError } from '../../../core/errors.js';
import { ARRAY_MODELS, modelOfStoredType, sameSize } from '../../../core/models/catalog.js';
import { leadWordCount } from '../../../core/models/geometry.js';
import type { TrimField } from '../../../core/models/layouts.js';
import { CHIP_NAMES, type ArrayModel } from '../../../core/models/model.js';
import { possibleFrameRate } from '../../../core/models/timing.js';
import { isRangeAssumed, trimsOutOfRange, type Trims } from '../../../core/models/trims.js';
import { yieldToSignals, type Task } from '../../../core/task.js';
import type { MemoryChip } from '../../memory/chip.js';
import { writeUnderSeal } from '../../memory/sealed-write.js';
import type { Check, MemoryTask, Stream, StreamRequest, WritableMemory } from '../../sensor.js';
import { WiredSensor } from '../wired-sensor.js';
import { Acquisition } from './acquisition.js';
import type { ArrayPort } from './array-port.js';
import { proveLink } from './link-proof.js';

/** Where revisions differ only in the words before the pixels, naming the wrong one shifts every block by a pixel. */
function checkingRevision(model: ArrayModel, bytes: Uint8Array, frames: AsyncGenerator<SensorFrame>): typeof frames {
  const twin = ARRAY_MODELS.find(
    ({ fields, chip, name }) => fields === model.fields && chip === model.chip && name !== model.name,
  );
  if (!twin) return frames;
  const calibration = decodeCalibration(model, bytes);
  return checkingFirstFrame(frames, (frame) => {
    if (!fitsBetterShifted(calibration, frame, leadWordCount(twin) - leadWordCount(model))) return;
    const message = `This is not a ${model.name}: its pixels fit the calibration only when shifted by one, as those of a ${twin.name} do.`;
    throw htpaError('wrong-model', message, `Check the order code, and use --model ${twin.name}.`);
  });
}

/** What the drivers of bare arrays share, whatever their bus. */
export abstract class WiredArray extends WiredSensor<ArrayModel> {
  protected abstract readonly port: ArrayPort;
  /** What to do about frames that are dropped. */
  protected abstract readonly steadyCure: string;
  private connected?: MemoryChip;

  /** The connection check: the only way to the memory. */
  protected abstract connect(): MemoryChip;

  /** Of the memory, where the bus allows it. */
  protected clockAt?(hz: number): void;

  private get chip(): MemoryChip {
    return (this.connected ??= this.connect());
  }

  async readMemory(size: number, task: MemoryTask): Promise<Uint8Array> {
    const { model } = this;
    const bytes = await this.readUntilStable(size, task);
    // A sensor that was unplugged half way reads the same every time, too.
    proveLink(this.port, model);
    const { arrayType } = readHeader({ model, bytes });
    const typed = model.fields.arrayType && modelOfStoredType(arrayType);
    // A write that was cut off may have torn the array type, and its backup must still go in.
    if (!typed || sameSize(typed, model) || !hasWholeSeal({ model, bytes })) return bytes;
    throw htpaError(
      'wrong-model',
      `This is not a ${model.name}: its memory has array type ${arrayType}, that of a ${typed.name}. Nothing was changed.`,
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
      trial: this.trial(this.steadyCure),
      frames: () => this.resting(checkingRevision(model, memory, new Acquisition(model, port, trims).frames())),
    };
  }

  override writableMemory(): WritableMemory | undefined {
    const { writer, whyUnwritable } = this.chip;
    if (whyUnwritable)
      throw htpaError(
        'unproven-model',
        `The memory is not written: ${whyUnwritable}.`,
        'Check --model against the order code. For a damaged memory, ask Heimann.',
      );
    if (!writer) return undefined;
    const { model, bus } = this;
    const target = {
      writer,
      read: this.readMemory.bind(this),
      sealAddress: sealAddress(model),
      unsealed: bus.replayedVersion === 1,
    };
    return {
      unitSize: writer.unitSize,
      write: (current, wanted, onProgress) => {
        bus.shield?.(this.warn);
        const headerLast = target.unsealed || looksCutOff({ model, bytes: current });
        return writeUnderSeal({ ...target, headerLast }, current, wanted, { onProgress });
      },
    };
  }

  protected connectionChecks(): Check[] {
    const { chip, name } = this.model;
    return [
      this.linkCheck(() => proveLink(this.port, this.model)),
      ['memory chip', () => this.chip && `${CHIP_NAMES[chip]}, as a ${name} has`],
    ];
  }

  protected async readChunks(addresses: number[], label: string, task: Task, hz: number): Promise<Uint8Array[]> {
    const { chip } = this;
    this.clockAt?.(hz);
    const chunks: Uint8Array[] = [];
    for (const address of addresses) {
      chunks.push(chip.read(address, this.chunkSize));
      task.onProgress?.(label, chunks.length, addresses.length);
      await yieldToSignals(task.signal);
    }
    return chunks;
  }

  protected rest(): void {
    this.port.rest();
  }

  private chooseTrims(memory: Uint8Array, request: StreamRequest): Trims {
    const { trims: overrides, storedTrims: base = 'calibrated' } = request;
    const usable = (which: TrimField): Trims | undefined => {
      const trims = { ...storedTrims(this.model, memory, which), ...overrides };
      const wrong = trimsOutOfRange(this.model, trims).filter((name) => !isRangeAssumed(this.model, name));
      return wrong.length === 0 ? trims : undefined;
    };
    // An unfinished part has no calibration trims. It gives no temperatures, but its raw frames are worth seeing.
    const trims = (base === 'calibrated' ? usable('calibrationTrims') : undefined) ?? usable('userTrims');
    if (trims) return trims;
    throw htpaError(
      'bad-trims',
      `The ${base} trims in the sensor's memory are erased or out of range.`,
      '"htpa flash verify" shows them. To capture regardless, give every trim with "htpa config set".',
    );
  }
}

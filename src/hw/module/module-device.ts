// HTPA32x31L7.5/1.0HiM(SPI) specification, revision 3.
import { setImmediate } from 'node:timers/promises';
import { isSilence } from '../../core/bytes.js';
import { HEADER_SIZE, type ModuleHeader } from '../../core/calibration/layout.js';
import {
  implausibleModuleFields,
  inAddressOrder,
  pixelTimeMs,
  readModuleHeader,
} from '../../core/calibration/module-memory.js';
import type { SensorFrame, Stage } from '../../core/engine/source.js';
import { deviceError, usageError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import type { ModuleModel } from '../../core/models/model.js';
import { breathe, type Task } from '../../core/task.js';
import { round } from '../../core/text.js';
import type { Bus } from '../bus.js';
import { Device, type Stream, type StreamRequest } from '../device.js';
import { CHUNK_SIZE } from '../memory/stable-read.js';
import { FRAME_BYTES, FrameSync } from './frame-sync.js';

const COMMAND = { readEeprom: 100, stop: 1000, raw: 200, compensated: 1600, temperature: 1800 };
const NOMINAL_MCLK_KHZ = 1000;
/** The first data of a stream takes 120 ms at 1 MHz, and ten times that at the slowest MCLK we accept. */
const READY_DEADLINE_MS = 1500;
const MOST_FRAMES_OUT_OF_SYNC = 10;
const CURE = 'Check the supply, MISO, MOSI, SCLK and the chip select.';

export class ModuleDevice extends Device<ModuleModel> {
  constructor(
    model: ModuleModel,
    private readonly bus: Bus,
    hz: number,
    warn: Warn,
  ) {
    super(model, bus, hz, warn);
  }

  assertAnswers(): void {
    const header = Buffer.alloc(HEADER_SIZE);
    this.begin(COMMAND.readEeprom, this.hz);
    this.readEepromInto(header, this.hz);
    this.rest();
    this.assertNotSilent(header);
  }

  /** The EEPROM can only be read from its start. */
  async readChunks(addresses: number[], label: string, task: Task, hz = this.hz): Promise<Uint8Array[]> {
    const chunks: Buffer[] = [];
    this.begin(COMMAND.readEeprom, hz);
    while (chunks.length * CHUNK_SIZE < this.model.dumpSize) {
      chunks.push(this.readEepromInto(Buffer.alloc(CHUNK_SIZE), hz));
      if (chunks.length === 1) this.assertNotSilent(chunks[0]);
      task.onProgress?.(label, chunks.length * CHUNK_SIZE, this.model.dumpSize);
      await breathe(task.signal);
    }
    return addresses.map((address) => chunks[address / CHUNK_SIZE]);
  }

  async readMemory(size: number, task: Task): Promise<Uint8Array> {
    const bytes = await this.readUntilStable(size, task);
    return inAddressOrder(bytes, this.warn);
  }

  stream(memory: Uint8Array, { stage = 'temperature' }: StreamRequest): Stream {
    const header = readModuleHeader(memory);
    const pixelMs = pixelTimeMs(
      implausibleModuleFields(memory).includes('mclkKHz') ? NOMINAL_MCLK_KHZ : header.mclkKHz,
    );
    const slowestHz = 32_000 / pixelMs;
    if (this.hz <= slowestHz) {
      throw usageError(
        'bad-speed',
        `An SPI clock of ${this.hz} Hz is too slow for this module, which sends 32 bits every ${round(1000 * pixelMs, 1)} µs.`,
        `Give a --speed well above ${Math.ceil(slowestHz)} Hz.`,
      );
    }
    return {
      stage,
      possibleFrameRate: 1000 / ((FRAME_BYTES / 4) * pixelMs),
      frames: () => this.frames(header, stage),
    };
  }

  protected rest(): void {
    this.send(COMMAND.stop, this.hz);
  }

  private async *frames(header: ModuleHeader, stage: Stage): AsyncGenerator<SensorFrame> {
    const sync = new FrameSync(header, stage);
    let origin: number | undefined;
    const timed = (frame: SensorFrame): SensorFrame => {
      origin ??= frame.time ?? 0;
      return { ...frame, time: round(((frame.time ?? 0) - origin) / 1000, 6) };
    };
    this.begin(COMMAND[stage], this.hz);
    try {
      for (;;) {
        yield timed(this.nextFrame(sync));
        await setImmediate();
      }
    } catch (error) {
      if (sync.pending) yield timed(sync.pending);
      throw error;
    }
  }

  private nextFrame(sync: FrameSync): SensorFrame {
    const [tx, rx] = [Buffer.alloc(4), Buffer.alloc(4)];
    const giveUpAt = sync.position + MOST_FRAMES_OUT_OF_SYNC * FRAME_BYTES;
    let frame: SensorFrame | undefined;
    while (!frame) {
      if (sync.position > giveUpAt) {
        throw deviceError(
          'no-sync',
          `The module's stream has had no whole frame for the length of ${MOST_FRAMES_OUT_OF_SYNC}.`,
          `${CURE} Bytes are lost when the host is late: raise --speed, and run on an idle core ("sudo chrt -f 50 htpa …").`,
        );
      }
      this.awaitReady();
      this.bus.transfer(tx, rx, this.hz);
      const now = this.bus.now();
      for (const byte of rx) frame = sync.push(byte, now) ?? frame;
    }
    return frame;
  }

  /** Stops first, since a killed process may have left the module streaming. */
  private begin(command: number, hz: number): void {
    this.send(COMMAND.stop, hz);
    this.bus.sleep(1);
    this.send(command, hz);
  }

  /** As two bytes: a Raspberry Pi has no 16-bit mode. */
  private send(command: number, hz: number): void {
    this.bus.transfer(Buffer.of(command >> 8, command & 0xff), Buffer.alloc(2), hz);
  }

  private readEepromInto(target: Buffer, hz: number): Buffer {
    const tx = Buffer.alloc(2);
    for (let at = 0; at < target.length; at += 2) {
      this.awaitReady();
      this.bus.transfer(tx, target.subarray(at, at + 2), hz);
    }
    return target;
  }

  /** Spins: no sleep on Linux is reliably shorter than the 200 µs that the module waits for us. */
  private awaitReady(): void {
    const deadline = this.bus.now() + READY_DEADLINE_MS;
    for (let late = false; !this.bus.isReady(); late = this.bus.now() > deadline) {
      if (!late) continue;
      throw deviceError(
        'no-ready',
        `The module is silent: #VD did not go low within ${READY_DEADLINE_MS} ms.`,
        'It runs only with MCLK, about 1 MHz, from the host (GPCLK0 on a Raspberry Pi). Check that, the supply, and the wiring of #VD to the line given by --ready-gpio.',
      );
    }
  }

  private assertNotSilent(bytes: Uint8Array): void {
    if (!isSilence(bytes)) return;
    throw deviceError('no-sensor', `The sensor does not answer: MISO is stuck ${bytes[0] ? 'high' : 'low'}.`, CURE);
  }
}

// HTPA32x31L7.5/1.0HiM(SPI) specification, revision 3.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { isSilence } from '../../../core/bytes.js';
import { readHeader } from '../../../core/calibration/fields.js';
import { fitToModel } from '../../../core/calibration/identify.js';
import type { SensorFrame, Stage } from '../../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../../core/errors.js';
import { HEADER_SIZE } from '../../../core/models/layouts.js';
import { pixelTimeMs } from '../../../core/models/timing.js';
import { within } from '../../../core/statistics.js';
import { yieldToSignals, type Task } from '../../../core/task.js';
import { round } from '../../../core/text.js';
import { CHUNK_SIZE } from '../../memory/stable-read.js';
import type { Check, MemoryTask, Stream, StreamRequest } from '../../sensor.js';
import { GROUP_BYTES, type Pump } from '../../transports/bus.js';
import { WiredSensor } from '../wired-sensor.js';
import { FRAME_BYTES, FrameSync } from './frame-sync.js';

const COMMAND = { readEeprom: 100, stop: 1000, raw: 200, compensated: 1600, temperature: 1800 };
const NOMINAL_MCLK_KHZ = 1000;
/** The first data of a stream takes 120 ms at 1 MHz, and ten times that at the slowest MCLK we accept. */
const READY_DEADLINE_MS = 1500;
/** Five seconds: a busy host can lose many frames in a row. */
const MOST_FRAMES_OUT_OF_SYNC = 50;
/** A chunk of the EEPROM takes one second at the slowest MCLK. */
const CHUNK_DEADLINE_MS = 30_000;
/** Less than for an array, since the EEPROM is slow. */
const BYTES_TO_TRUST = 64 * 1024;
const PUMP_NAP_MS = 10;
const CURE = 'Check the supply, MISO, MOSI, SCLK and the chip select.';
const MCLK_CURE =
  'It runs only with MCLK, about 1 MHz, from the host (a PWM or clock pin). Check that, the supply, and the wiring of #VD to the line given by --ready-gpio.';
const LATE_HOST_CURE =
  'Bytes are lost when the host is late: stop other programs, raise --speed, and give this shell priority with "sudo renice -n -20 -p $$".';

export class Module extends WiredSensor {
  private pump?: Pump;
  private hasAnswered = false;

  checks(task: Task): Check[] {
    return [this.linkCheck(() => this.assertAnswers()), this.stabilityCheck(BYTES_TO_TRUST, task)];
  }

  private assertAnswers(): void {
    const header = Buffer.alloc(HEADER_SIZE);
    this.begin(COMMAND.readEeprom, this.hz);
    this.readEepromInto(header, this.hz);
    this.rest();
    this.assertNotSilent(header);
  }

  /** The EEPROM can only be read from its start. */
  protected async readChunks(addresses: number[], label: string, task: Task, hz: number): Promise<Uint8Array[]> {
    const chunks: Buffer[] = [];
    this.begin(COMMAND.readEeprom, hz);
    while (chunks.length * CHUNK_SIZE < this.model.dumpSize) {
      chunks.push(this.readEepromInto(Buffer.alloc(CHUNK_SIZE), hz));
      if (chunks.length === 1) this.assertNotSilent(chunks[0]);
      task.onProgress?.(label, chunks.length * CHUNK_SIZE, this.model.dumpSize);
      await yieldToSignals(task.signal);
    }
    return addresses.map((address) => chunks[address / CHUNK_SIZE]);
  }

  async readMemory(size: number, task: MemoryTask): Promise<Uint8Array> {
    return fitToModel(await this.readUntilStable(size, task), this.model, this.warn).bytes;
  }

  stream(memory: Uint8Array, { stage = 'temperature' }: StreamRequest): Stream {
    const header = readHeader({ model: this.model, bytes: memory });
    const isKnown = within(header.mclkKHz, this.model.fields.mclkKHz?.possible ?? [0, 0]);
    const pixelMs = pixelTimeMs(isKnown ? header.mclkKHz : NOMINAL_MCLK_KHZ);
    const slowestHz = 32_000 / pixelMs;
    if (this.hz <= slowestHz) {
      throw htpaError(
        'bad-speed',
        `An SPI clock of ${this.hz} Hz is too slow for this module, which sends 32 bits every ${round(1000 * pixelMs, 1)} µs.`,
        `Give a --speed well above ${Math.ceil(slowestHz)} Hz.`,
      );
    }
    const frameMs = (FRAME_BYTES / GROUP_BYTES) * pixelMs;
    const newSync = (): FrameSync => new FrameSync(header, stage, this.bus.replayedVersion === 1 ? Infinity : frameMs);
    return {
      stage,
      possibleFrameRate: 1000 / frameMs,
      trial: this.trial(LATE_HOST_CURE),
      frames: () => this.resting(this.frames(newSync(), stage)),
    };
  }

  protected rest(): void {
    this.stopPump();
    this.send(COMMAND.stop, this.hz);
  }

  private async *frames(sync: FrameSync, stage: Stage): AsyncGenerator<SensorFrame> {
    let origin: number | undefined;
    const timed = (frame: SensorFrame): SensorFrame => {
      origin ??= frame.time ?? 0;
      return { ...frame, time: round(((frame.time ?? 0) - origin) / 1000, 6) };
    };
    this.begin(COMMAND[stage], this.hz);
    const pump = (this.pump = this.bus.startPump?.(this.hz));
    try {
      for (;;) {
        yield timed(await this.nextFrame(sync, pump));
        await setImmediate();
      }
    } catch (error) {
      if (sync.pending) yield timed(sync.pending);
      throw error;
    }
  }

  private async nextFrame(sync: FrameSync, pump: Pump | undefined): Promise<SensorFrame> {
    const [tx, rx] = [Buffer.alloc(GROUP_BYTES), Buffer.alloc(GROUP_BYTES)];
    const most = this.bus.replayedVersion === 1 ? 10 : MOST_FRAMES_OUT_OF_SYNC;
    const giveUpAt = sync.position + most * FRAME_BYTES;
    // The bound on time is for a stream that only trickles. A pause of our own counts for little.
    for (let spentMs = 0, last = this.bus.now(); sync.position <= giveUpAt && spentMs < 2 * most * sync.frameMs;) {
      const time = pump ? (pump.take(rx) ?? (await this.awaitGroup(pump, rx))) : this.pollGroup(tx, rx);
      [spentMs, last] = [spentMs + Math.min(time - last, READY_DEADLINE_MS), time];
      const frame = sync.pushGroup(rx, time);
      if (frame) return frame;
    }
    throw htpaError(
      'no-sync',
      `The module's stream has had no whole frame for the length of ${most}.`,
      `${CURE} ${LATE_HOST_CURE}`,
    );
  }

  private async awaitGroup(pump: Pump, rx: Buffer): Promise<number> {
    for (let waitedMs = 0; waitedMs < READY_DEADLINE_MS; waitedMs += PUMP_NAP_MS) {
      await setTimeout(PUMP_NAP_MS);
      const time = pump.take(rx);
      if (time !== undefined) return time;
    }
    throw this.silenceError();
  }

  private pollGroup(tx: Buffer, rx: Buffer): number {
    this.awaitReady();
    this.bus.transfer(tx, rx, this.hz);
    return this.bus.now();
  }

  private stopPump(): void {
    this.pump?.stop();
    this.pump = undefined;
  }

  /** Stops first, since a killed process may have left the module streaming. */
  private begin(command: number, hz: number): void {
    this.stopPump();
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
    const deadline = this.bus.now() + CHUNK_DEADLINE_MS;
    for (let at = 0; at < target.length; at += 2) {
      if (this.bus.now() > deadline)
        throw htpaError('no-ready', 'The module sends its EEPROM far too slowly.', MCLK_CURE);
      this.awaitReady();
      this.bus.transfer(tx, target.subarray(at, at + 2), hz);
    }
    return target;
  }

  /** Spins: no sleep on Linux is reliably shorter than the 200 µs that the module waits for us. */
  private awaitReady(): void {
    const deadline = this.bus.now() + READY_DEADLINE_MS;
    for (let late = false; !this.bus.isReady(); late = this.bus.now() > deadline) if (late) throw this.silenceError();
  }

  private silenceError(): HtpaError {
    const symptom = `#VD did not go low within ${READY_DEADLINE_MS} ms`;
    return this.hasAnswered
      ? htpaError(
          'no-ready',
          `The module answered at first, and then stopped: ${symptom}.`,
          'So the wires go to the right pins. Look for a loose contact, a supply that dips, or an MCLK that another program stopped.',
        )
      : htpaError('no-ready', `The module is silent: ${symptom}.`, MCLK_CURE);
  }

  private assertNotSilent(bytes: Uint8Array): void {
    if (isSilence(bytes))
      throw htpaError('no-sensor', `The sensor does not answer: MISO is stuck ${bytes[0] ? 'high' : 'low'}.`, CURE);
    this.hasAnswered = true;
  }
}

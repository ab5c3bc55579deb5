import { sameBytes } from '../../../core/bytes.js';
import { readHeader } from '../../../core/calibration/fields.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../../../core/calibration/revision.js';
import { EXIT } from '../../../core/codes.js';
import { htpaError } from '../../../core/errors.js';
import { blockPixels } from '../../../core/models/geometry.js';
import type { Memory } from '../../../core/models/model.js';
import { possibleFrameRate } from '../../../core/models/timing.js';
import type { Task } from '../../../core/task.js';
import { speedText } from '../../../core/text.js';
import type { MemoryChip } from '../../memory/chip.js';
import { connectI2cMemory } from '../../memory/i2c-memory.js';
import { chunkAddresses } from '../../memory/stable-read.js';
import type { Check, MemoryTask, Stream, StreamRequest, WritableMemory } from '../../sensor.js';
import { replaysBefore } from '../../transports/bus.js';
import { I2cArrayPort, PULL_UPS } from './i2c-port.js';
import { proveLink } from './link-proof.js';
import { WiredArray } from './wired-array.js';

const FAST_MODE_HZ = 400_000;
const LEAST_TIMED_BYTES = 32;

export class I2cArray extends WiredArray {
  protected readonly port: I2cArrayPort = new I2cArrayPort(this.bus, this.hz, this.warn);
  protected readonly steadyCure =
    'Look for a loose contact, shorten the wires, steady the supply, and fit 4.7 kΩ pull-ups.';
  /** A whole read takes seconds, so a doubtful part is read again in small pieces. */
  protected override readonly chunkSize = this.model.chipSize / 32;
  private own?: Memory;

  override async readMemory(size: number, task: MemoryTask): Promise<Uint8Array> {
    const bytes = await super.readMemory(size, task);
    this.own = { model: this.model, bytes };
    return bytes;
  }

  override stream(memory: Uint8Array, request: StreamRequest): Stream {
    const { model, own = { model, bytes: memory } } = this;
    // It is the sensor's own memory that says whether the bit for VDD may be set.
    if (isEarlyRevision(own))
      throw htpaError('unsupported-revision', EARLY_REVISION_TEXT, '"htpa flash dump -o FILE" still saves its memory.');
    const header = readHeader({ model, bytes: memory });
    const stored = request.storedTrims === 'user' ? header.userPullUps : header.calibrationPullUps;
    this.port.pullUps = [stored >> 4, stored & 15].every((nibble) => PULL_UPS.nibbles.includes(nibble))
      ? stored
      : PULL_UPS.usual;
    return super.stream(memory, request);
  }

  override writableMemory(): WritableMemory | undefined {
    const writable = super.writableMemory();
    if (this.model.chip !== '24aa64' || this.hz <= FAST_MODE_HZ) return writable;
    throw htpaError(
      'bad-speed',
      `The 24AA64 takes 400 kHz at most, and the bus runs at ${speedText(this.hz)}. Nothing was written.`,
      this.port.clockCure,
      EXIT.unsafe,
    );
  }

  checks(task: Task): Check[] {
    return [
      ...this.connectionChecks(),
      ['clock', () => this.judgeClock()],
      ['stable reads', () => this.judgeReads(task)],
    ];
  }

  protected connect(): MemoryChip {
    proveLink(this.port, this.model);
    return connectI2cMemory(this.model, this.bus, this.hz);
  }

  /** A bridge does not tell its clock, so a block is timed, or as much of one as the bridge will read. */
  private measureHz(): number | undefined {
    const { port, model } = this;
    for (let bytes = 2 * blockPixels(model); bytes >= LEAST_TIMED_BYTES; bytes /= 2) {
      const times = [0, 1, 2].map(() => port.timeRead(bytes));
      const fastestMs = Math.min(...times);
      port.rest();
      if (fastestMs < Infinity && times.includes(Infinity)) port.warnOfBrokenRead();
      if (fastestMs < Infinity) return Math.round((9 * bytes) / fastestMs) * 1000;
      if (replaysBefore(3, this.bus)) break;
    }
    return undefined;
  }

  private judgeClock(): string {
    const { model, bus } = this;
    const hz = bus.fixedHz ?? this.measureHz();
    if (hz === undefined) {
      this.warn(
        'broken-transfer',
        `The I2C clock could not be measured, since every read broke off. ${this.steadyCure}`,
      );
      return 'not measured';
    }
    const rateAt = (clock: number): string => possibleFrameRate(model, { mbit: 12, clk: 21 }, clock).toFixed(1);
    const text = bus.fixedHz ? speedText(hz) : `as fast as ${speedText(hz)}, measured`;
    if (hz < FAST_MODE_HZ / 2)
      this.warn(
        'slow-clock',
        `The I2C clock is slow (${text}): a ${model.name} gives at best ${rateAt(hz)} frames a second, against ${rateAt(FAST_MODE_HZ)} at 400 kHz. ${this.port.clockCure}`,
      );
    if (hz > FAST_MODE_HZ && bus.fixedHz && model.chip === '24aa64')
      this.warn('fast-clock', `The I2C clock is ${text}, but the 24AA64 takes 400 kHz at most. ${this.port.clockCure}`);
    return text;
  }

  private async judgeReads(task: Task): Promise<string> {
    const addresses = chunkAddresses(this.model.dumpSize, this.chunkSize);
    const read = async (): Promise<Buffer> =>
      Buffer.concat(await this.readChunks(addresses, 'Testing reads', task, this.hz));
    const first = await read();
    if (sameBytes(first, await read()) && sameBytes(first, await read())) return 'repeated reads agree';
    throw htpaError(
      'unstable-reads',
      'Memory reads are unstable.',
      `${this.steadyCure} Or lower the clock of the bus.`,
    );
  }
}

import { sameBytes } from '../../../core/bytes.js';
import type { Memory } from '../../../core/calibration/calibration.js';
import { readHeader } from '../../../core/calibration/fields.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../../../core/calibration/revision.js';
import { deviceError, unsafeError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import { blockPixels } from '../../../core/models/geometry.js';
import { possibleFrameRate } from '../../../core/models/timing.js';
import type { Trims } from '../../../core/models/trims.js';
import type { Task } from '../../../core/task.js';
import { speedText } from '../../../core/text.js';
import type { MemoryChip } from '../../memory/chip.js';
import { connectI2cMemory } from '../../memory/i2c-memory.js';
import { chunkAddresses } from '../../memory/stable-read.js';
import type { Check, MemoryTask, Stream, StreamRequest, WritableMemory } from '../../sensor.js';
import { tryTransfer, type Bus } from '../../transports/bus.js';
import { ArrayPort, COMMAND, CONFIG, type DataReader } from './array-port.js';
import { proveLink } from './link-proof.js';
import { WiredArray } from './wired-array.js';

const NOTHING = Buffer.alloc(0);
const COMMAND_TRIES = 4;
const PULL_UPS = { command: 0x09, usual: 0x88, nibbles: [1, 2, 4, 8] };
const FAST_MODE_HZ = 400_000;
const PI_CLOCK = '"dtparam=i2c_arm=on,i2c_arm_baudrate=400000" into /boot/firmware/config.txt and reboot';

class I2cArrayPort extends ArrayPort {
  readonly troubles = {
    high: 'it acknowledges, but every byte reads 0xFF',
    low: 'SDA is held low, so every address acknowledges and every byte reads 0x00',
    noise: 'what acknowledges at 0x1A does not behave as an array',
    orLow: 'or SDA is held low',
    wiring:
      'Check the 3.3 V supply, that SDA and SCL are neither swapped nor shorted, their 4.7 kΩ pull-ups, and the bus given by --i2c. A chip that holds SDA low lets go when the power is switched off and on.',
  };
  pullUps = PULL_UPS.usual;
  private readonly statusByte = Buffer.alloc(1);

  constructor(
    bus: Bus,
    hz: number,
    private readonly warn: Warn,
  ) {
    super(bus, hz);
  }

  status(): number {
    this.insist(Buffer.of(COMMAND.status), this.statusByte);
    return this.statusByte[0];
  }

  override applyTrims(trims: Trims): void {
    super.applyTrims(trims);
    this.writeTrim(PULL_UPS.command - COMMAND.firstTrim, this.pullUps);
  }

  reader(command: number, bytes: number): DataReader {
    const [tx, data] = [Buffer.of(command), Buffer.alloc(bytes)];
    const read = (): boolean => {
      if (tryTransfer(this.bus, 'sensor', tx, data, this.hz)) return true;
      this.warn(
        'broken-transfer',
        'A transfer broke off, and its conversion was repeated. Look for a loose contact or weak pull-ups.',
      );
      return false;
    };
    return { data, read };
  }

  protected write(command: number, value: number): void {
    this.insist(Buffer.of(command, value), NOTHING);
  }

  /** Unlike a read of data, these can simply be sent again. */
  private insist(tx: Buffer, rx: Buffer): void {
    for (let tries = 0; tries < COMMAND_TRIES; tries++, this.bus.sleep(1))
      if (tryTransfer(this.bus, 'sensor', tx, rx, this.hz)) return;
    throw this.silenceError('there is no acknowledge at 0x1A');
  }
}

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
      throw deviceError(
        'unsupported-revision',
        EARLY_REVISION_TEXT,
        '"htpa flash dump -o FILE" still saves its memory.',
      );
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
    throw unsafeError(
      'bad-speed',
      `The 24AA64 takes 400 kHz at most, and the bus runs at ${speedText(this.hz)}. Nothing was written.`,
      `On a Raspberry Pi, put ${PI_CLOCK}.`,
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

  /** A bridge does not tell its clock, so a block is timed. */
  private measureHz(): number {
    const { port, bus, model } = this;
    const { data, read } = port.reader(COMMAND.readTop, 2 * blockPixels(model));
    const times = [0, 1, 2].map(() => {
      port.wake();
      port.awaitConversion(port.start(CONFIG.blind));
      const before = bus.now();
      return read() ? bus.now() - before : Infinity;
    });
    port.rest();
    return Math.round((9 * data.length) / Math.min(...times)) * 1000;
  }

  private judgeClock(): string {
    const { model, bus } = this;
    const hz = bus.fixedHz ?? this.measureHz();
    const rateAt = (clock: number): string => possibleFrameRate(model, { mbit: 12, clk: 21 }, clock).toFixed(1);
    const text = bus.fixedHz ? speedText(hz) : `as fast as ${speedText(hz)}, measured`;
    if (hz < FAST_MODE_HZ / 2)
      this.warn(
        'slow-clock',
        `The I2C clock is slow (${text}): a ${model.name} gives ${rateAt(hz)} frames a second, against ${rateAt(FAST_MODE_HZ)} at 400 kHz. On a Raspberry Pi, put ${PI_CLOCK}.`,
      );
    if (hz > FAST_MODE_HZ && bus.fixedHz && model.chip === '24aa64')
      this.warn(
        'fast-clock',
        `The I2C clock is ${text}, but the 24AA64 takes 400 kHz at most. On a Raspberry Pi, put ${PI_CLOCK}.`,
      );
    return text;
  }

  private async judgeReads(task: Task): Promise<string> {
    const addresses = chunkAddresses(this.model.dumpSize, this.chunkSize);
    const read = async (): Promise<Buffer> =>
      Buffer.concat(await this.readChunks(addresses, 'Testing reads', task, this.hz));
    const first = await read();
    if (sameBytes(first, await read()) && sameBytes(first, await read())) return 'repeated reads agree';
    throw deviceError(
      'unstable-reads',
      'Memory reads are unstable.',
      `${this.steadyCure} Or lower the clock of the bus.`,
    );
  }
}

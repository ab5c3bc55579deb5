import { htpaError, type HtpaError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import type { Trims } from '../../../core/models/trims.js';
import { replaysBefore, tryTransfer, type Bus } from '../../transports/bus.js';
import { ArrayPort, COMMAND, CONFIG, type DataReader } from './array-port.js';

const NOTHING = Buffer.alloc(0);
const COMMAND_TRIES = 4;
export const PULL_UPS = { command: 0x09, usual: 0x88, nibbles: [1, 2, 4, 8] };
const PI_CLOCK_CURE =
  'On a Raspberry Pi, put "dtparam=i2c_arm=on,i2c_arm_baudrate=400000" into /boot/firmware/config.txt and reboot.';
const BRIDGE_CLOCK_CURE = `Set the bridge's clock to 400 kHz with its maker's software, or use the I2C pins of a board such as a Raspberry Pi.`;
const BRIDGE_NAMES = /CP2112|MCP2221|FT260|USB/i;
/** Short and long reads take turns this often, so that a contact that comes and goes spoils both alike. */
const PROBE = { rounds: 6, shortBytes: 32, leastBroken: 4 };

export class I2cArrayPort extends ArrayPort {
  readonly faultTexts = {
    high: 'it acknowledges, but every byte reads 0xFF',
    low: 'SDA is held low, so every address acknowledges and every byte reads 0x00',
    noise: 'what acknowledges at 0x1A does not behave as an array',
    orLow: 'or SDA is held low',
    wiring:
      'Check the 3.3 V supply, that SDA and SCL are neither swapped nor shorted, their 4.7 kΩ pull-ups, and the bus given by --i2c. A chip that holds SDA low lets go when the power is switched off and on.',
  };
  pullUps = PULL_UPS.usual;
  private longestRead = 0;
  private hasBrokenOff = false;
  private readonly statusByte = Buffer.alloc(1);

  constructor(
    bus: Bus,
    hz: number,
    private readonly warn: Warn,
  ) {
    super(bus, hz);
  }

  /** How to get to 400 kHz on this adapter. */
  get clockCure(): string {
    return this.bridge === undefined ? PI_CLOCK_CURE : `The adapter is "${this.bridge}". ${BRIDGE_CLOCK_CURE}`;
  }

  private get bridge(): string | undefined {
    return BRIDGE_NAMES.test(this.bus.adapter ?? '') ? this.bus.adapter : undefined;
  }

  status(): number {
    this.retry(Buffer.of(COMMAND.status), this.statusByte);
    return this.statusByte[0];
  }

  override applyTrims(trims: Trims): void {
    super.applyTrims(trims);
    this.writeTrim(PULL_UPS.command - COMMAND.firstTrim, this.pullUps);
  }

  reader(command: number, bytes: number): DataReader {
    const [tx, data] = [Buffer.of(command), Buffer.alloc(bytes)];
    this.longestRead = Math.max(this.longestRead, bytes);
    const read = (): boolean => {
      const isWhole = tryTransfer(this.bus, 'sensor', tx, data, this.hz);
      // Until a read has worked again, the cause may be one that repeating does not cure.
      if (isWhole && this.hasBrokenOff) this.warnOfBrokenRead();
      this.hasBrokenOff = !isWhole;
      return isWhole;
    };
    return { data, read };
  }

  /** How long it takes to read the first bytes of a new conversion. Infinity if that breaks off. */
  timeRead(bytes: number): number {
    const { bus } = this;
    this.wake();
    this.awaitConversion(this.start(CONFIG.blind));
    const before = bus.now();
    return tryTransfer(bus, 'sensor', Buffer.of(COMMAND.readTop), Buffer.alloc(bytes), this.hz)
      ? bus.now() - before
      : Infinity;
  }

  /** No source says that a half may be read in pieces, so an adapter that gives up on it is named, not worked round. */
  override brokenReadsError(): HtpaError {
    if (!this.breaksOnlyLongReads()) return super.brokenReadsError();
    return htpaError(
      'long-reads-fail',
      `The I2C adapter gives up on long reads: ${PROBE.shortBytes} bytes always arrive, but not the ${this.longestRead} that this array must send in one piece.`,
      `A CP2112 does that at its default clock of 100 kHz. ${this.clockCure} "htpa flash dump" works as it is.`,
    );
  }

  private breaksOnlyLongReads(): boolean {
    if (replaysBefore(3, this.bus)) return false;
    let broken = 0;
    for (let round = 0; round < PROBE.rounds; round++) {
      if (this.timeRead(PROBE.shortBytes) === Infinity) return false;
      if (this.timeRead(this.longestRead) === Infinity) broken++;
    }
    return broken >= PROBE.leastBroken;
  }

  warnOfBrokenRead(): void {
    const orBridge =
      this.bridge === undefined ? '' : ` A bridge at 100 kHz can also give up on a long read. ${this.clockCure}`;
    this.warn(
      'broken-transfer',
      `A transfer broke off, and its conversion was repeated. Look for a loose contact or weak pull-ups.${orBridge}`,
    );
  }

  protected write(command: number, value: number): void {
    this.retry(Buffer.of(command, value), NOTHING);
  }

  /** Unlike a read of data, these can simply be sent again. */
  private retry(tx: Buffer, rx: Buffer): void {
    for (let tries = 0; tries < COMMAND_TRIES; tries++, this.bus.sleep(1))
      if (tryTransfer(this.bus, 'sensor', tx, rx, this.hz)) return;
    throw this.silenceError('there is no acknowledge at 0x1A');
  }
}

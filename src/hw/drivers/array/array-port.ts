// HTPA120x84dR2 datasheet, section 11.4; for VDD_MEAS and the BPA registers, the R0 datasheet, section 12.
import { deviceError, type HtpaError } from '../../../core/errors.js';
import { trimRegisterValues, type Trims } from '../../../core/models/trims.js';
import type { Bus } from '../../transports/spi/bus.js';

export const COMMAND = { configure: 0x01, status: 0x02, firstTrim: 0x03, readTop: 0x0a, readBottom: 0x0b };
export const CONFIG = { wakeUp: 0x01, blind: 0x02, vdd: 0x04, start: 0x08, blockShift: 4 };
export const END_OF_CONVERSION = 0x01;
/** What an open bus reads. It has EOC set. */
const FLOATING = 0xff;

const WAKE_UP_MS = 0.1;
/** As in Heimann's sample code. */
const TRIM_SETTLING_MS = 5;
/** The slowest trims of any model, left from an earlier run, convert in 135 ms. */
const DEADLINE_MS = 500;
/** Polling burns CPU, so once a conversion is this far past its expected end we nap between polls. */
const EAGER_POLLING_MS = 0.6;

/** Sends commands to the array: each ends with a low pulse of EE_Enable. */
export class ArrayPort {
  /** A sensor that falls silent needs another cure than one that never spoke. */
  hasAnswered = false;
  private readonly tx = Buffer.alloc(2);
  private readonly rx = Buffer.alloc(2);

  constructor(
    readonly bus: Bus,
    readonly hz: number,
  ) {
    // Ends whatever command a killed process left open.
    this.endCommand();
  }

  transfer(tx: Buffer, rx: Buffer): void {
    try {
      this.bus.transfer(tx, rx, this.hz);
    } finally {
      this.endCommand();
    }
  }

  configure(config: number): void {
    this.exchange(COMMAND.configure, CONFIG.wakeUp | config);
  }

  status(): number {
    return this.exchange(COMMAND.status, 0);
  }

  wake(): void {
    this.configure(0);
    this.bus.sleep(WAKE_UP_MS);
  }

  rest(): void {
    this.exchange(COMMAND.configure, 0);
  }

  /** `index` counts from the first trim register. */
  writeTrim(index: number, value: number): void {
    this.exchange(COMMAND.firstTrim + index, value);
    this.bus.sleep(TRIM_SETTLING_MS);
  }

  applyTrims(trims: Trims): void {
    trimRegisterValues(trims).forEach((value, index) => this.writeTrim(index, value));
  }

  /** Returns the time. */
  start(config: number): number {
    this.configure(CONFIG.start | config);
    return this.bus.now();
  }

  /** Only EOC is looked at: the other status bits differ between revisions. */
  isConverted(): boolean {
    const status = this.status();
    if (status === FLOATING) throw this.silenceError('MISO is stuck high, so every byte reads 0xFF');
    return (status & END_OF_CONVERSION) !== 0;
  }

  /** Polls until EOC. Returns the last time at which the conversion was seen running, if it ever was. */
  awaitConversion(dueAt: number): number | undefined {
    let seenRunning: number | undefined;
    for (let now = this.bus.now(); !this.isConverted(); now = this.bus.now()) {
      if (now > dueAt + DEADLINE_MS)
        throw this.silenceError(`a conversion did not end within ${DEADLINE_MS} ms, or MISO is stuck low`);
      if (now > dueAt + EAGER_POLLING_MS) this.bus.sleep(0.1);
      seenRunning = now;
    }
    return seenRunning;
  }

  silenceError(symptom: string): HtpaError {
    return this.hasAnswered
      ? deviceError(
          'no-sensor',
          `The sensor answered at first, and then stopped: ${symptom}.`,
          'So the wires go to the right pins. Look for a loose contact, and for a supply that dips while the sensor converts: put 100 nF and 47 µF at its pins. Switch the power off and on before you try again.',
        )
      : deviceError(
          'no-sensor',
          `The sensor does not answer: ${symptom}.`,
          'Check the 3.3 V supply, MISO, MOSI, SCLK, and that EE_Enable is on the line given by --select-gpio. Never plug a sensor in under power.',
        );
  }

  private exchange(command: number, value: number): number {
    this.tx[0] = command;
    this.tx[1] = value;
    this.transfer(this.tx, this.rx);
    return this.rx[1];
  }

  private endCommand(): void {
    this.bus.select('memory');
    this.bus.select('sensor');
  }
}

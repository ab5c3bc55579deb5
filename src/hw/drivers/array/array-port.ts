// HTPA120x84dR2 datasheet, section 11.4; for VDD_MEAS and the BPA registers, the R0 datasheet, section 12.
import { htpaError, type HtpaError } from '../../../core/errors.js';
import { trimRegisterValues, type Trims } from '../../../core/models/trims.js';
import type { Bus } from '../../transports/bus.js';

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

/** Reads the data of one half. */
export interface DataReader {
  /** Its words, high byte first. */
  data: Buffer;
  /** False if it broke off. Only a new conversion takes the array back to its first word. */
  read: () => boolean;
}

/** Sends commands to the array, on either bus. */
export abstract class ArrayPort {
  /** A sensor that falls silent needs another cure than one that never spoke. */
  hasAnswered = false;
  /** What the faults of this bus look like, and what to check. */
  abstract readonly faultTexts: Record<'high' | 'low' | 'noise' | 'orLow' | 'wiring', string>;

  constructor(
    readonly bus: Bus,
    readonly hz: number,
  ) {}

  abstract status(): number;
  abstract reader(command: number, bytes: number): DataReader;
  protected abstract write(command: number, value: number): void;

  configure(config: number): void {
    this.write(COMMAND.configure, CONFIG.wakeUp | config);
  }

  wake(): void {
    this.configure(0);
    this.bus.sleep(WAKE_UP_MS);
  }

  rest(): void {
    this.write(COMMAND.configure, 0);
  }

  /** `index` counts from the first trim register. */
  writeTrim(index: number, value: number): void {
    this.write(COMMAND.firstTrim + index, value);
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
    if (status === FLOATING) throw this.silenceError(this.faultTexts.high);
    return (status & END_OF_CONVERSION) !== 0;
  }

  /** Polls until EOC. Returns the last time at which the conversion was seen running, if it ever was. */
  awaitConversion(dueAt: number): number | undefined {
    let seenRunning: number | undefined;
    for (let now = this.bus.now(); !this.isConverted(); now = this.bus.now()) {
      if (now > dueAt + DEADLINE_MS)
        throw this.silenceError(`a conversion did not end within ${DEADLINE_MS} ms, ${this.faultTexts.orLow}`);
      if (now > dueAt + EAGER_POLLING_MS) this.bus.sleep(0.1);
      seenRunning = now;
    }
    return seenRunning;
  }

  /** For when reads of data keep breaking off. */
  brokenReadsError(): HtpaError {
    return this.silenceError('its transfers keep breaking off');
  }

  silenceError(symptom: string): HtpaError {
    return this.hasAnswered
      ? htpaError(
          'no-sensor',
          `The sensor answered at first, and then stopped: ${symptom}.`,
          'So the wires go to the right pins. Look for a loose contact, and for a supply that dips while the sensor converts: put 100 nF and 47 µF at its pins. Switch the power off and on before you try again.',
        )
      : htpaError(
          'no-sensor',
          `The sensor does not answer: ${symptom}.`,
          `${this.faultTexts.wiring} Never plug a sensor in under power.`,
        );
  }
}

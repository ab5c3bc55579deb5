// A bench's start button and its two lamps.
import { setTimeout } from 'node:timers/promises';
import { resultOrError } from '../core/errors.js';
import type { Direction, GpioLine } from './transports/gpio/gpio-line.js';
import { openGpioLine } from './transports/gpio/gpio.js';

export interface PanelWiring {
  gpioChip?: string;
  startGpio?: number;
  passGpio?: number;
  failGpio?: number;
}

const POLL_MS = 10;
const BLINK_MS = 250;

export class Panel {
  private readonly button?: GpioLine;
  private readonly pass?: GpioLine;
  private readonly fail?: GpioLine;
  private blinking?: NodeJS.Timeout;

  constructor({ gpioChip, startGpio, passGpio, failGpio }: PanelWiring) {
    const open = (line: number | undefined, direction: Direction): GpioLine | undefined =>
      line === undefined ? undefined : openGpioLine(gpioChip, line, direction);
    try {
      this.button = open(startGpio, 'button');
      this.pass = open(passGpio, 'lamp');
      this.fail = open(failGpio, 'lamp');
      this.show();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The button must be seen released first, so that one which is held or stuck confirms nothing. False after an abort. */
  async pressed(signal: AbortSignal): Promise<boolean> {
    // A level counts once it has lasted for two polls, which outlasts a bounce.
    for (const level of [1, 0])
      for (let polls = 0; polls < 2 && !signal.aborted; await setTimeout(POLL_MS))
        polls = this.button?.read() === level ? polls + 1 : 0;
    return !signal.aborted;
  }

  /** An ERROR blinks the FAIL lamp, since that unit must be tested again and not scrapped. No outcome puts both out. */
  show(outcome?: 'PASS' | 'FAIL' | 'ERROR'): void {
    clearInterval(this.blinking);
    this.pass?.write(outcome === 'PASS' ? 1 : 0);
    this.fail?.write(outcome === 'FAIL' ? 1 : 0);
    let blinks = 0;
    const blink = (): unknown => resultOrError(() => this.fail?.write(++blinks % 2 === 1 ? 1 : 0));
    if (outcome === 'ERROR' && this.fail) this.blinking = setInterval(blink, BLINK_MS);
  }

  close(): void {
    resultOrError(() => this.show());
    for (const line of [this.button, this.pass, this.fail]) line?.close();
  }
}

import { createInterface, type Interface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { printable } from './print.js';

/** Whoever sets the bench up, at a terminal or as a script that writes a line for each step. */
export class Operator {
  private input?: Interface;
  private lines?: AsyncIterator<string>;

  constructor(
    private readonly isSimulated: boolean,
    private readonly signal: AbortSignal,
    private readonly show: (text: string) => void,
  ) {}

  /** False at the end of the input, or after a signal. */
  async confirms(prompt: string): Promise<boolean> {
    const waits = !this.isSimulated || isatty(0);
    this.show(printable(waits ? `${prompt} Then press Enter.` : prompt));
    if (!waits) return true;
    // At a terminal, an Enter from before the prompt is a slip, and no answer to it.
    if (isatty(0)) await this.dropTypedLines();
    return (await this.nextLine()).done !== true;
  }

  close(): void {
    this.input?.close();
  }

  private nextLine(): Promise<IteratorResult<string>> {
    this.input ??= createInterface({ input: process.stdin, terminal: false, signal: this.signal });
    return (this.lines ??= this.input[Symbol.asyncIterator]()).next();
  }

  private async dropTypedLines(): Promise<void> {
    this.close();
    [this.input, this.lines] = [undefined, undefined];
    process.stdin.resume();
    await setTimeout(50);
  }
}

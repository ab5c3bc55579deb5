import { setTimeout } from 'node:timers/promises';
import { htpaError, interruptedError, type HtpaError } from '../../../core/errors.js';
import { sleepSync } from '../../../core/task.js';
import { isAnswer, isBindAnswer, parseGreeting, type KitCommand, type KitLink } from './protocol.js';

const TRIES = 12;
/** A DUE reads only one datagram for each frame. What we send faster queues up, and delays even the next run. */
const PATIENCE_MS = { network: 100, perDatagram: 150 };
const POLL_MS = 2;
const STOPPED_MS = 300;
const MOST_STOPS = 20;
const STOP_REPEATS = { least: 2, most: 8 };

export function silentKitError(): HtpaError {
  return htpaError(
    'no-sensor',
    'The kit answered at first, and then fell silent.',
    'Check its power and its network, and that no other program has taken it.',
  );
}

/** Questions and answers with one kit, over a link that loses both. */
export class Conversation {
  /** A DUE is no longer bound then. */
  isResting = false;
  private readonly unanswered = { call: 0, bind: 0 };
  private hasHeardFrames = false;
  private mayBeBound = false;
  private closed = false;

  constructor(
    private readonly link: KitLink,
    private readonly signal?: AbortSignal,
  ) {
    this.listen((data) => {
      if (!isAnswer(data)) this.hasHeardFrames = true;
      else if (isBindAnswer(data)) this.unanswered.bind--;
      else if (parseGreeting(data)) this.unanswered.call--;
    });
  }

  get address(): string {
    return this.link.peer.address;
  }

  /** How often to send a command that gets no answer, going by the questions that were lost. */
  get repeats(): number {
    return Math.min(STOP_REPEATS.most, 1 + Math.max(0, ...Object.values(this.unanswered)));
  }

  /** Only to what comes from the kit's address. */
  listen(listener: (data: Buffer, time: number) => void): () => void {
    return this.link.listen((data, { address }, time) => address === this.address && listener(data, time));
  }

  send(command: KitCommand): void {
    if (command === 'call' || command === 'bind') this.unanswered[command]++;
    if (command === 'bind') [this.mayBeBound, this.isResting] = [true, false];
    this.link.send(command);
  }

  async until(isOver: () => boolean): Promise<void> {
    while (!isOver()) {
      await setTimeout(POLL_MS);
      if (this.signal?.aborted || this.closed) throw interruptedError();
    }
  }

  async ask<Answer>(commands: KitCommand[], parse: (data: Buffer) => Answer | undefined): Promise<Answer | undefined> {
    let answer: Answer | undefined;
    const stop = this.listen((data) => (answer ??= parse(data)));
    try {
      for (let asked = 0; asked < TRIES && answer === undefined; asked++) {
        const due = performance.now() + PATIENCE_MS.network + commands.length * PATIENCE_MS.perDatagram;
        for (const command of commands) this.send(command);
        await this.until(() => answer !== undefined || performance.now() > due);
      }
      return answer;
    } finally {
      stop();
    }
  }

  /** Binds the kit after the given commands. It works in order, so its answer shows that it is done with them. */
  async bindAfter(...commands: KitCommand[]): Promise<boolean> {
    return (await this.ask([...commands, 'bind'], (data) => isBindAnswer(data) || undefined)) ?? false;
  }

  /** A client that was killed leaves the kit streaming. False if it does not stop. */
  async stopOldStream(): Promise<boolean> {
    for (let stops = 0; stops < MOST_STOPS; stops++) {
      if (!(await this.bindAfter('stop'))) return false;
      if (!this.hasHeardFrames) return true;
      this.hasHeardFrames = false;
      const due = performance.now() + STOPPED_MS;
      await this.until(() => this.hasHeardFrames || performance.now() > due);
    }
    return false;
  }

  rest(): void {
    if (this.closed || this.isResting) return;
    this.sendRepeatedly('stop');
    this.isResting = true;
  }

  /** Synchronous, as it also runs when the process exits. */
  close(): void {
    if (this.closed) return;
    if (this.mayBeBound) {
      this.rest();
      this.sendRepeatedly('release');
    }
    this.closed = true;
    this.link.close();
  }

  /** An ESP32 answers neither, so nothing shows whether they came. */
  private sendRepeatedly(command: 'stop' | 'release'): void {
    for (let i = 0; i < Math.max(STOP_REPEATS.least, this.repeats); i++, sleepSync(2)) this.send(command);
  }
}

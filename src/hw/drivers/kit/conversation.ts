import { setTimeout } from 'node:timers/promises';
import { interruptedError } from '../../../core/errors.js';
import { sleepSync } from '../../../core/task.js';
import { isAnswer, type KitCommand, type KitLink } from './protocol.js';

const ASKING = { tries: 12, everyMs: 250 };
const POLL_MS = 5;
const SILENCE_MS = 300;
const MOST_STOPS = 20;
/** An ESP32 answers neither, so nothing shows whether they came. */
const FAREWELLS = 8;

/** Questions and answers with one kit, over a link that loses both. */
export class Conversation {
  /** The most tries that a question has needed. A command that gets no answer is sent that often. */
  tries = 1;
  private closed = false;

  constructor(
    readonly link: KitLink,
    private readonly signal?: AbortSignal,
  ) {}

  /** Only to what comes from the kit's address. */
  listen(listener: (data: Buffer, time: number) => void): () => void {
    return this.link.listen((data, { address }, time) => address === this.link.peer.address && listener(data, time));
  }

  async until(isOver: () => boolean): Promise<void> {
    while (!isOver()) {
      await setTimeout(POLL_MS);
      if (this.signal?.aborted || this.closed) throw interruptedError();
    }
  }

  async ask<Answer>(
    command: KitCommand,
    parse: (text: string) => Answer | undefined,
    tries = ASKING.tries,
  ): Promise<Answer | undefined> {
    let answer: Answer | undefined;
    const stop = this.listen((data) => (answer ??= parse(data.toString('latin1'))));
    try {
      for (let asked = 0; asked < tries && answer === undefined; asked++) {
        const due = performance.now() + ASKING.everyMs;
        this.link.send(command);
        await this.until(() => answer !== undefined || performance.now() > due);
        if (answer !== undefined) this.tries = Math.max(this.tries, asked + 1);
      }
      return answer;
    } finally {
      stop();
    }
  }

  /** A client that was killed leaves the kit streaming. */
  async hush(): Promise<boolean> {
    let heard = true;
    const stop = this.listen((data) => (heard ||= !isAnswer(data)));
    try {
      for (let stops = 0; heard && stops < MOST_STOPS; stops++) {
        const due = performance.now() + SILENCE_MS;
        this.link.send('stop');
        heard = false;
        await this.until(() => performance.now() > due);
      }
      return !heard;
    } finally {
      stop();
    }
  }

  rest(): void {
    for (let i = 0; i < FAREWELLS && !this.closed; i++) this.link.send('stop');
  }

  /** Synchronous, as it also runs when the process exits. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (let i = 0; i < FAREWELLS; i++, sleepSync(2))
      for (const command of ['stop', 'release'] as const) this.link.send(command);
    this.link.close();
  }
}

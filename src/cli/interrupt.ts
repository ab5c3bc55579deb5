import { STOP_SIGNALS } from '../core/task.js';

/** npm and shells pass one Ctrl-C on twice; only a later one is the user insisting. */
const SECOND_SIGNAL_AFTER_MS = 2000;
/** Others that would end or stop the process, such as Ctrl-Z. */
const OTHER_SIGNALS = ['SIGTSTP', 'SIGUSR2', 'SIGALRM', 'SIGXCPU'] as const;

/** Turns signals into an abort, so that the command can put the sensor to sleep and finish its files. */
export class Interrupt {
  private readonly controller = new AbortController();
  private firstAt = Infinity;
  private shielded = false;

  constructor() {
    this.listen('on');
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** From now on a signal simply ends the process. */
  stopListening(): void {
    this.listen('off');
  }

  /** No handler could run during this wait, so a signal is left to end the process. */
  readonly whileBlocked = <Result>(wait: () => Result): Result => {
    this.listen('off');
    try {
      return wait();
    } finally {
      this.listen('on');
    }
  };

  /** Runs work that not even an insisting user may cut short. */
  async shield<Result>(work: () => Promise<Result>): Promise<Result> {
    this.listen('on', OTHER_SIGNALS);
    this.shielded = true;
    try {
      return await work();
    } finally {
      this.shielded = false;
      this.listen('off', OTHER_SIGNALS);
    }
  }

  private listen(how: 'on' | 'off', names: readonly NodeJS.Signals[] = STOP_SIGNALS): void {
    for (const name of names) process[how](name, this.onSignal);
  }

  private readonly onSignal = (name: NodeJS.Signals): void => {
    const isSecondSignal = performance.now() - this.firstAt > SECOND_SIGNAL_AFTER_MS;
    this.firstAt = Math.min(this.firstAt, performance.now());
    this.controller.abort();
    if (!isSecondSignal || this.shielded) return;
    // The sensor is asleep by now, and only a blocked output is left. process.exit would wait for it.
    this.stopListening();
    process.kill(process.pid, name);
  };
}

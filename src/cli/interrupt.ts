import { STOP_SIGNALS } from '../core/task.js';

/** npm and shells pass one Ctrl-C on twice; only a later one is the user insisting. */
const INSISTING_AFTER_MS = 2000;

/** Others that would end or stop the process, such as Ctrl-\ and Ctrl-Z. */
const OTHER_SIGNALS = ['SIGQUIT', 'SIGTSTP', 'SIGUSR2', 'SIGALRM', 'SIGXCPU'] as const;

/** Turns signals into an abort, so that the command can put the sensor to sleep and finish its files. */
export class Interrupt {
  private readonly controller = new AbortController();
  private firstAt = Infinity;
  private shielded = false;

  constructor() {
    for (const name of STOP_SIGNALS) process.on(name, () => this.onSignal(name));
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Runs work that not even an insisting user may cut short. */
  async shield<Result>(work: () => Promise<Result>): Promise<Result> {
    const postpone = (): void => this.controller.abort();
    for (const name of OTHER_SIGNALS) process.on(name, postpone);
    this.shielded = true;
    try {
      return await work();
    } finally {
      this.shielded = false;
      for (const name of OTHER_SIGNALS) process.off(name, postpone);
    }
  }

  private onSignal(name: NodeJS.Signals): void {
    const insisting = performance.now() - this.firstAt > INSISTING_AFTER_MS;
    this.firstAt = Math.min(this.firstAt, performance.now());
    this.controller.abort();
    if (!insisting || this.shielded) return;
    // The sensor is asleep by now, and only a blocked output is left. process.exit would wait for it.
    process.removeAllListeners(name);
    process.kill(process.pid, name);
  }
}

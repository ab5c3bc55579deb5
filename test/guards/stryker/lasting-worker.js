// Vitest starts a process and loads the sources for each run, which takes far longer than the tests of one mutant.
// Stryker switches mutants with a variable, so one process can serve every run.
import { ForksPoolWorker } from 'vitest/node';

let child;

/** Answers `start` and `stop` in place of a process that is running already and is to go on. */
export class LastingWorker {
  name = 'lasting';
  cacheFs = true;
  listeners = [];

  constructor(options) {
    this.options = options;
  }

  async start() {
    this.isReused = child !== undefined;
    if (this.isReused) return;
    child = new ForksPoolWorker(this.options);
    await child.start();
    child.on('exit', () => (child = undefined));
  }

  async stop() {
    for (const [event, listener] of this.listeners.splice(0)) child?.off(event, listener);
  }

  on(event, listener) {
    this.listeners.push([event, listener]);
    child.on(event, listener);
  }

  off(event, listener) {
    child?.off(event, listener);
  }

  send(message) {
    if (message.type === 'stop') this.answer('stopped');
    else if (message.type === 'start' && this.isReused) this.answer('started');
    // The configuration names the tests that reach this mutant.
    else if (message.type === 'run')
      child.send({ ...message, context: { ...message.context, config: this.options.project.serializedConfig } });
    else child?.send(message);
  }

  answer(type) {
    for (const [event, listener] of this.listeners)
      if (event === 'message') queueMicrotask(() => listener({ type, __vitest_worker_response__: true }));
  }

  deserialize(message) {
    return message;
  }
}

// Files are read and written synchronously, and a pipe can make that last for ever.
import { closeSync, constants, fstatSync, openSync, statSync, type Stats } from 'node:fs';
import { isatty } from 'node:tty';
import { errnoOf, interruptedError } from '../../core/errors.js';
import { sleepSync } from '../../core/task.js';
import { ifPossible } from './file-errors.js';

/** How a run stays stoppable while it waits for a pipe. */
export interface PipeWaiting {
  /** On a worker thread this can change during a wait, and ends it. */
  signal?: Pick<AbortSignal, 'aborted'>;
  /** On the main thread no signal handler can run during a wait. This wraps it. */
  whileBlocked?: <Result>(wait: () => Result) => Result;
}

/** A reader that is only slow should still get its last frames after a signal. */
const GRACE_MS = 1000;
const NOT_YET = ['EAGAIN', 'ENXIO'];

function isPipe(stats: Stats): boolean {
  return stats.isFIFO() || stats.isSocket();
}

/** `-` stands for both standard streams. */
export function namesPipe(path: string): boolean {
  return ifPossible(() => (path === '-' ? [fstatSync(0), fstatSync(1)] : [statSync(path)]))?.some(isPipe) ?? false;
}

/** Repeats a call on a pipe until it gives a result. */
export function waitFor<Result>(call: () => Result | undefined, stalled: string, waiting: PipeWaiting): Result {
  const wait = (): Result => {
    for (const since = performance.now(); ; sleepSync(1)) {
      try {
        const result = call();
        if (result !== undefined) return result;
      } catch (cause) {
        if (!NOT_YET.includes(errnoOf(cause) ?? '')) throw cause;
      }
      if (waiting.signal?.aborted && performance.now() - since > GRACE_MS)
        throw interruptedError(`Gave up on ${stalled} has stalled.`);
    }
  };
  return waiting.whileBlocked ? waiting.whileBlocked(wait) : wait();
}

/** A named pipe is opened so that no call on it blocks. */
export function openPath(path: string, mode: 'r' | 'w', waiting: PipeWaiting): number {
  if (!statSync(path, { throwIfNoEntry: false })?.isFIFO()) return openSync(path, mode);
  const flags = (mode === 'r' ? constants.O_RDONLY : constants.O_WRONLY) | constants.O_NONBLOCK;
  return waitFor(() => openSync(path, flags), `${path}, whose other end`, waiting);
}

/** Node restores each terminal as it exits, and aborts on one that has been closed. A closed descriptor it leaves alone. */
export function releaseClosedTerminalsOnExit(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.on('exit', () =>
    terminals.filter((descriptor) => !isatty(descriptor)).forEach((descriptor) => closeSync(descriptor)),
  );
}

/** As under a service manager or nohup, which give a process /dev/null. */
export function hasNoStandardInput(): boolean {
  return !isatty(0) && fstatSync(0).isCharacterDevice();
}

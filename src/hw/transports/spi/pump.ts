// The module's stream, from the thread that polls for it to the one that finds frames in it.
import { PAUSE_SECONDS } from '../../../core/engine/smoother.js';
import { startWorker } from '../../../core/task.js';
import { GROUP_BYTES, type Pump } from '../bus.js';
import { levelReader } from '../gpio/gpio-chardev.js';
import type { LevelSource } from '../gpio/gpio-line.js';
import { loadSystemCalls } from '../system-calls.js';
import { SpiMessage } from './spidev.js';

/** Three seconds of the stream. A power of two, so that the counters may wrap round. */
const GROUPS = 1 << 14;
const AT = { read: 0, taken: 1, state: 2 };
const STATE = { starting: 0, running: 1, stopping: 2, stopped: 3 };
const COUNTER_BYTES = 16;
const STOP_DEADLINE_MS = 1000;

/** Descriptors belong to the whole process, so the thread needs neither onoff nor spi-device. */
export interface PumpJob {
  spiFd: number;
  ready: LevelSource;
  hz: number;
  memory: SharedArrayBuffer;
  clockOrigin: number;
}

function viewsOf(memory: SharedArrayBuffer): { counters: Int32Array; times: Float64Array; bytes: Uint8Array } {
  return {
    counters: new Int32Array(memory, 0, COUNTER_BYTES / 4),
    times: new Float64Array(memory, COUNTER_BYTES, GROUPS),
    bytes: new Uint8Array(memory, COUNTER_BYTES + 8 * GROUPS),
  };
}

/** Where this thread's performance.now() starts, on the clock that all threads share. */
function clockOrigin(): number {
  const now = performance.now();
  return Number(process.hrtime.bigint()) / 1e6 - now;
}

/** The polling thread. It only copies bytes: any pause over 200 µs, such as for garbage, would cost a frame. */
export function runPump(job: PumpJob): void {
  const { counters, times, bytes } = viewsOf(job.memory);
  const calls = loadSystemCalls();
  const [readLevel, message] = [levelReader(calls, job.ready), new SpiMessage(calls, job.spiFd)];
  const clockShift = clockOrigin() - job.clockOrigin;
  Atomics.compareExchange(counters, AT.state, STATE.starting, STATE.running);
  try {
    for (let read = 0; Atomics.load(counters, AT.state) === STATE.running;) {
      if (((read - Atomics.load(counters, AT.taken)) | 0) === GROUPS)
        Atomics.wait(counters, AT.state, STATE.running, 20);
      else if (readLevel() === 0) {
        message.send(GROUP_BYTES, job.hz);
        const slot = read & (GROUPS - 1);
        for (let i = 0; i < GROUP_BYTES; i++) bytes[GROUP_BYTES * slot + i] = message.rx[i];
        times[slot] = performance.now() + clockShift;
        Atomics.store(counters, AT.read, (read = (read + 1) | 0));
      }
    }
  } finally {
    Atomics.store(counters, AT.state, STATE.stopped);
    Atomics.notify(counters, AT.state);
  }
}

export function startPump(job: Pick<PumpJob, 'spiFd' | 'ready' | 'hz'>, explain: (cause: unknown) => Error): Pump {
  const memory = new SharedArrayBuffer(COUNTER_BYTES + (8 + GROUP_BYTES) * GROUPS);
  const { counters, times, bytes } = viewsOf(memory);
  const workerData: PumpJob = { ...job, memory, clockOrigin: clockOrigin() };
  let failure: Error | undefined;
  startWorker('pump-worker', workerData)
    .on('error', (cause) => (failure = explain(cause)))
    .unref();
  return {
    take(rx) {
      const taken = Atomics.load(counters, AT.taken);
      if (taken === Atomics.load(counters, AT.read)) {
        if (failure) throw failure;
        return undefined;
      }
      const slot = taken & (GROUPS - 1);
      for (let i = 0; i < GROUP_BYTES; i++) rx[i] = bytes[GROUP_BYTES * slot + i];
      const time = times[slot];
      // A consumer that was away wants the scene of now.
      const wasAway = performance.now() - time > 1000 * PAUSE_SECONDS;
      Atomics.store(counters, AT.taken, wasAway ? Atomics.load(counters, AT.read) : taken + 1);
      return time;
    },
    stop() {
      Atomics.compareExchange(counters, AT.state, STATE.starting, STATE.stopped);
      Atomics.compareExchange(counters, AT.state, STATE.running, STATE.stopping);
      Atomics.notify(counters, AT.state);
      Atomics.wait(counters, AT.state, STATE.stopping, STOP_DEADLINE_MS);
    },
  };
}

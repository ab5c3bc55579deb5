import { deviceError } from '../core/errors.js';
import type { Trace, TraceWriter } from '../core/formats/trace-file.js';
import { round } from '../core/text.js';
import type { Bus, Target } from './bus.js';

export function tracingBus(bus: Bus, writer: TraceWriter): Bus {
  const start = bus.now();
  let selected: Target = 'sensor';
  return {
    transfer(tx, rx, hz) {
      bus.transfer(tx, rx, hz);
      writer.add({ t: round(bus.now() - start, 3), to: selected, hz, tx: tx.toString('hex'), rx: rx.toString('hex') });
    },
    select(target) {
      bus.select(target);
      selected = target;
    },
    isReady: () => bus.isReady(),
    now: () => bus.now(),
    sleep: (milliseconds) => bus.sleep(milliseconds),
    close() {
      bus.close();
      writer.close();
    },
  };
}

/** Answers as the traced device did, on the trace's clock, as long as it is asked the same things. */
export function replayBus(trace: Trace): Bus {
  let selected: Target = 'sensor';
  let time = 0;
  let transactions = 0;
  return {
    transfer(tx, rx) {
      const recorded = trace.transactions.next().value;
      const sent = tx.toString('hex');
      transactions++;
      if (recorded?.tx !== sent || recorded.to !== selected) {
        const due = recorded ? `has ${recorded.tx.slice(0, 16)} to the ${recorded.to}` : 'has ended';
        throw deviceError(
          'replay-diverged',
          `The replay left the trace at transaction ${transactions}: ${sent.slice(0, 16)} went to the ${selected} where the trace ${due}.`,
          'Replay a trace with the command and flags that recorded it.',
        );
      }
      rx.write(recorded.rx, 'hex');
      time = recorded.t;
    },
    select: (target) => void (selected = target),
    isReady: () => true,
    now: () => time,
    sleep: () => undefined,
    close: () => trace.close(),
  };
}

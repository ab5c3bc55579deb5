import { asHtpaError, htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { round } from '../../core/text.js';
import type { Trace, TraceWriter } from '../../formats/trace-file.js';
import { BrokenTransfer, GROUP_BYTES, tryTransfer, type Bus, type Pump, type Target } from './bus.js';

export function tracingBus(bus: Bus, writer: TraceWriter): Bus {
  const start = bus.now();
  const { startPump } = bus;
  let selected: Target = 'sensor';
  let warnOfFailure: Warn | undefined;
  /** The driver is given the trace's own clock, so that a replay meets each deadline at the same transaction. */
  let t = 0;
  const tick = (time: number): number => (t = round(time - start, 3));
  const record = (time: number, tx: Buffer, rx: Buffer, hz: number): number => {
    writer.add({ t: tick(time), to: selected, hz, tx: tx.toString('hex'), rx: rx.toString('hex') });
    return t;
  };
  /** Only the groups that the driver takes are recorded, which is what a replay will ask for. */
  const traced = (pump: Pump, hz: number): Pump => ({
    ...pump,
    take(rx) {
      const time = pump.take(rx);
      return time === undefined ? undefined : record(time, Buffer.alloc(GROUP_BYTES), rx, hz);
    },
  });
  return {
    replayedVersion: bus.replayedVersion,
    fixedHz: bus.fixedHz,
    adapter: bus.adapter,
    transfer(tx, rx, hz) {
      if (tryTransfer(bus, undefined, tx, rx, hz)) return void record(bus.now(), tx, rx, hz);
      writer.add({ t: tick(bus.now()), to: selected, hz, tx: tx.toString('hex'), rx: '', broken: true });
      throw new BrokenTransfer();
    },
    select(target) {
      bus.select(target);
      selected = target;
    },
    isReady() {
      tick(bus.now());
      return bus.isReady();
    },
    startPump: startPump && ((hz) => traced(startPump(hz), hz)),
    now: () => t,
    sleep: (milliseconds) => bus.sleep(milliseconds),
    shield(warn) {
      writer.holdBack();
      warnOfFailure = warn;
    },
    close() {
      bus.close();
      try {
        writer.close();
      } catch (cause) {
        if (!warnOfFailure) throw cause;
        warnOfFailure('trace-incomplete', `The trace lacks the write to the sensor. ${asHtpaError(cause).message}`);
      }
    },
  };
}

/** Answers as the traced device did, on the trace's clock, as long as it is asked the same things. */
export function replayBus(trace: Trace): Bus {
  let selected: Target = 'sensor';
  let time = 0;
  let transactions = 0;
  return {
    replayedVersion: trace.head.version,
    fixedHz: trace.head.fixedHz,
    adapter: trace.head.adapter,
    transfer(tx, rx) {
      const recorded = trace.transactions.next().value;
      const sent = tx.toString('hex');
      transactions++;
      if (recorded?.tx !== sent || recorded.to !== selected) {
        const due = recorded ? `has ${recorded.tx.slice(0, 16)} to the ${recorded.to}` : 'has ended';
        throw htpaError(
          'replay-diverged',
          `The replay left the trace at transaction ${transactions}: ${sent.slice(0, 16)} went to the ${selected} where the trace ${due}.`,
          'Replay a trace with the command and flags that recorded it.',
        );
      }
      rx.write(recorded.rx, 'hex');
      time = recorded.t;
      if (recorded.broken) throw new BrokenTransfer();
    },
    select: (target) => void (selected = target),
    isReady: () => true,
    now: () => time,
    sleep: () => undefined,
    close: () => trace.close(),
  };
}

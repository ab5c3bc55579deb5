// Tests one unit after another, as `htpa test` would. All that they share is the limits.
import { asHtpaError, htpaError, interruptedError, messageOf } from '../../core/errors.js';
import { findingsOfError, type Verdict } from '../../core/findings.js';
import { quote } from '../../core/text.js';
import { namedModel } from '../../hw/open-sensor.js';
import { Panel } from '../../hw/panel.js';
import { conclude, startJob } from '../../session/run.js';
import { BenchRun } from '../test/bench-run.js';
import { regionsOf } from '../test/limits.js';
import { planTest, runTest, type TestPlan } from '../test/test-unit.js';
import { STATION_OPTIONS, type StationOptions } from './options.js';
import { confirmStep } from './prompts.js';
import { ShiftCounter, type Shift, type StationUnit } from './shift.js';

const LONGEST_SERIAL = 200;

export type ShiftReport = Shift & Verdict & { simulated: boolean };

function wholeMatch(pattern = '.*'): RegExp {
  try {
    return new RegExp(`^(?:${new RegExp(pattern).source})$`, 's');
  } catch (cause) {
    throw htpaError('bad-value', `The serial pattern is not valid. ${messageOf(cause)}.`, '');
  }
}

function assertDistinctLines({ selectGpio, readyGpio, startGpio, passGpio, failGpio }: StationOptions): void {
  const lines = [selectGpio, readyGpio, startGpio, passGpio, failGpio].filter((line) => line !== undefined);
  const twice = lines.find((line, i) => lines.indexOf(line) < i);
  if (twice !== undefined) throw htpaError('usage', `GPIO line ${twice} is named twice.`, 'Give each its own line.');
}

/** A caller's serials may never come, and must not keep an abort waiting. */
async function* untilAborted(serials: StationOptions['serials'], signal?: AbortSignal): AsyncGenerator<string> {
  const iterator = Symbol.asyncIterator in serials ? serials[Symbol.asyncIterator]() : serials[Symbol.iterator]();
  while (!signal?.aborted) {
    let stop = (): void => undefined;
    const aborted = new Promise<undefined>((resolve) => (stop = () => resolve(undefined)));
    signal?.addEventListener('abort', stop);
    const next = await Promise.race([iterator.next(), aborted]).finally(() =>
      signal?.removeEventListener('abort', stop),
    );
    if (!next || next.done) return;
    yield next.value;
  }
}

class Station {
  private readonly pattern: RegExp;
  private readonly panel: Panel;
  private readonly counter = new ShiftCounter();
  private readonly seeds = new Map<string, number>();

  constructor(
    private readonly options: StationOptions,
    private readonly plan: TestPlan,
  ) {
    this.pattern = wholeMatch(options.serialPattern);
    this.panel = new Panel(options);
  }

  async work(): Promise<Shift> {
    const { options, panel, counter } = this;
    try {
      for await (const line of untilAborted(options.serials, options.signal)) {
        const serial = String(line).trim();
        if (serial === '') continue;
        panel.show();
        const unit = await this.test(serial);
        counter.add(serial, unit.outcome);
        panel.show(unit.outcome);
        await options.onUnit?.(unit, counter.shift);
      }
      return counter.shift;
    } finally {
      panel.close();
    }
  }

  private async test(serial: string): Promise<StationUnit> {
    const { run } = startJob(STATION_OPTIONS, this.options);
    const options = { ...this.options, serial, sim: this.simulatorFor(serial) };
    const bench = new BenchRun(options, run, options.onFrame);
    try {
      this.assertWellFormed(serial);
      return await runTest(
        bench,
        () => this.plan,
        (step) => confirmStep(step, options, this.panel),
      );
    } catch (cause) {
      const error = asHtpaError(cause).toJSON();
      const findings = findingsOfError(error, run.warnings);
      const { folder, record } = bench;
      return { outcome: 'ERROR', ok: false, serial, simulated: record.simulated, folder, error, findings };
    }
  }

  private assertWellFormed(serial: string): void {
    if (serial.length <= LONGEST_SERIAL && this.pattern.test(serial)) return;
    const fault = serial.length > LONGEST_SERIAL ? 'is too long' : `does not match ${this.options.serialPattern}`;
    throw htpaError('bad-serial', `The serial ${quote(serial)} ${fault}.`, 'Nothing was tested. Scan it again.');
  }

  /** The simulator has no operator, so it fits a sensor for each new serial by itself, unless a seed names one. */
  private simulatorFor(serial: string): StationOptions['sim'] {
    const { seeds, options } = this;
    if (!options.sim) return options.sim;
    const sim = options.sim === true ? {} : options.sim;
    seeds.set(serial, seeds.get(serial) ?? seeds.size + 1);
    return { ...sim, seed: sim.seed ?? seeds.get(serial) };
  }
}

/** Tests a unit for each serial, and returns the counts once those end. No outcome of a unit ends it sooner. */
export async function runStation(given: StationOptions): Promise<ShiftReport> {
  const { options, run } = startJob(STATION_OPTIONS, given);
  const plan = planTest(options, run);
  // A kit tells its model only once it is asked.
  if (options.kit === undefined) for (const step of plan.steps) regionsOf(step, namedModel(options));
  assertDistinctLines(options);
  const shift = await new Station(options, plan).work();
  const report = conclude(run, { ...shift, simulated: Boolean(options.sim) });
  if (run.signal?.aborted) throw interruptedError().showing(report);
  return report;
}

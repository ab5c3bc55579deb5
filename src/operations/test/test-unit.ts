import { asHtpaError, htpaError, interruptedError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { startJob, startRun, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import { BenchRun, type Tested } from './bench-run.js';
import { parseLimits } from './limits-file.js';
import { validateLimits, type Limits } from './limits.js';
import { TEST_OPTIONS, type TestOptions } from './options.js';
import { planSteps, promptOf, type Step } from './steps.js';

const SIMULATED_FLATS_C = { cold: 25, hot: 80 };

function limitsOf(limits: Limits | string, { files, warn }: Run): Limits {
  return typeof limits === 'string'
    ? files.read(limits, (reader) => parseLimits(reader, warn))
    : validateLimits('the call', limits);
}

export function readLimits(path: string): Limits {
  return limitsOf(path, startRun({}));
}

async function awaitOperator(step: Step, { onPrompt, sim }: TestOptions, { signal }: Run): Promise<void> {
  const { name, input } = step;
  if (name === undefined || input !== undefined) return;
  const isReady = onPrompt ? await onPrompt({ name, prompt: promptOf(step) }) : Boolean(sim);
  if (signal?.aborted) throw interruptedError();
  if (isReady === true) return;
  throw htpaError(
    'step-not-run',
    `The step ${quote(name)} did not run, since nobody confirmed that the bench is ready for it.`,
    'Press Enter at each prompt. A script writes a line to standard input for each, or gives the library onPrompt.',
  );
}

/** The simulator has no operator, so it puts the flats before its sensor by itself. */
function simulatedFor({ flat, expectC }: Step, sim: TestOptions['sim']): TestOptions['sim'] {
  if (!sim || !flat) return sim;
  const { faults = '', ...rest } = sim === true ? {} : sim;
  return { ...rest, faults: `${faults},black-body:${expectC ?? SIMULATED_FLATS_C[flat]}` };
}

/** Tests a unit against limits and saves its record. A unit that fails is a result; one that was not judged, an error. */
export async function testUnit(given: TestOptions): Promise<Tested> {
  const { options, run } = startJob(TEST_OPTIONS, given);
  run.files.claim(options.junit);
  const bench = new BenchRun(options, run);
  try {
    const limits = options.limits === undefined ? undefined : limitsOf(options.limits, run);
    const steps = planSteps(limits, [options.input ?? []].flat(), options.flats);
    if (steps.length > 1 && (options.trace ?? options.replay) !== undefined)
      throw htpaError(
        'usage',
        'A trace holds one connection, and each step makes its own.',
        'Trace a capture instead.',
      );
    bench.begin(limits ?? {}, steps);
    for (const step of steps) {
      await awaitOperator(step, options, run);
      // Each step opens the sensor anew, so that it rests in between, and a swap shows.
      const request = { ...options, input: step.input, sim: simulatedFor(step, options.sim), allowNoFrames: true };
      if (!(await withSource(request, run, (source) => bench.runStep(source, step)))) break;
    }
    return bench.finish(limits ?? {});
  } catch (cause) {
    const error = asHtpaError(cause).forFlags(options.flags);
    bench.recordError(error);
    throw error.showing({ outcome: 'ERROR', simulated: bench.record.simulated, folder: bench.folder });
  } finally {
    if (options.junit !== undefined)
      run.files.write(options.junit, (await import('./record-junit.js')).recordJunit(bench.record));
  }
}

import { asHtpaError, htpaError, interruptedError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { startThreadEarly } from '../../session/live/frame-worker-handle.js';
import { startJob, startRun, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import { BenchRun, type Tested } from './bench-run.js';
import { parseLimits } from './limits-file.js';
import { validateLimits, type Limits } from './limits.js';
import { TEST_OPTIONS, type BenchOptions, type TestOptions } from './options.js';
import { planSteps, promptOf, type Step } from './steps.js';

const SIMULATED_FLATS_C = { cold: 25, hot: 80 };

export interface TestPlan {
  limits: Limits;
  steps: Step[];
}

function limitsOf(limits: Limits | string, { files, warn }: Run): Limits {
  return typeof limits === 'string'
    ? files.read(limits, (reader) => parseLimits(reader, warn))
    : validateLimits('the call', limits);
}

export function readLimits(path: string): Limits {
  return limitsOf(path, startRun({}));
}

export function planTest(options: BenchOptions, run: Run): TestPlan {
  const limits = options.limits === undefined ? undefined : limitsOf(options.limits, run);
  const steps = planSteps(limits, [options.input ?? []].flat(), options.flats);
  if (steps.length > 1 && (options.trace ?? options.replay) !== undefined)
    throw htpaError('usage', 'A trace holds one connection, and each step makes its own.', 'Trace a capture instead.');
  return { limits: limits ?? {}, steps };
}

/** Nobody needs to set a recording up, nor the only scene of a test. */
async function askOperator(step: Step, { onPrompt, sim }: TestOptions): Promise<boolean> {
  const { name, input } = step;
  if (name === undefined || input !== undefined) return true;
  return onPrompt ? onPrompt({ name, prompt: promptOf(step) }) : Boolean(sim);
}

/** The simulator has no operator, so it puts the flats before its sensor by itself. */
export function optionsOfStep(
  { flat, expectC, input }: Step,
  options: BenchOptions,
): BenchOptions & { input?: string } {
  if (!options.sim || !flat) return { ...options, input };
  const { faults = '', ...rest } = options.sim === true ? {} : options.sim;
  const sim = { ...rest, faults: `${faults},black-body:${expectC ?? SIMULATED_FLATS_C[flat]}` };
  return { ...options, input, sim };
}

/** Each step runs once `isReady` says true. However it ends, the sensor is at rest and the bench has its record. */
export async function runTest(
  bench: BenchRun,
  plan: () => TestPlan,
  isReady: (step: Step) => Promise<boolean>,
): Promise<Tested> {
  const { options, run } = bench;
  try {
    const { limits, steps } = plan();
    bench.begin(limits, steps);
    for (const step of steps) {
      const answer: unknown = await isReady(step);
      if (run.signal?.aborted) throw interruptedError();
      if (answer !== true)
        throw htpaError(
          'step-not-run',
          `The step ${quote(step.name ?? 'test')} did not run, since nobody confirmed that the bench is ready for it.`,
          'Press Enter at each prompt. A script writes an empty line to standard input for each, or gives the library onPrompt.',
        );
      if (step.input === undefined) startThreadEarly();
      // Each step opens the sensor anew, so that it rests in between, and a swap shows.
      const request = { ...optionsOfStep(step, options), allowNoFrames: true };
      if (!(await withSource(request, run, (source) => bench.runStep(source, step)))) break;
    }
    return bench.finish(limits);
  } catch (cause) {
    const error = asHtpaError(cause).forFlags(options.flags);
    bench.recordError(error);
    throw error.showing({ outcome: 'ERROR', simulated: bench.record.simulated, folder: bench.folder });
  }
}

/** Tests a unit against limits and saves its record. A unit that fails is a result; one that was not judged, an error. */
export async function testUnit(given: TestOptions): Promise<Tested> {
  const { options, run } = startJob(TEST_OPTIONS, given);
  run.files.claim(options.junit);
  const bench = new BenchRun(options, run);
  try {
    return await runTest(
      bench,
      () => planTest(options, run),
      (step) => askOperator(step, options),
    );
  } finally {
    if (options.junit !== undefined)
      run.files.write(options.junit, (await import('./record-junit.js')).recordJunit(bench.record));
  }
}

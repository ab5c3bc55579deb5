import { asHtpaError } from '../../core/errors.js';
import { startJob, startRun, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import { BenchRun, type Tested } from './bench-run.js';
import { parseLimits } from './limits-file.js';
import { validateLimits, type Limits } from './limits.js';
import { TEST_OPTIONS, type TestOptions } from './options.js';

function limitsOf(limits: Limits | string, { files, warn }: Run): Limits {
  return typeof limits === 'string'
    ? files.read(limits, (reader) => parseLimits(reader, warn))
    : validateLimits('the call', limits);
}

export function readLimits(path: string): Limits {
  return limitsOf(path, startRun({}));
}

/** Tests a unit against limits and saves its record. A unit that fails is a result; one that was not judged, an error. */
export async function testUnit(given: TestOptions): Promise<Tested> {
  const { options, run } = startJob(TEST_OPTIONS, given);
  run.files.claim(options.junit);
  const bench = new BenchRun(options, run);
  try {
    const limits = limitsOf(options.limits, run);
    return await withSource({ ...options, allowNoFrames: true }, run, (source) => bench.judge(source, limits));
  } catch (cause) {
    const error = asHtpaError(cause).forFlags(options.flags);
    bench.recordError(error);
    throw error.showing({ outcome: 'ERROR', simulated: bench.record.simulated, folder: bench.folder });
  } finally {
    if (options.junit !== undefined)
      run.files.write(options.junit, (await import('./record-junit.js')).recordJunit(bench.record));
  }
}

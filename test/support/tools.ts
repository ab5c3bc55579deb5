// Skips a test for which this machine lacks something. `skip` is the test's own, and the run ends with the reasons.
import { spawnSync } from 'node:child_process';
import { ROOT } from './cli.js';

const known = new Map();

function once(key, find) {
  if (!known.has(key)) known.set(key, find());
  return known.get(key);
}

export function needs(skip, program) {
  const isMissing = once(program, () => Boolean(spawnSync(program, ['--help']).error));
  skip(isMissing, `SKIPPED: ${program} is missing`);
}

/** It is tried in another process, since an addon can crash the one that loads it. */
export function needsPackage(skip, name) {
  const script = `require('${name}')`;
  const loads = once(script, () => spawnSync(process.execPath, ['-e', script], { cwd: ROOT }).status === 0);
  skip(!loads, `SKIPPED: the optional package ${name} is not installed, or not built`);
}

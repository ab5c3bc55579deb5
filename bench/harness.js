import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');
export const scratch = mkdtempSync(join(tmpdir(), 'htpa-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const HTPA = [process.execPath, join(root, 'bin/run.js')];
export const MEASURED_HTPA = [process.execPath, '--require', join(root, 'bench/usage.cjs'), HTPA[1]];

/** Runs a command in the scratch folder, away from the user's settings. */
export function run([program, ...args], env = {}, statuses = [0]) {
  // Extra certificates would add to every start-up, and flatter the ratio to node -e 0.
  const isolated = {
    ...process.env,
    NODE_EXTRA_CA_CERTS: undefined,
    XDG_CONFIG_HOME: scratch,
    XDG_DATA_HOME: scratch,
    BENCH_REPORT: join(scratch, 'usage.json'),
    ...env,
  };
  const before = performance.now();
  const result = spawnSync(program, args.map(String), {
    cwd: scratch,
    encoding: 'utf8',
    env: isolated,
    maxBuffer: 1 << 28,
  });
  if (!statuses.includes(result.status))
    throw new Error(`${program} ${args.join(' ')} failed:\n${result.error ?? result.stderr}`);
  return { ...result, seconds: (performance.now() - before) / 1000 };
}

export function readJson(name) {
  return JSON.parse(readFileSync(join(scratch, name), 'utf8'));
}

export function remove(...names) {
  for (const name of names) rmSync(join(scratch, name), { recursive: true, force: true });
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median of each measurement. They take turns, so that a slow spell of the machine hits all alike. */
export function medians(rounds, measurements) {
  const results = Array.from({ length: rounds }, () => Object.values(measurements).map((measure) => measure()));
  return Object.fromEntries(
    Object.keys(measurements).map((name, i) => [name, median(results.map((round) => round[i]))]),
  );
}

/** Starts a table. */
export function heading(title, columns, hasTarget = true) {
  const all = hasTarget ? [...columns, 'Met'] : columns;
  console.log(`\n## ${title}\n\n| ${all.join(' | ')} |\n|${' --- |'.repeat(all.length)}`);
}

/** A row of a table that has no target leaves `met` out. */
export function report(cells, met) {
  const all = met === undefined ? cells : [...cells, met ? 'yes' : 'NO'];
  console.log(`| ${all.join(' | ')} |`);
}

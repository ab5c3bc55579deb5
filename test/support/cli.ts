import { spawn, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');
export const HTPA = [process.execPath, join(ROOT, 'bin/run.js')];
export const SIM = '--sim --sim-fast --model 60x40d';

/** Words are split at spaces; an array's items are kept whole. */
export function words(...parts) {
  return parts.flatMap((part) => (Array.isArray(part) ? part : String(part).split(' ').filter(Boolean)));
}

export function run([program, ...args], { env = {}, ...options } = {}) {
  const result = spawnSync(program, args, { maxBuffer: 1 << 28, env: { ...process.env, ...env }, ...options });
  const stdout = result.stdout.toString();
  return {
    status: result.status,
    bytes: result.stdout,
    stdout,
    stderr: result.stderr.toString(),
    get json() {
      return JSON.parse(stdout);
    },
  };
}

export function htpa(...parts) {
  return run([...HTPA, ...words(...parts)]);
}

export function succeeded(result) {
  expect(result.status, result.stderr + result.stdout.slice(0, 2000)).toBe(0);
  return result;
}

export function ok(...parts) {
  return succeeded(htpa(...parts));
}

export function expectFailure(result, status, pattern) {
  expect(result.stderr).toMatch(pattern);
  expect(result.stderr).not.toMatch(/\n\s+at /);
  expect(result.status, result.stderr).toBe(status);
}

/** A command in the background. */
export function start([program, ...args], env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const output = { stderr: '' };
  child.stderr.on('data', (data) => (output.stderr += data));
  const done = new Promise((resolve) => child.on('close', (status) => resolve({ status, stderr: output.stderr })));
  return { child, output, done };
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 6000) throw new Error(`still false: ${condition}`);
    await setTimeout(10);
  }
}

export function sizeOf(path) {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

export function files(folder = '.') {
  return readdirSync(folder)
    .filter((name) => !['.config', '.data'].includes(name))
    .sort();
}

export function text(path) {
  return readFileSync(path, 'utf8');
}

/** Our CSV, read without our reader: frames of rows of numbers. */
export function csvFrames(path) {
  const frames = [];
  for (const line of text(path).trim().split('\n').slice(1)) {
    const [frame, , , , , ...cells] = line.split(',');
    (frames[Number(frame)] ??= []).push(cells.map((cell) => (cell === '' ? NaN : Number(cell))));
  }
  return frames;
}

export function regionValues(rows, { x, y, width, height }) {
  return rows.slice(y, y + height).flatMap((row) => row.slice(x, x + width));
}

export function average(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The inside of the simulator's 50 °C plate. */
export function plate({ width, height }) {
  return {
    x: Math.ceil(0.68 * width),
    y: Math.ceil(0.18 * height),
    width: Math.floor(0.17 * width),
    height: Math.floor(0.2 * height),
  };
}

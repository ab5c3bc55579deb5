import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect } from 'vitest';
import { HtpaError } from '../../src/core/errors.js';
import { plate } from './cli.js';

export const FORMATS = ['mcap', 'csv', 'json', 'jsonl', 'png', 'npy', 'bds', 'txt'];

/** The options for a simulated sensor that does not wait. */
export function sim(model = '60x40d', options = {}) {
  return { model, sim: { fast: true, ...options } };
}

/** `pattern` is for the message and the hint, as a command prints them. */
export async function expectRefusal(attempt, exitCode, pattern) {
  const error = await attempt.then(() => 'it did not fail').catch((cause) => cause);
  expect(error).toBeInstanceOf(HtpaError);
  expect(`${error.message}\n${error.hint}`).toMatch(pattern);
  expect(error.exitCode).toBe(exitCode);
  return error;
}

/** Writes l.json: limits that the plate of a simulated 60x40d meets, but for the changes. */
export function writeLimits(region = {}, rest = {}) {
  const regions = [{ name: '<a> & b', ...plate({ width: 60, height: 40 }), expectC: 50, toleranceK: 0.2, ...region }];
  writeFileSync('l.json', JSON.stringify({ frames: 10, ...rest, regions }));
}

/** Writes frames of rows as a grid of numbers that does not say its unit. */
export function writeGrid(path, frames) {
  const line = (row) => row.map((value) => (Number.isNaN(value) ? '' : value.toFixed(3))).join(',');
  writeFileSync(path, frames.flat().map(line).join('\n'));
}

/** A picture as a function from a place to its red, green and blue. */
export function picture(path) {
  const { data, width } = PNG.sync.read(readFileSync(path));
  return (x, y) => {
    const at = 4 * (Math.round(y) * width + Math.round(x));
    return [...data.subarray(at, at + 3)];
  };
}

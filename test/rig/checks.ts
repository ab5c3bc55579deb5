// What a command must make of the sensor on a rig, whichever way it is reached.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { average, csvFrames, plate, regionValues } from '../support/cli.js';

export async function expectDump(rig) {
  const before = rig.sensor.dump();
  await rig.ok('flash dump -o dump.bin');
  expect(readFileSync('dump.bin').equals(before), 'the dump equals the chip').toBe(true);
  expect(rig.sensor.dump().equals(before), 'the chip is unchanged').toBe(true);
}

/** The simulator's scene has a plate at 50 °C in its upper right, and a wall at about 23 °C in its upper left. */
export function expectScene(path, size, count) {
  const frames = csvFrames(path);
  expect(frames).toHaveLength(count);
  for (const rows of frames) {
    expect([rows[0].length, rows.length]).toEqual([size.width, size.height]);
    expect(Math.abs(average(regionValues(rows, plate(size))) - 50)).toBeLessThan(1);
    expect(Math.abs(rows[0][0] - 23)).toBeLessThan(1);
  }
}

export async function expectCapture(rig) {
  await rig.ok('capture --frames 2 -o a.csv', rig.tableFlag);
  expectScene('a.csv', rig.sensor.model, 2);
}

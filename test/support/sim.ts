import { expect, onTestFinished } from 'vitest';
import { writeField } from '../../src/core/calibration/fields.js';
import { HtpaError } from '../../src/core/errors.js';
import { asArray } from '../../src/core/models/model.js';
import { findModel } from '../../src/core/models/naming.js';
import { speedFor } from '../../src/core/models/timing.js';
import { driverFor, simulatedBus } from '../../src/hw/open-sensor.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { generateMemory } from '../../src/hw/sim/sim-memory.js';
import { startRun } from '../../src/session/run.js';
import { liveSource } from '../../src/session/sources.js';

export const quiet = () => undefined;

/** The drivers for `named` on a simulated `name`. Any protocol violation fails the test. */
export function simulated(name, { named = name, memory, speed, ...options } = {}) {
  const bus = simulatedBus(findModel(name), { fast: true, ...options }, speed, memory);
  const warnings = [];
  const model = findModel(named);
  bus.memoryIsAddressed = model.chip === findModel(name).chip;
  const device = driverFor(model, bus, speedFor(model, speed), (code) => warnings.push(code));
  onTestFinished(() => {
    device.close();
    expect(bus.violations).toEqual([]);
    expect(bus.selected).toBe('sensor');
    if (bus.alive) expect(bus.sensor.awake).toBe(false);
  });
  return { bus, device, model, warnings };
}

/** A healthy dump, with some header fields changed. */
export function memoryOf(name, header = {}, seed = 1) {
  const model = findModel(name);
  const bytes = generateMemory(model, seed).slice(0, model.dumpSize);
  for (const [key, value] of Object.entries(header)) writeField(bytes, model.fields[key], [value]);
  return { model, bytes };
}

/** Copies of the first frames, and the error if one ended them. */
export async function take(source, count) {
  const frames = [];
  try {
    for await (const frame of source.frames()) if (frames.push(structuredClone(frame)) === count) break;
    return { frames };
  } catch (error) {
    return { frames, error };
  }
}

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    expect(error, error.stack).toBeInstanceOf(HtpaError);
    return error;
  }
  throw new Error('it did not fail');
}

export function codes(findings, severity) {
  return findings.filter((each) => each.severity === severity).map(({ code }) => code);
}

export function same(a, b) {
  return Buffer.compare(a, b) === 0;
}

export async function openLiveSource(sensor, request = {}) {
  const open = { sensor, simulated: true, table: asArray(sensor.model) && planckTable(), close: () => sensor.close() };
  return liveSource(open, await sensor.readMemory(sensor.model.dumpSize, {}), request, startRun({}));
}

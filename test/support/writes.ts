import { rmSync, writeFileSync } from 'node:fs';
import { vi } from 'vitest';
import * as hardware from '../../src/hw/open-sensor.js';
import { restoreMemory, storeTrims } from '../../src/operations/memory/write-memory.js';
import { simulated } from './sim.js';

/**
 * Runs a write operation on a simulated chip whose `memory` outlives it. `attempt` gets the operation's options and
 * the bus. The backup is in backup.bin.
 */
export async function writeTo(name, memory, attempt, { asSimulated = true, ...options } = {}) {
  const { device, bus } = simulated(name, { memory, ...options });
  vi.spyOn(hardware, 'openConnection').mockResolvedValueOnce({ sensor: device, simulated: asSimulated });
  rmSync('backup.bin', { force: true });
  const outcome = await attempt({ model: name, confirm: () => true, backup: 'backup.bin' }, bus).catch(
    (error) => error,
  );
  vi.restoreAllMocks();
  return outcome instanceof Error ? { bus, error: outcome } : { bus, report: outcome };
}

export function restoring(image, extra = {}) {
  return (options) => (writeFileSync('dump.bin', image), restoreMemory('dump.bin', { ...options, ...extra }));
}

export function storing(trims, extra = {}) {
  return (options) => storeTrims(trims, { ...options, ...extra });
}

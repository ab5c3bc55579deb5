import { ERASED } from '../../core/bytes.js';
import { deviceIdOf, type Memory } from '../../core/calibration/calibration.js';
import { checkHeader } from '../../core/checks/header.js';
import { unsafeError } from '../../core/errors.js';
import { errorsIn } from '../../core/findings.js';
import type { ArrayModel } from '../../core/models/model.js';
import { HEADER_SIZE } from '../../core/calibration/layout.js';

/** How many write units, the header's aside, hold anything that is neither the dump's nor erased. */
function foreignUnits(current: Uint8Array, dump: Uint8Array, unitSize: number): number {
  const units = new Set<number>();
  for (let address = Math.max(unitSize, HEADER_SIZE); address < dump.length; address++) {
    if (current[address] !== dump[address] && current[address] !== ERASED) units.add(Math.floor(address / unitSize));
  }
  return units.size;
}

/**
 * A dump goes only to the sensor with its ID or to a blank one. A write that lost power may have taken the ID with
 * it; then the per-pixel data vouches for the sensor: all of it is the dump's or erased, but for one torn unit.
 */
export function assertOwnDump(model: ArrayModel, current: Uint8Array, dump: Memory, unitSize: number): void {
  const [sensorId, dumpId] = [deviceIdOf({ model, bytes: current }), deviceIdOf(dump)];
  if (sensorId !== undefined && sensorId === dumpId) return;
  const headerLost = sensorId === undefined || errorsIn(checkHeader(model, current)).length > 0;
  if (headerLost && foreignUnits(current, dump.bytes, unitSize) <= (sensorId === undefined ? 1 : 0)) return;
  throw unsafeError(
    'wrong-sensor',
    `This dump belongs to another sensor: it is from ${dumpId ?? 'one with no ID'}, and this is ${sensorId ?? 'one with no ID but other calibration data'}. Nothing was written.`,
    'A calibration is only right for the sensor that it was made for. Use the dump of this one.',
  );
}

import { ERASED } from '../../core/bytes.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { isSimulatedMemory } from '../../core/calibration/identify.js';
import { couldBeDamagedId, differsThroughout, sharesDataWith } from '../../core/calibration/same-sensor.js';
import { looksCutOff } from '../../core/calibration/seal.js';
import { checkHeader } from '../../core/checks/header.js';
import { htpaError } from '../../core/errors.js';
import { errorsIn } from '../../core/findings.js';
import { sameSize } from '../../core/models/catalog.js';
import { HEADER_SIZE } from '../../core/models/layouts.js';
import type { Memory } from '../../core/models/model.js';

/** How many write units, the header's aside, hold a byte that `isForeign` objects to. */
function unitsWith(length: number, unitSize: number, isForeign: (address: number) => boolean): number {
  const units = new Set<number>();
  for (let address = Math.max(unitSize, HEADER_SIZE); address < length; address++) {
    if (isForeign(address)) units.add(Math.floor(address / unitSize));
  }
  return units.size;
}

/**
 * A dump goes only to the sensor with its ID or to a blank one. A write that lost power may have taken the ID with
 * it; then the per-pixel data vouches for the sensor: all of it is the dump's or erased, but for one torn unit.
 */
export function assertOwnDump(
  sensor: Memory,
  dump: Memory,
  unitSize: number,
  sensorIsSimulated: boolean,
  { allowDamagedId, allowDifferentData }: { allowDamagedId?: boolean; allowDifferentData?: boolean } = {},
): void {
  const [{ model, bytes: current }, { bytes }] = [sensor, dump];
  if (!sameSize(dump.model, model) || (isSimulatedMemory(bytes) && !sensorIsSimulated)) {
    const kind = `${isSimulatedMemory(bytes) ? 'simulated ' : ''}${dump.model.name}`;
    throw htpaError(
      'wrong-sensor',
      `This dump belongs to another sensor: it is from a ${kind}. Nothing was written.`,
      `Use the dump of this ${model.name}.`,
    );
  }
  const [sensorId, dumpId] = [deviceIdOf(sensor), deviceIdOf(dump)];
  if (sensorId !== undefined && sensorId === dumpId) {
    if (allowDifferentData || !differsThroughout(sensor, bytes)) return;
    throw htpaError(
      'wrong-sensor',
      `This dump belongs to another sensor: both have the ID ${sensorId}, but their per-pixel data differs throughout. Nothing was written.`,
      'IDs can repeat, so use the dump of this very sensor. Only if its memory was overwritten, add --allow-different-data.',
    );
  }
  if (allowDamagedId && hasDamagedIdOf(sensor, dump)) return;
  // A write to a word memory that another program broke off can lose half of the ID, and nothing else.
  if (dumpId !== undefined && bytes.every((byte, at) => current[at] === byte || current[at] === ERASED)) return;
  const lacksHeader = (image: Uint8Array, id?: number): boolean =>
    id === undefined || errorsIn(checkHeader({ model, bytes: image })).length > 0;
  const differs = (at: number): boolean => current[at] !== bytes[at] && current[at] !== ERASED;
  const tornUnits = sensorId === undefined ? 1 : 0;
  if (lacksHeader(current, sensorId) && unitsWith(bytes.length, unitSize, differs) <= tornUnits) return;
  // The backup of such a sensor, after the write that was to mend it was cut off in turn, tearing one more unit.
  const contradicts = (at: number): boolean => differs(at) && bytes[at] !== ERASED;
  if (looksCutOff(sensor) && lacksHeader(bytes, dumpId) && unitsWith(bytes.length, unitSize, contradicts) <= 2) return;
  throw htpaError(
    'wrong-sensor',
    `This dump belongs to another sensor: it is from ${dumpId ?? 'one with no ID'}, and this is ${sensorId ?? 'one with no ID but other calibration data'}. Nothing was written.`,
    'A calibration is only right for the sensor that it was made for. Use the dump of this one. After a write that was cut off, restore the backup from that write first.',
  ).adding(
    hasDamagedIdOf(sensor, dump)
      ? "The two hold the same data, so the sensor's ID may be damaged. If so, add --allow-damaged-id."
      : '',
  );
}

/** The IDs differ in no more than damage explains, and the per-pixel data is that of one sensor. */
function hasDamagedIdOf(sensor: Memory, dump: Memory): boolean {
  const [found, id] = [deviceIdOf(sensor), deviceIdOf(dump)];
  return found !== undefined && id !== undefined && couldBeDamagedId(found, id) && sharesDataWith(sensor, dump.bytes);
}

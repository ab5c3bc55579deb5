import { ERASED } from '../../core/bytes.js';
import type { Memory } from '../../core/calibration/calibration.js';
import { fieldBytes } from '../../core/calibration/fields.js';
import { TRIM_FIELDS } from '../../core/calibration/layout.js';
import { isSimulatedMemory } from '../../core/calibration/simulated-label.js';
import { sameSize } from '../../core/models/catalog.js';
import { differences, type Difference } from '../../core/checks/memory-difference.js';
import { unsafeError } from '../../core/errors.js';
import type { ArrayModel, Model } from '../../core/models/model.js';
import { changeTrimBytes, type Trims } from '../../core/models/trims.js';
import type { Task } from '../../core/task.js';
import type { ArrayDevice } from '../array/array-device.js';
import type { MemoryWriter } from './chip.js';
import { assertOwnDump } from './ownership.js';

export interface WritePlan {
  device: ArrayDevice;
  writer: MemoryWriter;
  /** Both cover whole write units. */
  current: Uint8Array;
  wanted: Uint8Array;
  /** The usual dump; longer where data beyond it shares a write unit with it, or is to be written. */
  backup: Uint8Array;
  changes: Difference[];
}

export function assertWritableModel(model: Model): asserts model is ArrayModel {
  if (model.kind === 'array' && model.chip !== 'hs-flash') return;
  const memory = model.kind === 'array' ? 'HS flash' : 'EEPROM';
  throw unsafeError(
    'never-written',
    `htpa never writes to the ${memory} of a ${model.name}: how to do it is not documented, and a guess could destroy the calibration.`,
    'Trims can be saved on this computer with "htpa config set" and no --store. For a damaged memory, ask Heimann.',
  );
}

async function plan(
  device: ArrayDevice,
  size: number,
  edit: (image: Uint8Array, unitSize: number) => void,
  task: Task,
): Promise<WritePlan> {
  const { model, chip } = device;
  assertWritableModel(model);
  const writer = chip.writer as MemoryWriter;
  const current = await device.readMemory(Math.ceil(size / writer.unitSize) * writer.unitSize, task);
  const wanted = new Uint8Array(current);
  edit(wanted, writer.unitSize);
  const beyondMatters = size > model.dumpSize || current.subarray(model.dumpSize).some((byte) => byte !== ERASED);
  const backup = beyondMatters ? current : current.subarray(0, model.dumpSize);
  return { device, writer, current, wanted, backup, changes: differences(model, current, wanted) };
}

export function planTrimStore(device: ArrayDevice, trims: Partial<Trims>, task: Task): Promise<WritePlan> {
  const edit = (image: Uint8Array): void => {
    const stored = fieldBytes(image, TRIM_FIELDS.userTrims);
    stored.set(changeTrimBytes(device.model, stored, fieldBytes(image, TRIM_FIELDS.calibrationTrims), trims));
  };
  return plan(device, device.model.dumpSize, edit, task);
}

export function planRestore(device: ArrayDevice, dump: Memory, task: Task): Promise<WritePlan> {
  if (!sameSize(dump.model, device.model) || (isSimulatedMemory(dump.bytes) && !device.simulated)) {
    const kind = `${isSimulatedMemory(dump.bytes) ? 'simulated ' : ''}${dump.model.name}`;
    throw unsafeError(
      'wrong-sensor',
      `This dump belongs to another sensor: it is from a ${kind}. Nothing was written.`,
      `Use the dump of this ${device.model.name}.`,
    );
  }
  const edit = (image: Uint8Array, unitSize: number): void => {
    assertOwnDump(device.model, image, dump, unitSize);
    image.set(dump.bytes);
  };
  return plan(device, dump.bytes.length, edit, task);
}

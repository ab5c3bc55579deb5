// The one way to a memory write: show the change, ask, save a backup, write, verify.
import { join } from 'node:path';
import { ERASED, isFilledWith, runsWhere, sameBytes } from '../../core/bytes.js';
import { trimBytes } from '../../core/calibration/calibration.js';
import { writeField } from '../../core/calibration/fields.js';
import { identifyModel } from '../../core/calibration/identify.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../../core/calibration/revision.js';
import { differsThroughout } from '../../core/calibration/same-sensor.js';
import { hasWholeSeal, looksCutOff } from '../../core/calibration/seal.js';
import { differences, type Difference } from '../../core/checks/memory-difference.js';
import { checkMemory } from '../../core/checks/memory.js';
import { asHtpaError, htpaError, interruptedError, type HtpaError } from '../../core/errors.js';
import { errorsIn, summarise, type Verdict } from '../../core/findings.js';
import { kitWriteError } from '../../core/models/kits.js';
import {
  asArray,
  CHIP_NAMES,
  fieldOf,
  isWritable,
  type ArrayModel,
  type Memory,
  type Model,
} from '../../core/models/model.js';
import { assertTrimsFit, changeTrimBytes, type Trims } from '../../core/models/trims.js';
import type { Task } from '../../core/task.js';
import { count, hex, timestamp } from '../../core/text.js';
import { dataFolder, makeFolder, unusedPath } from '../../formats/io/folders.js';
import { namedModel, type Connection } from '../../hw/open-sensor.js';
import type { Sensor, WritableMemory } from '../../hw/sensor.js';
import { commandLine, deviceWords } from '../../session/command-line.js';
import { withSensor } from '../../session/connect.js';
import { dumpOf, identityOf, memoryOf, type Identity } from '../../session/dumps.js';
import { callback } from '../../session/options/kinds.js';
import { option, required, type OptionValues } from '../../session/options/option.js';
import { DEVICE_OPTIONS, pick, reworded, RUN_OPTIONS, type DeviceOptions } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { assertOwnDump } from './ownership.js';

export interface WriteReport extends Identity, Verdict {
  changes: Difference[];
  bytesChanged: number;
  backup: string | null;
}

type Confirm = (plan: Omit<WriteReport, 'backup' | keyof Verdict>) => boolean | Promise<boolean>;

export const WRITE_OPTIONS = {
  /** Nothing is written unless this says yes. */
  confirm: required(option(callback<Confirm>())),
  /** Wraps the write itself, so that the caller can hold signals off. */
  shield: option(callback<(write: () => Promise<void>, backup: string) => Promise<void>>()),
  ...pick('backup'),
  ...DEVICE_OPTIONS,
  ...RUN_OPTIONS,
};
export type WriteOptions = OptionValues<typeof WRITE_OPTIONS>;

export const RESTORE_OPTIONS = {
  full: reworded(OPTIONS.full, 'Write what the dump holds beyond the calibration too, as from "flash dump --full".'),
  ...pick('allowUnverified', 'allowDamagedId', 'allowDifferentData'),
  ...WRITE_OPTIONS,
};
export type RestoreOptions = OptionValues<typeof RESTORE_OPTIONS>;

/** Both images cover whole write units. */
interface Plan {
  current: Uint8Array;
  wanted: Uint8Array;
}

/** Refuses, and else changes `image` from what the sensor holds into what it should. */
type Edit = (image: Uint8Array, unitSize: number, simulated: boolean) => void;

function neverWrittenError({ chip, name }: Model): HtpaError {
  return htpaError(
    'never-written',
    `htpa never writes to the ${CHIP_NAMES[chip]} of a ${name}: how to do it is not documented, and a guess could destroy the calibration.`,
    'Trims can be saved on this computer with "htpa config set" and no --store. For a damaged memory, ask Heimann.',
  );
}

function writableModel(options: DeviceOptions): ArrayModel {
  if (options.kit !== undefined) throw kitWriteError('this', 'To write to the sensor, wire it to a Linux board.');
  const model = namedModel(options);
  const array = asArray(model);
  if (!array || !isWritable(model)) throw neverWrittenError(model);
  return array;
}

function assertNotEarly(memory: Memory): void {
  if (isEarlyRevision(memory)) throw htpaError('never-written', `${EARLY_REVISION_TEXT} htpa never writes to one.`, '');
}

function stateOf({ current, wanted }: Plan, found: Uint8Array | undefined): string {
  if (!found) return 'The memory cannot be read now, and may be partly written.';
  if (sameBytes(found, current)) return 'The memory is unchanged.';
  const wrong = runsWhere(0, wanted.length, (i) => found[i] !== wanted[i]);
  const bytes = wrong.reduce((sum, { length }) => sum + length, 0);
  return `The memory is partly written: it is wrong in ${count(bytes, 'byte')}, from ${hex(wrong[0].start)}.`;
}

function recoveryHint(backup: Memory, path: string, { wanted }: Plan, options: DeviceOptions): string {
  if (looksCutOff(backup)) return 'An earlier write was cut off too: restore the backup from that one.';
  const unsound = errorsIn(checkMemory(backup)).length > 0;
  const words = [
    path,
    ...(backup.bytes.length > backup.model.dumpSize ? ['--full'] : []),
    ...(unsound ? ['--allow-unverified'] : []),
    ...(differsThroughout(backup, wanted) ? ['--allow-different-data'] : []),
    '--yes',
    ...deviceWords(backup.model, options),
  ];
  return `What it held before is in ${path}; to put that back, run: ${commandLine('flash', 'restore', ...words)}`;
}

/** Returns why it failed, if it did. No signal reaches it. */
async function write(sensor: Sensor, memory: WritableMemory, plan: Plan, run: Run): Promise<string | undefined> {
  const onProgress: Task['onProgress'] = (...step) => {
    try {
      run.onProgress?.(...step);
    } catch {
      // A broken display is no reason to leave a calibration half written.
    }
  };
  try {
    await memory.write(plan.current, plan.wanted, onProgress);
    return undefined;
  } catch (cause) {
    const found = await sensor.readMemory(plan.wanted.length, { onProgress }).catch(() => undefined);
    return found && sameBytes(found, plan.wanted) ? undefined : `${asHtpaError(cause).message} ${stateOf(plan, found)}`;
  }
}

/** An earlier backup is never replaced. */
function saveBackup(
  bytes: Uint8Array,
  { model, deviceId, simulated }: Identity,
  path: string | undefined,
  run: Run,
): string {
  const name = `${model}-${deviceId ?? 'no-id'}${simulated ? '-SIMULATED' : ''}-${timestamp()}.bin`;
  const target = path ?? unusedPath(join(makeFolder(join(dataFolder(), 'backups')), name));
  return run.files.write(target, bytes, { durable: true, overwrite: false });
}

/** `size` is how much of the memory `edit` may change. */
async function changeMemory(
  open: Connection,
  size: number,
  edit: Edit,
  options: WriteOptions,
  run: Run,
): Promise<WriteReport> {
  const { sensor, simulated } = open;
  const { model } = sensor;
  const memory = sensor.writableMemory();
  if (!memory) throw neverWrittenError(model);
  const current = await sensor.readMemory(Math.ceil(size / memory.unitSize) * memory.unitSize, run);
  assertNotEarly({ model, bytes: current });
  const wanted = new Uint8Array(current);
  edit(wanted, memory.unitSize, simulated);
  const changes = differences(model, current, wanted);
  const bytesChanged = changes.reduce((sum, { bytes }) => sum + bytes, 0);
  const report = { ...identityOf({ model, bytes: current }), simulated, changes, bytesChanged };
  if (bytesChanged === 0) return conclude(run, { ...report, backup: null });

  const confirmed = await options.confirm(report);
  if (run.signal?.aborted) throw interruptedError('Nothing was written.');
  if (!confirmed)
    throw htpaError(
      'not-confirmed',
      'The write was not confirmed. Nothing was written.',
      'Add --yes to write without being asked.',
    );
  // The usual dump; longer where data beyond it shares a write unit with it, or is to be written.
  const beyondMatters = size > model.dumpSize || !isFilledWith(current.subarray(model.dumpSize), ERASED);
  const bytes = beyondMatters ? current : current.subarray(0, model.dumpSize);
  const backup = saveBackup(bytes, report, options.backup, run);
  const { shield = (work) => work() } = options;
  await shield(async () => {
    const failure = await write(sensor, memory, { current, wanted }, run);
    if (failure === undefined) return;
    throw htpaError(
      'write-failed',
      `The write failed. ${failure}`,
      `Check the supply and the wiring. ${recoveryHint({ model, bytes }, backup, { current, wanted }, options)}`,
    );
  }, backup);
  if (run.signal?.aborted) run.warn('signal-ignored', 'A signal came during the write, which was finished first.');
  return conclude(run, { ...report, backup });
}

function guardedWrite(size: number, edit: Edit, options: WriteOptions, run: Run): Promise<WriteReport> {
  if (options.backup === '-') throw htpaError('usage', 'A backup must be a file.', 'Give --backup a path.');
  run.files.claim(options.backup, false);
  // The last warning may come as the bus is closed.
  return withSensor(options, run, (open) => changeMemory(open, size, edit, options, run)).then((report) =>
    conclude(run, report),
  );
}

/** Puts trims into the user-trim bytes of the sensor. */
export async function storeTrims(trims: Partial<Trims>, given: WriteOptions): Promise<WriteReport> {
  const { options, run } = startJob(WRITE_OPTIONS, given);
  const model = writableModel(options);
  assertTrimsFit(model, trims);
  const edit: Edit = (image) => {
    const [stored, calibrated] = (['userTrims', 'calibrationTrims'] as const).map((key) =>
      trimBytes(model, image, key),
    );
    writeField(image, fieldOf(model, 'userTrims'), changeTrimBytes(model, stored, calibrated, trims));
  };
  return guardedWrite(model.dumpSize, edit, options, run);
}

/** Writes a dump back to its own sensor. */
export async function restoreMemory(path: string, given: RestoreOptions): Promise<WriteReport> {
  const { options, run } = startJob(RESTORE_OPTIONS, given, path);
  const model = writableModel(options);
  const dump = dumpOf(path, run);
  // In the backup of a memory whose write was cut off, the array type may be torn.
  const isOwnLayout =
    dump.bytes.length >= model.dumpSize && !hasWholeSeal({ model, bytes: dump.bytes }) && !model.byteOrderUnknown;
  const memory = memoryOf(
    { ...dump, model: dump.model ?? (isOwnLayout ? model : identifyModel(dump.bytes)) ?? model },
    run,
  );
  assertNotEarly(memory);
  const faults = errorsIn(checkMemory(memory));
  if (faults.length > 0 && !options.allowUnverified) {
    throw htpaError(
      'unverified-dump',
      `${dump.name} fails verification, so it was not written. ${summarise(faults)}`,
      'If it really is what the sensor held, add --allow-unverified.',
    );
  }
  // What lies beyond a dump that ends with the data stays as it is.
  const hasMore = options.full && memory.model.chipSize > memory.model.dumpSize;
  const bytes = hasMore ? dump.bytes.subarray(0, memory.model.chipSize) : memory.bytes.subarray(0, dump.bytes.length);
  const edit: Edit = (image, unitSize, simulated) => {
    assertOwnDump({ model, bytes: image }, { ...memory, bytes }, unitSize, simulated, options);
    image.set(bytes);
  };
  return guardedWrite(Math.min(Math.max(bytes.length, model.dumpSize), model.chipSize), edit, options, run);
}

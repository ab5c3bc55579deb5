import { ERASED, runsWhere, sameBytes } from '../../core/bytes.js';
import { SEAL_ADDRESS } from '../../core/calibration/seal.js';
import { checkMemory } from '../../core/checks/memory.js';
import { asHtpaError, deviceError, type HtpaError } from '../../core/errors.js';
import { errorsIn } from '../../core/findings.js';
import type { Task } from '../../core/task.js';
import { count, hex } from '../../core/text.js';
import { CHUNK_SIZE } from './stable-read.js';
import type { WritePlan } from './write-plan.js';

type Progress = Pick<Task, 'onProgress'>;

function withSeal(image: Uint8Array, seal: number): Uint8Array {
  return new Uint8Array(image).fill(seal, SEAL_ADDRESS, SEAL_ADDRESS + 1);
}

/** Synchronous, so that no signal handler can run between an erase and its programming. */
function writeUnits({ writer, device }: WritePlan, from: Uint8Array, to: Uint8Array, { onProgress }: Progress): void {
  const { unitSize } = writer;
  // The header comes first: while the ID is lost, the rest is still the backup's and vouches for the sensor.
  const addresses = Array.from({ length: to.length / unitSize }, (_, unit) => unit * unitSize);
  if (device.bus.replaysVersion1) addresses.reverse();
  addresses.forEach((address, unit) => {
    const [was, due] = [from, to].map((image) => image.subarray(address, address + unitSize));
    if (!sameBytes(was, due)) writer.writeUnit(address, was, due);
    onProgress?.('Writing the memory', unit + 1, addresses.length);
  });
}

async function assertHolds({ device }: WritePlan, image: Uint8Array, progress: Progress): Promise<void> {
  if (sameBytes(await device.readMemory(image.length, progress), image)) return;
  throw deviceError('write-failed', 'The memory does not read back as it was written.', '');
}

/** The seal is broken first, and set only when all the rest has been read back: until then the memory fails verification. */
async function writeUnderSeal(plan: WritePlan, progress: Progress): Promise<void> {
  const { writer, current, wanted, device } = plan;
  if (device.bus.replaysVersion1) {
    writeUnits(plan, current, wanted, progress);
    return assertHolds(plan, wanted, progress);
  }
  const broken = current[SEAL_ADDRESS] === ERASED ? current : withSeal(current, writer.overwriteValue);
  if (broken !== current) {
    writer.writeByte(SEAL_ADDRESS, writer.overwriteValue);
    await assertHolds(plan, broken.subarray(0, CHUNK_SIZE), {});
  }
  const unsealed = withSeal(wanted, ERASED);
  writeUnits(plan, broken, unsealed, progress);
  await assertHolds(plan, unsealed, progress);
  writer.writeByte(SEAL_ADDRESS, wanted[SEAL_ADDRESS]);
  await assertHolds(plan, wanted.subarray(0, CHUNK_SIZE), {});
}

function stateOf({ current, wanted }: WritePlan, found: Uint8Array | undefined): string {
  if (!found) return 'The memory cannot be read now, and may be partly written.';
  if (sameBytes(found, current)) return 'The memory is unchanged.';
  const wrong = runsWhere(0, wanted.length, (i) => found[i] !== wanted[i]);
  const bytes = wrong.reduce((sum, { length }) => sum + length, 0);
  return `The memory is partly written: it is wrong in ${count(bytes, 'byte')}, from ${hex(wrong[0].start)}.`;
}

function recoveryCommand({ device: { model }, backup }: WritePlan, backupPath: string): string {
  const unsound = errorsIn(checkMemory({ model, bytes: backup })).length > 0;
  const flags = [backup.length > model.dumpSize && '--full', unsound && '--allow-unverified', '--yes'];
  return `htpa flash restore ${backupPath} ${flags.filter(Boolean).join(' ')}`;
}

function neverFailing({ onProgress }: Progress): Progress {
  return {
    onProgress(...step) {
      try {
        onProgress?.(...step);
      } catch {
        // A broken display is no reason to leave a calibration half written.
      }
    },
  };
}

/** Writes what differs and verifies the whole memory. Only the bus can stop it. `backupPath` must hold the backup. */
export async function writeMemory(plan: WritePlan, backupPath: string, watcher: Progress): Promise<void> {
  const progress = neverFailing(watcher);
  plan.device.shield();
  let failure: HtpaError;
  try {
    return await writeUnderSeal(plan, progress);
  } catch (error) {
    failure = asHtpaError(error);
  }
  const found = await plan.device.readMemory(plan.wanted.length, progress).catch(() => undefined);
  if (found && sameBytes(found, plan.wanted)) return;
  throw deviceError(
    'write-failed',
    `The write failed. ${failure.message} ${stateOf(plan, found)}`,
    `Check the supply and the wiring. What it held before is in ${backupPath}; to put that back, run: ${recoveryCommand(plan, backupPath)}`,
  );
}

import { runsWhere, sameBytes } from '../../core/bytes.js';
import { checkMemory } from '../../core/checks/memory.js';
import { asHtpaError, deviceError, type HtpaError } from '../../core/errors.js';
import { errorsIn } from '../../core/findings.js';
import type { Task } from '../../core/task.js';
import { count, hex } from '../../core/text.js';
import type { WritePlan } from './write-plan.js';

type Progress = Pick<Task, 'onProgress'>;

/** Synchronous, so that no signal handler can run between an erase and its programming. */
function writeUnits({ writer, current, wanted }: WritePlan, { onProgress }: Progress): void {
  const { unitSize } = writer;
  // Downwards, so that the header comes last: a half-written memory must not pass for a calibrated one.
  for (let address = wanted.length - unitSize; address >= 0; address -= unitSize) {
    const [was, due] = [current, wanted].map((image) => image.subarray(address, address + unitSize));
    if (!sameBytes(was, due)) writer.writeUnit(address, was, due);
    onProgress?.('Writing the memory', wanted.length - address, wanted.length);
  }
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

/** Writes what differs and verifies the whole memory. It cannot be interrupted. `backupPath` must hold the backup. */
export async function writeMemory(plan: WritePlan, backupPath: string, { onProgress }: Progress): Promise<void> {
  let failure: HtpaError | undefined;
  try {
    writeUnits(plan, { onProgress });
  } catch (error) {
    failure = asHtpaError(error);
  }
  const found = await plan.device.readMemory(plan.wanted.length, { onProgress }).catch(() => undefined);
  if (found && sameBytes(found, plan.wanted)) return;
  throw deviceError(
    'write-failed',
    `The write failed. ${failure?.message ?? 'The memory does not read back as it was written.'} ${stateOf(plan, found)}`,
    `Check the supply and the wiring. What it held before is in ${backupPath}; to put that back, run: ${recoveryCommand(plan, backupPath)}`,
  );
}

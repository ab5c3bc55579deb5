import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { deviceIdOf } from '../core/calibration/calibration.js';
import type { Difference } from '../core/checks/memory-difference.js';
import { interruptedError, unsafeError } from '../core/errors.js';
import { saveBackup } from '../core/formats/dumps/backup.js';
import { assertWritable } from '../core/formats/io/output-file.js';
import { count, hex, sensorTitle } from '../core/text.js';
import type { ArrayDevice } from '../hw/array/array-device.js';
import { writeMemory } from '../hw/memory/write-memory.js';
import { assertWritableModel, type WritePlan } from '../hw/memory/write-plan.js';
import { namedModel, type DeviceOptions } from '../hw/open-device.js';
import type { Context } from './base-command.js';
import { withDevice } from './device.js';
import type { FlagValues, writeFlags } from './flags.js';
import type { Report } from './report.js';
import { caveatText, sections, table } from './tables.js';

function changesText(changes: Difference[]): string {
  const rows = changes.map(({ name, address, bytes, values }) => [name, hex(address), bytes, ...(values ?? ['', ''])]);
  return table(['Field', 'From', 'Bytes', 'Now', 'New'], rows);
}

async function confirm(question: string, { task }: Context): Promise<void> {
  const declined = unsafeError(
    'not-confirmed',
    'The write was not confirmed. Nothing was written.',
    'Add --yes to write without being asked.',
  );
  if (!isatty(0) || !isatty(2)) throw declined;
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `, { signal: task.signal }), closed]).catch(
    () => '',
  );
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim()) && !task.signal?.aborted) throw declined;
}

async function carryOut(plan: WritePlan, flags: FlagValues<typeof writeFlags>, context: Context): Promise<Report> {
  const { device, changes, current } = plan;
  const { model, simulated } = device;
  const deviceId = deviceIdOf({ model, bytes: current });
  const bytesChanged = changes.reduce((sum, { bytes }) => sum + bytes, 0);
  const report = (text: string, backup: string | null): Report => ({
    json: { model: model.name, deviceId: deviceId ?? null, simulated, changes, bytesChanged, backup },
    text: () => sections(caveatText({ simulated }), text),
  });
  if (bytesChanged === 0) return report('The sensor already holds that. Nothing was written.', null);

  context.note(changesText(changes));
  if (!flags.yes)
    await confirm(`Write ${count(bytesChanged, 'byte')} to the ${sensorTitle(model.name, deviceId)}?`, context);
  if (context.task.signal?.aborted) throw interruptedError('Nothing was written.');
  const backup = saveBackup(
    plan.backup,
    `${model.name}-${deviceId ?? 'no-id'}${simulated ? '-SIMULATED' : ''}`,
    flags.backup,
  );
  context.note(`Saved a backup in ${backup}. Writing; keep the power on.`);
  await context.interrupt.shield(() => writeMemory(plan, backup, context.task));
  if (context.task.signal?.aborted)
    context.warn('signal-ignored', 'A signal came during the write, which was finished first.');
  return report(`Wrote ${count(bytesChanged, 'byte')} and verified the whole memory. The backup is ${backup}.`, backup);
}

/** The one way to a memory write: show the change, ask, save a backup, write, verify. */
export function guardedWrite(
  options: DeviceOptions,
  flags: FlagValues<typeof writeFlags>,
  context: Context,
  makePlan: (device: ArrayDevice) => Promise<WritePlan>,
): Promise<Report> {
  assertWritableModel(namedModel(options));
  if (flags.backup !== undefined) assertWritable(flags.backup);
  return withDevice(options, context, async (device) =>
    carryOut(await makePlan(device as ArrayDevice), flags, context),
  );
}

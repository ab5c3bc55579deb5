import { usageError } from '../core/errors.js';
import { readDump, type Dump } from '../core/formats/dumps/dump-file.js';
import { findModelIfNamed } from '../core/models/catalog.js';
import type { Context } from './base-command.js';
import type { DeviceFlags } from './device.js';

export function assertOneInput(path: string | undefined, { sim, replay, trace }: DeviceFlags): void {
  const simByFlag = sim && process.env.HTPA_SIM === undefined;
  if (path === undefined || !(simByFlag || replay !== undefined || trace !== undefined)) return;
  throw usageError(
    'usage',
    `--sim, --replay and --trace are for a device, but ${path} is given as the input.`,
    'Leave one or the other out.',
  );
}

async function dumpLive(flags: DeviceFlags, context: Context): Promise<Dump> {
  // Loaded late, so that looking at a file stays quick.
  const [{ deviceOptions, withDevice }, { Settings }] = await Promise.all([
    import('./device.js'),
    import('./settings/settings.js'),
  ]);
  return withDevice(deviceOptions(flags, new Settings(flags, context.warn)), context, async (device) => {
    const { model } = device;
    return { name: `the ${model.name}`, model, bytes: await device.readMemory(model.dumpSize, context.task) };
  });
}

/** A file's bytes, or without one the sensor's. Only --model overrides a file's layout: a saved model is the bench's. */
export async function readDumpOrSensor(
  path: string | undefined,
  flags: DeviceFlags,
  context: () => Context,
): Promise<Dump> {
  assertOneInput(path, flags);
  if (path === undefined) return dumpLive(flags, context());
  const named = findModelIfNamed(flags.model);
  const dump = readDump(path);
  return { ...dump, model: named ?? dump.model };
}

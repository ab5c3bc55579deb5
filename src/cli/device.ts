import { usageError } from '../core/errors.js';
import type { Stage } from '../core/engine/source.js';
import { TRIM_NAMES, type Trims } from '../core/models/trims.js';
import type { Device, StreamRequest } from '../hw/device.js';
import { openLiveSource, type LiveSource } from '../hw/live-source.js';
import { openDevice, type DeviceOptions } from '../hw/open-device.js';
import type { Context } from './base-command.js';
import type { deviceFlags, FlagValues } from './flags.js';
import type { Settings } from './settings/settings.js';

export type DeviceFlags = FlagValues<typeof deviceFlags>;

export function deviceOptions(flags: DeviceFlags, settings: Settings): DeviceOptions {
  const { sim, trace, replay, overwrite } = flags;
  const simOptions = { seed: flags['sim-seed'], faults: flags['sim-fault'], fast: flags['sim-fast'] };
  if (!sim && (simOptions.seed !== undefined || simOptions.faults !== undefined || simOptions.fast)) {
    throw usageError('usage', '--sim-seed, --sim-fault and --sim-fast are for the simulator.', 'Add --sim.');
  }
  return {
    trace,
    replay,
    overwrite,
    sim: sim && simOptions,
    model: settings.get('model'),
    spi: settings.get('spi'),
    selectGpio: settings.get('select-gpio'),
    readyGpio: settings.get('ready-gpio'),
    gpioChip: settings.get('gpio-chip'),
    speed: settings.get('speed'),
  };
}

export function trimsFrom(valueOf: (name: keyof Trims) => number | undefined): Partial<Trims> {
  return Object.fromEntries(TRIM_NAMES.flatMap((name) => (valueOf(name) === undefined ? [] : [[name, valueOf(name)]])));
}

export function streamRequest(settings: Settings, stage?: Stage): StreamRequest {
  const choice = settings.get('trims') ?? 'saved';
  const trims = trimsFrom((name) => (choice === 'saved' ? settings.get(name) : settings.fromFlag(name)));
  return { stage, trims, storedTrims: choice === 'user' ? 'user' : 'calibrated' };
}

/** The sensor is asleep and the bus free afterwards, however `use` ends. */
export async function withDevice<Result>(
  options: DeviceOptions,
  { warn }: Context,
  use: (device: Device) => Promise<Result>,
): Promise<Result> {
  const device = await openDevice(options, warn);
  try {
    return await use(device);
  } finally {
    device.close();
  }
}

export async function openSensorSource(
  flags: DeviceFlags,
  settings: Settings,
  stage: Stage | undefined,
  context: Context,
): Promise<LiveSource> {
  const request = streamRequest(settings, stage);
  return openLiveSource(await openDevice(deviceOptions(flags, settings), context.warn), request, context.task);
}

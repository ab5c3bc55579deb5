import type { Source } from '../core/engine/source.js';
import type { Unit } from '../core/engine/units.js';
import { collectingWarnings, type Finding, type Warn } from '../core/findings.js';
import { openWithUnit } from '../core/formats/frames/open-recording.js';
import { prepareRecipe, type FrameRequest } from '../core/formats/prepare.js';
import { findModelIfNamed } from '../core/models/catalog.js';
import { STOP_SIGNALS } from '../core/task.js';
import type { Device, StreamRequest } from '../hw/device.js';
import { openLiveSource } from '../hw/live-source.js';
import { openDevice, type DeviceOptions } from '../hw/open-device.js';
import { framesOf, type Frames } from './frames.js';

export type FrameOptions = Omit<FrameRequest, 'savedTable'>;
export interface SensorOptions extends DeviceOptions, StreamRequest, Omit<FrameOptions, 'calibration'> {}

export interface FileOptions extends FrameOptions {
  /** For a recording whose first line does not say. */
  model?: string;
  /** For a grid of numbers that does not say. */
  inputUnit?: Unit;
}

/** A script with no handler of its own would die with the sensor awake. Returns the way to stand down. */
function guardAgainstSignals(device: Device): () => void {
  const standDown = (): void => STOP_SIGNALS.forEach((name) => process.off(name, onSignal));
  function onSignal(name: NodeJS.Signals): void {
    if (process.listeners(name).some((listener) => listener.name !== onSignal.name)) return;
    device.close();
    standDown();
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  }
  for (const name of STOP_SIGNALS) process.on(name, onSignal);
  return standDown;
}

async function openGuarded(options: DeviceOptions, warn: Warn): Promise<Device> {
  const device = await openDevice(options, warn);
  device.onClose = guardAgainstSignals(device);
  return device;
}

function prepared(source: Source, options: FrameOptions, warnings: Finding[], warn: Warn): Frames {
  try {
    return framesOf(source, prepareRecipe(source.info, options, warn), warnings, warn);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Connects to a sensor, or with `sim` to the simulator, and reads its calibration. Saved settings are not read. */
export async function openSensor(options: SensorOptions): Promise<Frames> {
  const { warnings, warn } = collectingWarnings();
  return prepared(await openLiveSource(await openGuarded(options, warn), options, {}), options, warnings, warn);
}

/** Opens any file that `htpa convert` reads. */
export function openFile(path: string, options: FileOptions = {}): Frames {
  const { warnings, warn } = collectingWarnings();
  const recording = openWithUnit(path, { model: findModelIfNamed(options.model), unit: options.inputUnit, warn });
  return prepared(recording, options, warnings, warn);
}

/** What `htpa flash dump` writes. It works on a memory that gives no temperatures, too. */
export async function dumpMemory(options: DeviceOptions): Promise<Uint8Array> {
  const device = await openGuarded(options, () => undefined);
  try {
    return await device.readMemory(device.model.dumpSize, {});
  } finally {
    device.close();
  }
}

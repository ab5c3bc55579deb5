import { htpaError } from '../core/errors.js';
import { STOP_SIGNALS } from '../core/task.js';
import type { Connection } from '../hw/open-sensor.js';
import type { OnStep, Sensor } from '../hw/sensor.js';
import { keepsHistory } from './history/trusted-copy.js';
import { withHistory } from './history/watch.js';
import type { DeviceOptions } from './options/sets.js';
import type { Run } from './run.js';

/** Marks the listener of every copy of htpa in the process. */
const OWN_LISTENER = Symbol.for('htpa.signal-listener');

/** However the process ends, the sensor is left at rest. Returns the way to stand down. */
function guard(close: () => void, signals: readonly NodeJS.Signals[]): () => void {
  const onSignal = (name: NodeJS.Signals): void => {
    // A script with a handler of its own decides for itself. Without one it would die with the sensor awake.
    if (process.listeners(name).some((listener) => !(OWN_LISTENER in listener))) return;
    close();
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  };
  Object.assign(onSignal, { [OWN_LISTENER]: true });
  process.on('exit', close);
  for (const name of signals) process.prependListener(name, onSignal);
  return () => {
    process.off('exit', close);
    for (const name of signals) process.off(name, onSignal);
  };
}

export interface OpenSensor extends Connection {
  close: () => void;
}

export async function connect(options: DeviceOptions, run: Run, onStep?: OnStep): Promise<OpenSensor> {
  // Loaded late, so that work on files starts quickly.
  const { openConnection } = await import('../hw/open-sensor.js');
  const connection = await openConnection({ ...options, signal: run.signal }, run.files, run.warn, onStep);
  const close = (): void => {
    stopListening();
    connection.sensor.close();
  };
  const stopListening = guard(close, run.signal ? [] : STOP_SIGNALS);
  const sensor = keepsHistory(options) ? withHistory(connection.sensor, options, run.warn) : connection.sensor;
  return { ...connection, sensor, close };
}

/** The sensor is at rest and its bus free afterwards, however `use` ends. */
export async function withSensor<Result>(
  options: DeviceOptions,
  run: Run,
  use: (open: OpenSensor) => Promise<Result>,
): Promise<Result> {
  const open = await connect(options, run);
  try {
    return await use(open);
  } finally {
    open.close();
  }
}

export function assertOneInput(path: string, { sim, replay, trace, kit }: DeviceOptions): void {
  if (!sim && (replay ?? trace ?? kit) === undefined) return;
  throw htpaError(
    'usage',
    `--sim, --kit, --replay and --trace are for a device, but ${path} is given as the input.`,
    'Leave one or the other out.',
  );
}

/** Undefined only for a sensor that can work without. */
export function memoryIfOffered(sensor: Sensor, run: Run): Promise<Uint8Array | undefined> {
  return sensor.offeredMemory?.(run) ?? sensor.readMemory(sensor.model.dumpSize, run);
}

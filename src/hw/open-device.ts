import { usageError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { assertWritable } from '../core/formats/io/output-file.js';
import { openTrace, TraceWriter, type Trace } from '../core/formats/trace-file.js';
import { findModel, MODEL_NAMES } from '../core/models/catalog.js';
import type { Model } from '../core/models/model.js';
import { DEFAULT_ARRAY_HZ } from '../core/models/timing.js';
import { within } from '../core/statistics.js';
import { ArrayDevice } from './array/array-device.js';
import type { Bus } from './bus.js';
import type { Device } from './device.js';
import { openLinuxBus, type OnStep, type Wiring } from './linux/linux-bus.js';
import { ModuleDevice } from './module/module-device.js';
import { planckTable } from './sim/planck-table.js';
import { SimulatedBus, type SimOptions } from './sim/simulated-bus.js';
import { replayBus, tracingBus } from './trace.js';

export interface DeviceOptions extends Wiring {
  /** A model name or an order code. */
  model?: string;
  /** The SPI clock in Hz. */
  speed?: number;
  /** Use the simulator in place of hardware. */
  sim?: boolean | SimOptions;
  /** A file to record every bus transaction in. */
  trace?: string;
  /** A recorded trace to use in place of hardware. */
  replay?: string;
  /** Lets `trace` replace a file. */
  overwrite?: boolean;
}

const DEFAULT_SIM_MODEL = '120x84d-r2';

/** The module's default leaves most of its 200 µs for the host to be late in. */
const SPEEDS = {
  array: { range: [10_000, 13_000_000], usual: DEFAULT_ARRAY_HZ },
  module: { range: [350_000, 10_000_000], usual: 4_000_000 },
} as const;

/** Hardware is never opened on a guessed model. */
export function namedModel({ model, sim }: DeviceOptions): Model {
  const name = model ?? (sim ? DEFAULT_SIM_MODEL : undefined);
  if (name !== undefined) return findModel(name);
  throw usageError(
    'no-model',
    'No model is named, and a guess could destroy the sensor.',
    `Add --model (${MODEL_NAMES}, or the order code), or save it with "htpa config set model=NAME". To try htpa without a sensor, add --sim.`,
  );
}

export function speedFor(model: Model, speed: number | undefined): number {
  const { range, usual } = SPEEDS[model.kind];
  if (speed === undefined || within(speed, range)) return speed ?? usual;
  throw usageError(
    'bad-speed',
    `An SPI clock of ${speed} Hz is outside what a ${model.name} takes: ${range[0] / 1e3} kHz to ${range[1] / 1e6} MHz.`,
    'Give --speed in Hz, or like 5MHz.',
  );
}

export function deviceOn(model: Model, bus: Bus, hz: number, warn: Warn): Device {
  return model.kind === 'array' ? new ArrayDevice(model, bus, hz, warn) : new ModuleDevice(model, bus, hz, warn);
}

async function openBus(model: Model, options: DeviceOptions, replay?: Trace, onStep?: OnStep): Promise<Bus> {
  if (replay) return replayBus(replay);
  if (options.sim) return new SimulatedBus(model, options.sim === true ? {} : options.sim);
  return openLinuxBus(model, options, onStep);
}

/** Opens the bus. Nothing is sent until the device is used. */
export async function openDevice(options: DeviceOptions, warn: Warn, onStep?: OnStep): Promise<Device> {
  const replay = options.replay === undefined ? undefined : openTrace(options.replay);
  const model = replay ? findModel(replay.head.model) : namedModel(options);
  const hz = speedFor(model, options.speed);
  const simulated = replay?.head.simulated ?? Boolean(options.sim);
  if (options.trace !== undefined) assertWritable(options.trace, options.overwrite);
  let bus = await openBus(model, options, replay, onStep);
  try {
    if (options.trace !== undefined)
      bus = tracingBus(
        bus,
        new TraceWriter(
          options.trace,
          { version: replay?.head.version, model: model.name, simulated },
          options.overwrite,
        ),
      );
    const device = deviceOn(model, bus, hz, warn);
    device.simulated = simulated;
    if (simulated && model.kind === 'array') device.table = planckTable();
    return device;
  } catch (error) {
    bus.close();
    throw error;
  }
}

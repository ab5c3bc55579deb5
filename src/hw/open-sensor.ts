// The one place where a model is given its transport and its driver.
import { usageError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { parseTrace, TraceWriter } from '../core/formats/trace-file.js';
import type { RunFiles } from '../core/io/run-files.js';
import { findModel, MODEL_NAMES } from '../core/models/catalog.js';
import { asArray, type Model } from '../core/models/model.js';
import { speedFor } from '../core/models/timing.js';
import type { Table } from '../core/tables/table.js';
import { SpiArray } from './drivers/array/spi-array.js';
import { Module } from './drivers/module/module.js';
import type { OnStep, Sensor } from './sensor.js';
import { planckTable } from './sim/planck-table.js';
import { SimulatedBus, type SimOptions } from './sim/simulated-bus.js';
import type { Bus } from './transports/spi/bus.js';
import { inspectBoard, openLinuxBus, warnOfMissingPackages, type Wiring } from './transports/spi/linux-bus.js';
import { replayBus, tracingBus } from './transports/trace.js';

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
}

export interface Connection {
  sensor: Sensor;
  simulated: boolean;
  /** The simulator brings its own. */
  table?: Table;
}

const DEFAULT_SIM_MODEL = '120x84d-r2';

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

export function driverFor(model: Model, bus: Bus, hz: number, warn: Warn): Sensor {
  const array = asArray(model);
  return array ? new SpiArray(array, bus, hz, warn) : new Module(model, bus, hz, warn);
}

/** Opens the transport. Nothing is sent until the sensor is used. `onStep` makes it tell of each part of the board. */
export async function openConnection(
  options: DeviceOptions,
  files: RunFiles,
  warn: Warn,
  onStep?: OnStep,
): Promise<Connection> {
  const { sim, trace } = options;
  const replay = options.replay === undefined ? undefined : parseTrace(files.open(options.replay));
  if (onStep && !replay && !sim) {
    warnOfMissingPackages(warn);
    inspectBoard(options, onStep);
  }
  const model = replay ? findModel(replay.head.model) : namedModel(options);
  const hz = speedFor(model, options.speed);
  const simulated = replay?.head.simulated ?? Boolean(sim);
  files.claim(trace);
  let bus: Bus;
  if (replay) bus = replayBus(replay);
  else bus = sim ? new SimulatedBus(model, sim === true ? {} : sim) : await openLinuxBus(model, options, onStep);
  try {
    const head = { version: replay?.head.version, model: model.name, simulated };
    if (trace !== undefined) bus = tracingBus(bus, new TraceWriter(files.create(trace, { inPlace: true }), head));
    const table = simulated ? asArray(model) && planckTable() : undefined;
    return { sensor: driverFor(model, bus, hz, warn), simulated, table };
  } catch (error) {
    bus.close();
    throw error;
  }
}

// The one place where a model is given its transport and its driver.
import { htpaError } from '../core/errors.js';
import type { Warn } from '../core/findings.js';
import { MODEL_NAMES } from '../core/models/catalog.js';
import { asArray, type Model } from '../core/models/model.js';
import { findModel, findModelIfNamed } from '../core/models/naming.js';
import { speedFor } from '../core/models/timing.js';
import type { Table } from '../core/tables/table.js';
import type { RunFiles } from '../formats/io/run-files.js';
import { parseTrace, TraceWriter } from '../formats/trace-file.js';
import { I2cArray } from './drivers/array/i2c-array.js';
import { SpiArray } from './drivers/array/spi-array.js';
import { openKit } from './drivers/kit/kit.js';
import { Module } from './drivers/module/module.js';
import type { OnStep, Sensor } from './sensor.js';
import { planckTable, simTableNumber } from './sim/planck-table.js';
import { SimulatedI2cBus } from './sim/sim-i2c-bus.js';
import { SimulatedBus, type SimOptions } from './sim/simulated-bus.js';
import type { Bus } from './transports/bus.js';
import { inspectI2c, type I2cWiring } from './transports/i2c/i2c-device.js';
import { openI2cBus } from './transports/i2c/i2c.js';
import { inspectBoard, openLinuxBus, warnOfMissingPackages, type Wiring } from './transports/spi/linux-bus.js';
import { replayBus, tracingBus } from './transports/trace.js';

export interface DeviceRequest extends Wiring, I2cWiring {
  /** A model name or an order code. */
  model?: string;
  /** ADDRESS or ADDRESS:PORT of one of Heimann's kits, to use in place of a sensor on a wire. */
  kit?: string;
  signal?: AbortSignal;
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
export function namedModel({ model, sim }: DeviceRequest): Model {
  const name = model ?? (sim ? DEFAULT_SIM_MODEL : undefined);
  if (name !== undefined) return findModel(name);
  throw htpaError(
    'no-model',
    'No model is named, and a guess could destroy the sensor.',
    `Add --model (${MODEL_NAMES}, or the order code), or save it with "htpa config set model=NAME". For one of Heimann's kits, add --kit ADDRESS. To try htpa without a sensor, add --sim.`,
  );
}

export function driverFor(model: Model, bus: Bus, hz: number, warn: Warn): Sensor {
  const array = asArray(model);
  if (!array) return new Module(model, bus, hz, warn);
  return new (model.wire.bus === 'i2c' ? I2cArray : SpiArray)(array, bus, hz, warn);
}

/** Tells of the board before it asks for a model, so that a new user learns of both. */
function inspect(options: DeviceRequest, warn: Warn, onStep: OnStep): void {
  const bus = options.model === undefined ? options.i2c !== undefined && 'i2c' : findModel(options.model).wire.bus;
  if (bus === 'i2c') return void inspectI2c(options, onStep);
  warnOfMissingPackages(warn);
  inspectBoard(options, onStep);
}

export function simulatedBus(model: Model, options: SimOptions, hz?: number, memory?: Uint8Array): SimulatedBus {
  return model.wire.bus === 'i2c'
    ? new SimulatedI2cBus(model, options, memory, hz)
    : new SimulatedBus(model, options, memory);
}

/** Opens the transport. Nothing is sent until the sensor is used. `onStep` makes it tell of each part of the board. */
export async function openConnection(
  options: DeviceRequest,
  files: RunFiles,
  warn: Warn,
  onStep?: OnStep,
): Promise<Connection> {
  const { sim, trace, kit } = options;
  if (kit !== undefined) {
    if (sim || (trace ?? options.replay) !== undefined)
      throw htpaError(
        'usage',
        '--sim, --trace and --replay are for a sensor on a wire, and not for a kit.',
        'Leave one or the other out.',
      );
    return { sensor: await openKit(kit, findModelIfNamed(options.model), warn, options.signal), simulated: false };
  }
  const replay = options.replay === undefined ? undefined : parseTrace(files.open(options.replay));
  if (onStep && !replay && !sim) inspect(options, warn, onStep);
  const model = replay ? findModel(replay.head.model) : namedModel(options);
  const { wire } = model;
  const canSetSpeed = wire.bus === 'spi' || Boolean(sim);
  if (!canSetSpeed && options.speed !== undefined)
    warn('speed-ignored', 'A program cannot set the I2C clock, so the speed is ignored.');
  const speed = speedFor(model, canSetSpeed ? options.speed : undefined);
  const simulated = replay?.head.simulated ?? Boolean(sim);
  files.claim(trace);
  let bus: Bus;
  if (replay) bus = replayBus(replay);
  else if (sim) bus = simulatedBus(model, sim === true ? {} : sim, speed);
  else bus = await (wire.bus === 'i2c' ? openI2cBus(wire, options, onStep) : openLinuxBus(wire, options, onStep));
  try {
    const { fixedHz, adapter } = bus;
    const head = { version: replay?.head.version, model: model.name, simulated, fixedHz, adapter };
    if (trace !== undefined) bus = tracingBus(bus, new TraceWriter(files.create(trace, { inPlace: true }), head));
    const table = simulated ? asArray(model) && { ...planckTable(), number: simTableNumber(model) } : undefined;
    return { sensor: driverFor(model, bus, fixedHz ?? speed, warn), simulated, table };
  } catch (error) {
    bus.close();
    throw error;
  }
}

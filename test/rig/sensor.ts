// One of the simulator's sensors, as the wires of the rig meet it.
import { writeFileSync } from 'node:fs';
import { writeField } from '../../src/core/calibration/fields.js';
import { findModel } from '../../src/core/models/naming.js';
import { formatCsvTable } from '../../src/formats/tables/csv-table.js';
import { simulatedBus } from '../../src/hw/open-sensor.js';
import { planckTable, simTableNumber } from '../../src/hw/sim/planck-table.js';
import { generateMemory } from '../../src/hw/sim/sim-memory.js';
import { BrokenTransfer } from '../../src/hw/transports/bus.js';
import { SystemError } from './gpio.js';

const MODULE = '32x31-spi';
/** From the datasheets, and not from the catalogue. */
const I2C_ARRAY = 0x1a;
const I2C_MEMORY = { '32x32d': 0x50, '16x16d': 0x1b, '8x8d': 0x1b };
const SPI_MODE = { array: 0, module: 3 };
const LABEL = 'SIMULATED by htpa';
/** At this MCLK htpa expects a frame a second, so that a busy machine does not look like a hole in the stream. */
const SLOW_MCLK_KHZ = 100;

/** Without the simulator's label, htpa takes it for the memory of a real part. */
function realMemory(model, seed) {
  const bytes = generateMemory(model, seed);
  const at = Buffer.from(bytes).indexOf(LABEL);
  if (model.name === MODULE) writeField(bytes, model.fields.mclkKHz, [SLOW_MCLK_KHZ]);
  return bytes.fill(0xff, at, at + LABEL.length);
}

export function writeTable(path, name) {
  writeFileSync(path, formatCsvTable({ ...planckTable(), number: simTableNumber(findModel(name)) }));
}

export class Sensor {
  transfers = 0;
  isEnableLow = false;
  lastSeen = performance.now();

  constructor(name, { seed = 1, faults } = {}) {
    this.model = findModel(name);
    this.isModule = name === MODULE;
    this.memory = realMemory(this.model, seed);
    this.bus = simulatedBus(this.model, { fast: true, seed, faults }, undefined, this.memory);
  }

  get awake() {
    return this.bus.sensor.awake;
  }

  /** A copy of the calibration as the chip holds it now. */
  dump() {
    return Buffer.from(this.memory.subarray(0, this.model.dumpSize));
  }

  setEnable(level) {
    this.catchUp();
    this.isEnableLow = !level;
    this.bus.select(level ? 'sensor' : 'memory');
  }

  /** The level of the module's #VD. */
  notReady() {
    return Number(!this.bus.isReady());
  }

  spi(tx, { mode, bits, hz }) {
    if (mode !== SPI_MODE[this.isModule ? 'module' : 'array'] || bits !== 8 || hz === 0)
      throw new Error(`a transfer in SPI mode ${mode}, with ${bits} bits at ${hz} Hz`);
    return this.transfer(tx, tx.length, hz);
  }

  i2c(address, tx, length) {
    if (address !== I2C_ARRAY && address !== I2C_MEMORY[this.model.name])
      throw new Error(`a transfer to the I2C address ${address}`);
    this.bus.select(address === I2C_ARRAY ? 'sensor' : 'memory');
    try {
      return this.transfer(tx, length);
    } catch (error) {
      throw error instanceof BrokenTransfer ? new SystemError('ENXIO') : error;
    }
  }

  transfer(tx, length, hz) {
    const rx = Buffer.alloc(length);
    this.transfers++;
    this.catchUp();
    this.bus.transfer(tx, rx, hz);
    return rx;
  }

  /**
   * An array's clock gains at least the time that htpa has waited, so a slow machine breaks no rule. The module's
   * moves only as it is polled and read, so that its stream waits for a late host.
   */
  catchUp() {
    const now = performance.now();
    if (!this.isModule) this.bus.sleep(now - this.lastSeen);
    this.lastSeen = now;
  }
}

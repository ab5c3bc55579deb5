import { htpaError } from '../../core/errors.js';
import { asArray, type Model } from '../../core/models/model.js';
import { sleepSync } from '../../core/task.js';
import type { Bus, Target } from '../transports/bus.js';
import { Faults } from './faults.js';
import type { Board, Part } from './part.js';
import { Random } from './random.js';
import { SimulatedArray } from './sim-array.js';
import { SimulatedHsFlash } from './sim-hs-flash.js';
import { generateMemory } from './sim-memory.js';
import { SimulatedMicrochip } from './sim-microchip.js';
import { SimulatedModule } from './sim-module.js';

export interface SimOptions {
  /** Picks the calibration, the noise and the details of faults. */
  seed?: number;
  /** Such as `flaky,unplug:40`. */
  faults?: string;
  /** Do not wait in real time. The frames and their times stay the same. */
  fast?: boolean;
}

/** What a system call costs on the simulated clock. */
const CALL_MS = 0.004;
/** The simulated clock may run this far ahead of the wall's before we sleep. */
const MOST_LEAD_MS = 2;
const PAUSE_MS = 1000;
const FLAKY_ONE_IN = 20_000;

/** A sensor made of software, behind the same bus as a real one. Its clock is its own, so every run is the same. */
export class SimulatedBus implements Bus, Board {
  readonly violations: string[] = [];
  readonly faults: Faults;
  readonly random: Random;
  readonly sensor: SimulatedArray | SimulatedModule;
  alive = true;
  selected: Target = 'sensor';
  private readonly chip?: Part;
  private command: number[] = [];
  private hz = 0;
  private time = 0;
  private wallOrigin = performance.now();

  constructor(
    model: Model,
    private readonly options: SimOptions = {},
    /** The whole chip. Writes change it in place. */
    readonly memory = generateMemory(model, options.seed ?? 1),
  ) {
    this.faults = new Faults(options.faults);
    this.random = new Random(0x5eed + (options.seed ?? 1));
    const array = asArray(model);
    this.sensor = array ? new SimulatedArray(array, memory, this) : new SimulatedModule(memory, this);
    if (model.chip === 'hs-flash') this.chip = new SimulatedHsFlash(memory, this);
    else if (model.chip === 'eeprom' || model.chip === 'sst26')
      this.chip = new SimulatedMicrochip(model.chip, memory, this);
  }

  transfer(tx: Buffer, rx: Buffer, hz: number): void {
    if (tx.length > 4096) this.violation(`a message of ${tx.length} bytes`);
    const part = this.selected === 'memory' && this.chip ? this.chip : this.sensor;
    this.hz = hz;
    for (let i = 0; i < tx.length; i++) {
      this.command.push(tx[i]);
      rx[i] = this.alive ? (part.onByte(this.command, hz) ?? this.undriven()) : 0xff;
    }
    if (this.faults.has('miso-open')) rx.set(rx.map(() => this.floating('miso-open')));
    if (this.faults.has('miso-high')) rx.fill(0xff);
    if (this.faults.has('miso-low')) rx.fill(0);
    // The module is on the controller's own chip select, which rises after each message.
    if (!this.chip) this.command = [];
    this.sleep(CALL_MS + (8000 * tx.length) / hz);
  }

  select(target: Target): void {
    if (target === this.selected) return;
    const { command, selected } = this;
    this.selected = target;
    this.command = [];
    if (selected === 'memory' && command.length > 0 && this.alive) this.chip?.onEnd?.(command);
  }

  /** Skips ahead to the moment when it is, in place of thousands of polls. */
  isReady(): boolean {
    const readyAt = this.alive && this.sensor instanceof SimulatedModule ? this.sensor.readyAt : Infinity;
    this.sleep(Math.min(readyAt - this.time + 1e-9, 1));
    return this.time >= readyAt;
  }

  now(): number {
    return this.time;
  }

  sleep(milliseconds: number): void {
    this.time += Math.max(0, milliseconds);
    if (this.options.fast) return;
    const lead = this.time - (performance.now() - this.wallOrigin);
    if (lead > MOST_LEAD_MS) sleepSync(lead);
    // A long pause passes for the sensor too.
    else if (lead < -PAUSE_MS) this.time -= lead;
    // After a short one we do not rush to catch up, as no sensor would.
    else if (lead < -50) this.wallOrigin -= lead;
  }

  close(): void {
    if (this.selected === 'memory') this.violation('EE_Enable left low');
  }

  violation(what: string): never {
    this.violations.push(what);
    throw htpaError(
      'protocol-violation',
      `The simulator saw a protocol violation: ${what}.`,
      'This is a bug in htpa. Please report it.',
    );
  }

  readOut(byte: number): number {
    const flips = this.faults.beyond('flaky', this.hz) && this.random.next() < 1 / FLAKY_ONE_IN;
    return flips ? byte ^ (1 << Math.floor(8 * this.random.next())) : byte;
  }

  private undriven(): number {
    return this.faults.has('undriven') ? this.floating('undriven') : 0xff;
  }

  /** A wire without a pull: low, with N bits in a million high. */
  private floating(fault: 'miso-open' | 'undriven'): number {
    const chance = this.faults.numberOf(fault) / 1e6;
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) byte |= Number(this.random.next() < chance) << bit;
    return byte;
  }
}

import type { Task } from '../../../core/task.js';
import { MemoryPort, type MemoryChip } from '../../memory/chip.js';
import { connectMemory } from '../../memory/identify-chip.js';
import type { Check } from '../../sensor.js';
import type { Bus } from '../../transports/bus.js';
import { ArrayPort, COMMAND, type DataReader } from './array-port.js';
import { WiredArray } from './wired-array.js';

/** Enough to meet an error of one byte in 20,000 all but surely. */
const BYTES_TO_TRUST = 256 * 1024;

/** Each command ends with a low pulse of EE_Enable. */
class SpiArrayPort extends ArrayPort {
  readonly faultTexts = {
    high: 'MISO is stuck high, so every byte reads 0xFF',
    low: 'MISO is stuck low or not connected, so every byte reads 0x00',
    noise: 'MISO carries only noise, as it does when its wire is open',
    orLow: 'or MISO is stuck low',
    wiring: 'Check the 3.3 V supply, MISO, MOSI, SCLK, and that EE_Enable is on the line given by --select-gpio.',
  };
  private readonly tx = Buffer.alloc(2);
  private readonly rx = Buffer.alloc(2);

  constructor(bus: Bus, hz: number) {
    super(bus, hz);
    // Ends whatever command a killed process left open.
    this.endCommand();
  }

  status(): number {
    this.write(COMMAND.status, 0);
    return this.rx[1];
  }

  reader(command: number, bytes: number): DataReader {
    const [tx, rx] = [Buffer.alloc(1 + bytes).fill(command, 0, 1), Buffer.alloc(1 + bytes)];
    return { data: rx.subarray(1), read: () => (this.transfer(tx, rx), true) };
  }

  protected write(command: number, value: number): void {
    this.tx[0] = command;
    this.tx[1] = value;
    this.transfer(this.tx, this.rx);
  }

  private transfer(tx: Buffer, rx: Buffer): void {
    try {
      this.bus.transfer(tx, rx, this.hz);
    } finally {
      this.endCommand();
    }
  }

  private endCommand(): void {
    this.bus.select('memory');
    this.bus.select('sensor');
  }
}

export class SpiArray extends WiredArray {
  protected readonly port: ArrayPort = new SpiArrayPort(this.bus, this.hz);
  protected readonly steadyCure = 'Look for a loose contact, shorten the wires, steady the supply, or lower --speed.';
  private readonly memoryPort: MemoryPort = new MemoryPort(this.bus, this.hz);

  checks(task: Task): Check[] {
    return [...this.connectionChecks(), this.stabilityCheck(BYTES_TO_TRUST, task)];
  }

  protected connect(): MemoryChip {
    return connectMemory(this.model, this.port, this.memoryPort);
  }

  protected override clockAt(hz: number): void {
    this.memoryPort.hz = hz;
  }
}

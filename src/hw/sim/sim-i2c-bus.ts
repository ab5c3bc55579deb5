import { ERASED, isFilledWith } from '../../core/bytes.js';
import type { Model } from '../../core/models/model.js';
import { hex } from '../../core/text.js';
import { BrokenTransfer } from '../transports/bus.js';
import { SimulatedBus, type SimOptions } from './simulated-bus.js';

const WRITE_MS = 5;
/** An estimate of how long Linux's driver of the CP2112 waits for a read. */
const BRIDGE_PATIENCE_MS = 20;

/** A simulated sensor on I2C, with its 24AA64 or its word memory. Its numbers are not shared with the driver. */
export class SimulatedI2cBus extends SimulatedBus {
  readonly fixedHz?: number;
  readonly adapter?: string;
  /** Whether the host speaks to the address that this memory has. */
  memoryIsAddressed = true;
  private busyUntil = 0;
  private writes = 0;
  private dataReads = 0;
  private word = { address: 0, isAddressed: false, data: Buffer.alloc(2) };

  constructor(
    private readonly model: Model,
    options: SimOptions = {},
    memory?: Uint8Array,
    private readonly clockHz = model.wire.usualHz,
  ) {
    super(model, options, memory);
    // A bridge does not tell its clock.
    if (this.faults.has('short-patience')) this.adapter = 'CP2112 (simulated)';
    else this.fixedHz = clockHz;
  }

  override transfer(tx: Buffer, rx: Buffer): void {
    const readMs = (9000 * rx.length) / this.clockHz;
    this.sleep((9000 * (2 + tx.length)) / this.clockHz);
    if (this.faults.has('short-patience') && readMs > BRIDGE_PATIENCE_MS) throw new BrokenTransfer();
    if (!this.alive || this.faults.has('miso-high')) throw new BrokenTransfer();
    if (this.faults.has('miso-low')) rx.fill(0);
    else if (this.selected === 'sensor') this.toArray(tx, rx);
    else if (!this.memoryIsAddressed) throw new BrokenTransfer();
    else if (this.model.chip === '24aa64') this.toEeprom(tx, rx);
    else this.toWords(tx, rx);
    this.sleep(readMs);
  }

  override close(): void {
    this.select('sensor');
  }

  private toArray(tx: Buffer, rx: Buffer): void {
    const reads = tx[0] === 0x02 || tx[0] >= 0x0a;
    if (tx.length !== (reads ? 1 : 2) || reads !== rx.length > 0)
      this.violation(`array command ${hex(tx[0], 2)} in the wrong shape`);
    const breaks = tx[0] >= 0x0a && this.faults.at('glitch', ++this.dataReads);
    this.sensor.onByte([tx[0]], 0);
    if (!reads) this.sensor.onByte([...tx], 0);
    for (let i = 0; i < (breaks ? rx.length / 2 : rx.length); i++) rx[i] = this.sensor.onByte([tx[0], 0], 0);
    if (breaks) throw new BrokenTransfer();
  }

  private toEeprom(tx: Buffer, rx: Buffer): void {
    if (this.now() < this.busyUntil) throw new BrokenTransfer();
    const [address, data] = [tx.readUInt16BE(), tx.subarray(2)];
    for (let i = 0; i < rx.length; i++) rx[i] = this.readOut(this.memory[(address + i) % this.memory.length]);
    if (data.length === 0) return;
    if (rx.length > 0 || (address % 32) + data.length > 32)
      this.violation('a write beyond its page, or without a STOP');
    this.program(address, data);
  }

  private toWords(tx: Buffer, rx: Buffer): void {
    const { memory, word } = this;
    const [opcode] = tx;
    if (this.now() < this.busyUntil) this.violation('a command within 5 ms of an erase or write');
    if (![0, 1, 2, 3, 6, 9, 0x0a, 0x0b].includes(opcode)) this.violation(`memory command ${hex(opcode, 2)}`);
    if (opcode === 0x09) {
      const isShort = memory.length <= 0x200;
      word.isAddressed = tx.length === (isShort ? 2 : 3);
      word.address = (2 * (isShort ? tx[1] : (tx[1] << 8) | (tx.at(2) ?? 0))) % memory.length;
    }
    const cell = memory.subarray(word.address, word.address + 2);
    if (opcode === 0x06) word.data.set(cell.map((byte) => this.readOut(byte)));
    if (opcode === 0x0a) word.data.set(tx.subarray(1));
    if (opcode === 0x0b) word.data.copy(rx);
    if (opcode !== 0x02 && opcode !== 0x03) return;
    if (!word.isAddressed) this.violation('an erase or write without a whole address');
    if (opcode === 0x03 && !isFilledWith(cell, ERASED)) this.violation('a word written without an erase');
    this.program(word.address, opcode === 0x02 ? Buffer.of(ERASED, ERASED) : word.data);
  }

  private program(address: number, data: Uint8Array): void {
    const isCut = this.faults.at('power-loss', ++this.writes);
    this.memory.set(isCut ? data.map(() => ERASED) : data, address);
    this.alive &&= !isCut;
    this.busyUntil = this.now() + WRITE_MS;
  }
}

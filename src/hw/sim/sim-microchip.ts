import { hex } from '../../core/text.js';
import type { Board, Part } from './part.js';

/** A 25xx EEPROM or an SST26 flash. */
export class SimulatedMicrochip implements Part {
  private writeEnabled = false;
  private locked: boolean;
  private busyUntil = 0;
  private modifications = 0;
  private readonly dataStart: number;

  constructor(
    private readonly kind: 'eeprom' | 'sst26',
    private readonly memory: Uint8Array,
    private readonly board: Board,
  ) {
    this.locked = kind === 'sst26';
    this.dataStart = kind === 'sst26' ? 4 : 3;
  }

  onByte(command: number[], hz: number): number | undefined {
    const [opcode] = command;
    const busy = this.board.now() < this.busyUntil;
    if (opcode === 0x05) return command.length > 1 ? Number(busy) | (Number(this.writeEnabled) << 1) : undefined;
    if (busy) this.board.violation(`command ${hex(opcode, 2)} while the memory was busy`);
    if (opcode === 0x9f && this.kind === 'sst26') return [0xbf, 0x26, 0x41][command.length - 2];
    if (opcode === 0x02 && this.kind === 'eeprom' && hz > 5e6) this.board.violation(`the EEPROM written at ${hz} Hz`);
    if (opcode !== 0x03 || command.length <= this.dataStart) return undefined;
    return this.board.readOut(
      this.memory[(this.addressOf(command) + command.length - this.dataStart - 1) % this.memory.length],
    );
  }

  onEnd(command: number[]): void {
    const [opcode] = command;
    const flash = this.kind === 'sst26';
    if (opcode === 0x06 || opcode === 0x04) this.writeEnabled = opcode === 0x06;
    if ([0xc7, 0xd8, 0x42].includes(opcode)) this.board.violation(`bulk erase ${hex(opcode, 2)}`);
    const erases = flash && opcode === 0x20 && command.length === 4;
    const unlocks = flash && opcode === 0x98;
    if (!erases && !unlocks && opcode !== 0x02) return;
    if (!this.writeEnabled || (this.locked && !unlocks))
      this.board.violation(`command ${hex(opcode, 2)} to a protected memory`);
    this.writeEnabled = false;
    if (unlocks) this.locked = false;
    else if (erases) this.modify(this.addressOf(command) & ~0xfff, new Array<number>(0x1000).fill(0xff), 25);
    else this.program(this.addressOf(command), command.slice(this.dataStart));
  }

  private addressOf(command: number[]): number {
    let address = 0;
    for (let i = 1; i < this.dataStart; i++) address = (address << 8) | command[i];
    return address % this.memory.length;
  }

  private program(address: number, data: number[]): void {
    const page = this.kind === 'sst26' ? 256 : this.memory.length / 512;
    if ((address % page) + data.length > page) this.board.violation(`a write at ${hex(address)} crosses a page`);
    if (this.kind === 'eeprom') return this.modify(address, data, 5);
    const cleared = data.map((byte, i) => byte & this.memory[address + i]);
    this.modify(address, cleared, 1.5);
  }

  /** When the power goes, each bit is left at either its old or its new value. */
  private modify(address: number, data: number[], milliseconds: number): void {
    const { board, memory } = this;
    board.alive = !board.faults.beyond('power-loss', ++this.modifications);
    data.forEach((byte, i) => {
      const done = board.alive ? 0xff : Math.floor(256 * board.random.next());
      memory[address + i] = (byte & done) | (memory[address + i] & ~done);
    });
    this.busyUntil = board.now() + milliseconds;
  }
}

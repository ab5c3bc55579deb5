import { hex } from '../../core/text.js';
import type { Board, Part } from './part.js';

export class SimulatedHsFlash implements Part {
  private state: 'off' | 'standby' | 'active' = 'off';
  private readyAt = 0;
  private address = 0;
  private word: number[] = [];

  constructor(
    private readonly memory: Uint8Array,
    private readonly board: Board,
  ) {}

  onByte(command: number[], hz: number): number | undefined {
    const [opcode] = command;
    if (command.length === 1) this.onOpcode(opcode, hz);
    return opcode === 0xb1 && command.length > 1 ? this.word[5 - command.length] : undefined;
  }

  onEnd([opcode, high, low]: number[]): void {
    const { board, memory } = this;
    if (opcode === 0x10 || opcode === 0x20) {
      this.readyAt = board.now() + (opcode === 0x20 ? 0.02 : this.state === 'off' ? 0.1 : 0);
      this.state = opcode === 0x10 ? 'standby' : 'active';
    }
    if (opcode === 0x11) this.state = 'off';
    if (opcode === 0x90) this.address = (4 * ((high << 8) | low)) % memory.length;
    if (opcode === 0xb0)
      this.word = Array.from(memory.subarray(this.address, this.address + 4), (byte) => board.readOut(byte));
  }

  private onOpcode(opcode: number, hz: number): void {
    const { board, state } = this;
    if (![0x10, 0x11, 0x20, 0x90, 0xb0, 0xb1].includes(opcode)) {
      this.memory.fill(0xff);
      board.violation(`command ${hex(opcode, 2)} erased the HS flash`);
    }
    if (hz > 10e6) board.violation(`the HS flash clocked at ${hz} Hz`);
    const allowed = opcode < 0x20 || (opcode === 0x20 ? state !== 'off' : state === 'active');
    if (!allowed || board.now() < this.readyAt)
      board.violation(`command ${hex(opcode, 2)} before the HS flash was ready`);
  }
}

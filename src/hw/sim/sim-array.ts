import { trimBytes } from '../../core/calibration/calibration.js';
import { leadWordCount, rowsPerBlock, takesTurns } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';
import { conversionMs } from '../../core/models/timing.js';
import { hex } from '../../core/text.js';
import type { Board, Part } from './part.js';
import { SimulatedSignal } from './sim-signal.js';

const ATC = 31_000;
/** With other trims than the calibration's, every pixel is off by this much. */
const UNTRIMMED_DIGITS = 120;

/** The digital side of a simulated array. Its numbers are written out here, not shared with the driver. */
export class SimulatedArray implements Part {
  private config = 0;
  private readonly registers = new Uint8Array(10);
  private conversions = 0;
  private frame = -1;
  private endsAt = Infinity;
  private halves: { bytes: Buffer; next: number }[] = [];
  private signal?: SimulatedSignal;

  constructor(
    private readonly model: ArrayModel,
    private readonly memory: Uint8Array,
    private readonly board: Board,
  ) {}

  get awake(): boolean {
    return (this.config & 1) === 1;
  }

  onByte(command: number[], hz: number): number {
    const [opcode, value] = command;
    if (command.length === 1) return this.onOpcode(opcode, hz);
    if (opcode === 0x02) return (this.board.faults.has('no-echo') ? 0 : this.config & 0xf6) | Number(this.converted);
    if (opcode >= 0x0a) {
      const half = this.halves[opcode - 0x0a];
      return half.bytes.at(half.next++) ?? 0;
    }
    if (command.length > 2) this.board.violation(`bytes after the write to register ${hex(opcode, 2)}`);
    if (opcode === 0x01) this.configure(value);
    else this.registers[opcode] = value;
    return 0;
  }

  private get converted(): boolean {
    return this.board.now() >= this.endsAt;
  }

  private onOpcode(opcode: number, hz: number): number {
    const { trimRegisters, wire, undivided } = this.model;
    const lastRegister = wire.bus === 'i2c' ? 0x09 : 0x02 + trimRegisters;
    const known = (opcode >= 0x01 && opcode <= lastRegister) || opcode === 0x0a || (opcode === 0x0b && !undivided);
    if (hz > 13e6) this.board.violation(`the array clocked at ${hz} Hz`);
    if (!known) this.board.violation(`unknown array command ${hex(opcode, 2)}`);
    if (opcode >= 0x03 && !this.awake) this.board.violation(`command ${hex(opcode, 2)} while asleep`);
    if (opcode >= 0x0a && !this.converted) this.board.violation('data read before the end of the conversion');
    if (opcode >= 0x0a && this.halves.length === 0)
      this.halves = (undivided ? [0] : [0, 1]).map((half) => ({ bytes: this.sample(half), next: 0 }));
    return 0;
  }

  private configure(config: number): void {
    const { board, model, registers } = this;
    if (config & 4 && !takesTurns(model)) board.violation('reserved bit 2 of the configuration set');
    if (config & 8 && !this.awake) board.violation('START before WAKEUP');
    if (config & 8 && config >> 4 >= model.blocksPerHalf) board.violation(`block ${config >> 4} does not exist`);
    this.config = config;
    if (!(config & 8)) return;
    this.conversions++;
    if ((config & 0xf2) === 0) this.frame++;
    this.halves = [];
    const duration = conversionMs(model, { mbit: registers[3] & 15, clk: registers[6] & 63 });
    this.endsAt = board.faults.beyond('stall', this.conversions) ? Infinity : board.now() + duration;
    if (board.faults.at('brown-out', this.conversions)) registers.fill(0);
    if (board.faults.beyond('unplug', this.conversions)) board.alive = false;
  }

  private isTrimmedAsCalibrated(): boolean {
    const [mbit, bias, clk, fourth] = trimBytes(this.model, this.memory, 'calibrationTrims');
    const due = this.model.trimRegisters === 6 ? [mbit, bias, bias, clk, fourth, fourth] : [mbit, bias, fourth, clk];
    return due.every((value, i) => this.registers[3 + i] === value);
  }

  private sample(half: number): Buffer {
    const { model, config, board } = this;
    const signal = (this.signal ??= new SimulatedSignal(model, this.memory, board));
    const rows = rowsPerBlock(model);
    const words = new Uint16Array(leadWordCount(model) + rows * model.width);
    let at = 0;
    const put = (word: number): number => (words[at++] = Math.max(0, Math.min(0xffff, Math.round(word))));
    const vdd = (): number => (board.faults.beyond('bad-vdd', this.conversions) ? 0xffff : signal.vdd());
    signal.drift(board.faults.numberOf('drift') * (board.now() / 60_000));
    if (takesTurns(model)) put(config & 4 ? vdd() : signal.ptat());
    else [ATC, signal.ptat(), vdd()].forEach(put);
    if (model.leadWords === 'ptat-or-vdd-atc') put(ATC);
    const error = this.isTrimmedAsCalibrated() ? 0 : UNTRIMMED_DIGITS;
    for (let row = 0; row < rows; row++) {
      const fromEdge = (config >> 4) * rows + row;
      for (let x = 0; x < model.width; x++) {
        if (config & 2) put(signal.offset(x, half ? 2 * rows - 1 - row : row));
        else if (board.faults.has('hot') && half === 0 && fromEdge < 2 * rows) put(0xffff);
        else put(signal.pixel(x, half ? model.height - 1 - fromEdge : fromEdge, this.frame) + error);
      }
    }
    const bytes = Buffer.from(words.buffer).swap16();
    if (board.faults.at('brown-out', this.conversions)) return bytes.fill(0);
    return board.faults.at('constant', this.conversions) ? bytes.fill(Math.floor(256 * board.random.next())) : bytes;
  }
}

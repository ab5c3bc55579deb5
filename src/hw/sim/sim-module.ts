import { MODULE_MODEL } from '../../core/models/catalog.js';
import { pixelTimeMs } from '../../core/models/timing.js';
import type { Board, Part } from './part.js';
import { SCENE_AMBIENT_DK, sceneDk } from './scene.js';
import { SIM_MODULE_HEADER } from './sim-memory.js';

const FRAME_WORDS = 1056;
const MODES = { 100: 'eeprom', 200: 'raw', 1600: 'compensated', 1800: 'temperature' } as const;

/** The 32x31 module. Its streams start in the middle of a frame. */
export class SimulatedModule implements Part {
  private mode?: (typeof MODES)[keyof typeof MODES];
  private index = 0;
  private answer = 0;
  private dataAt = Infinity;

  constructor(
    private readonly memory: Uint8Array,
    private readonly board: Board,
  ) {}

  get awake(): boolean {
    return this.mode !== undefined;
  }

  /** When #VD goes low. */
  get readyAt(): number {
    const stalled =
      this.board.faults.at('stall', 0) || (this.mode !== 'eeprom' && this.board.faults.beyond('stall', this.frame));
    return this.mode && !stalled ? this.dataAt : Infinity;
  }

  onByte(command: number[], hz: number): number {
    if (hz < 350e3 || hz > 10e6) this.board.violation(`the module clocked at ${hz} Hz`);
    if (command.length % 2 === 1) {
      this.loseWhatWasNotRead();
      this.answer = this.mode ? this.currentWord() & 0xffff : 0;
      return this.answer >> 8;
    }
    this.onWord((command[command.length - 2] << 8) | command[command.length - 1]);
    return this.answer & 0xff;
  }

  private get frame(): number {
    return Math.floor(this.index / FRAME_WORDS);
  }

  /** The stream does not wait for a late host. */
  private loseWhatWasNotRead(): void {
    const groupMs = pixelTimeMs(SIM_MODULE_HEADER.mclkKHz);
    const lost = Math.floor((this.board.now() - this.readyAt) / groupMs);
    if (this.mode === 'eeprom' || this.index % 2 === 1 || !(lost > 0)) return;
    this.index += 2 * lost;
    this.dataAt += lost * groupMs;
  }

  private onWord(word: number): void {
    const { board } = this;
    if (word === 1000 || word === 700) this.mode = undefined;
    else if (this.mode) this.advance();
    else {
      this.mode = MODES[word as keyof typeof MODES] ?? board.violation(`unknown module command ${word}`);
      this.index = this.mode === 'eeprom' ? 0 : 2 * Math.floor(500 * board.random.next());
      this.dataAt = board.now() + (this.mode === 'eeprom' ? 0.185 : 120);
    }
  }

  private advance(): void {
    const { board } = this;
    if (board.now() < this.readyAt) board.violation('a word read while #VD was high');
    this.index++;
    if (this.mode === 'eeprom') {
      this.dataAt = board.now() + 0.185;
      if (2 * this.index === this.memory.length) this.mode = undefined;
      return;
    }
    if (this.index % FRAME_WORDS === 300 && board.faults.at('slip', this.frame)) this.index += 2;
    if (this.index % 2 === 0) this.dataAt += pixelTimeMs(SIM_MODULE_HEADER.mclkKHz);
    if (board.faults.beyond('unplug', this.frame)) board.alive = false;
  }

  private currentWord(): number {
    const { board, memory, index } = this;
    if (this.mode === 'eeprom') return (board.readOut(memory[2 * index]) << 8) | board.readOut(memory[2 * index + 1]);
    const dataset = index % FRAME_WORDS;
    const x = ((dataset % 32) >> 1) + (dataset % 2) * 16;
    if (dataset >= 400 && dataset < 600 && board.faults.at('constant', this.frame)) return 0xffff;
    if (dataset < 64 && board.faults.has('hot')) return 0xffff;
    if (dataset < 992) return Math.round(this.pixel(x, dataset >> 5));
    if (dataset < 1024) return 8000 + x;
    if (dataset < 1026) return dataset === 1024 ? 0x789a : 0xbcde;
    if (dataset === 1026) return this.mode === 'raw' ? 0 : SCENE_AMBIENT_DK;
    const ptat = (SCENE_AMBIENT_DK - SIM_MODULE_HEADER.ptatOffset) / SIM_MODULE_HEADER.ptatGradient;
    return dataset >= 1040 && dataset % 2 === 0 ? Math.round(ptat + board.random.normal()) : 0;
  }

  private pixel(x: number, y: number): number {
    const dK = sceneDk(MODULE_MODEL, x, y, this.frame) + 1.5 * this.board.random.normal();
    if (this.mode === 'temperature') return dK;
    return 2 * (dK - SCENE_AMBIENT_DK) + (this.mode === 'raw' ? 8000 + x : 0);
  }
}

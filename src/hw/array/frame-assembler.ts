import { bytesOf } from '../../core/bytes.js';
import { isSaturated } from '../../core/engine/formulas.js';
import type { SensorFrame } from '../../core/engine/source.js';
import { blockPixels, leadWordCount, offsetSize, pixelCount, rowsPerBlock } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';

export interface Conversion {
  /** Ignored for a blind one. */
  block: number;
  /** Samples the electrical offsets. */
  blind: boolean;
  /** Where PTAT and VDD share a word: this time it is VDD. */
  vdd: boolean;
}

/** Puts the blocks of an array together into a frame in image order. */
export class FrameAssembler {
  readonly frame: SensorFrame;
  private readonly words: Uint16Array;
  private readonly wordBytes: Buffer;

  constructor(private readonly model: ArrayModel) {
    this.words = new Uint16Array(leadWordCount(model) + blockPixels(model));
    this.wordBytes = Buffer.from(this.words.buffer);
    this.frame = {
      time: 0,
      ambient: null,
      droppedBefore: 0,
      pixels: new Uint16Array(pixelCount(model)),
      offsets: new Uint16Array(pixelCount(offsetSize(model))),
      ptat: new Uint16Array(2 * model.blocksPerHalf),
      vdd: new Uint16Array(2 * model.blocksPerHalf),
      atc: new Uint16Array(model.leadWords === 'atc-ptat-vdd' ? 2 : 0),
    };
  }

  /** Every PTAT and VDD word has been read at least once. */
  get isPrimed(): boolean {
    return !this.frame.ptat.includes(0) && !this.frame.vdd.includes(0);
  }

  /** `data` is one half as it came off the wire. False if it cannot be from a working sensor; then it is not used. */
  add({ block, blind, vdd }: Conversion, half: 0 | 1, data: Uint8Array): boolean {
    const { model, words, frame } = this;
    bytesOf(words).set(data);
    this.wordBytes.swap16();
    if (!this.isPlausible()) return false;
    const [rows, lead] = [rowsPerBlock(model), leadWordCount(model)];
    const target = blind ? frame.offsets : frame.pixels;
    const lastRow = target.length / model.width - 1;
    for (let row = 0; row < rows; row++) {
      const fromEdge = blind ? row : block * rows + row;
      const start = lead + row * model.width;
      target.set(words.subarray(start, start + model.width), (half ? lastRow - fromEdge : fromEdge) * model.width);
    }
    if (blind) return true;
    const slot = 2 * block + half;
    if (lead === 1) (vdd ? frame.vdd : frame.ptat)[slot] = words[0];
    else [frame.atc[half], frame.ptat[slot], frame.vdd[slot]] = words;
    return true;
  }

  /** A link that fails gives constant bytes: from the start, or from some point to the end. */
  private isPlausible(): boolean {
    const { words, model } = this;
    const lead = leadWordCount(model);
    if (isSaturated(words[lead - 1]) || isSaturated(words[Math.max(lead - 2, 0)])) return false;
    const last = words[words.length - 1];
    let run = 1;
    while (run < words.length && words[words.length - 1 - run] === last) run++;
    return run < (isSaturated(last) ? model.width : words.length);
  }
}

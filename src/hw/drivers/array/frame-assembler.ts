import { bytesOf } from '../../../core/bytes.js';
import { isSaturated } from '../../../core/engine/formulas.js';
import type { SensorFrame } from '../../../core/engine/source.js';
import {
  atcWordCount,
  blockPixels,
  halvesOf,
  leadWordCount,
  offsetSize,
  pixelCount,
  rowsPerBlock,
  takesTurns,
} from '../../../core/models/geometry.js';
import type { ArrayModel } from '../../../core/models/model.js';
import { rangeOf } from '../../../core/statistics.js';
import { hex } from '../../../core/text.js';

export interface Conversion {
  /** Ignored for a blind one. */
  block: number;
  /** Samples the electrical offsets. */
  blind: boolean;
  /** Where PTAT and VDD share a word: this time it is VDD. */
  vdd: boolean;
}

/** Of the PTAT or VDD words in one half of one frame. For PTAT that is 8 K or more; a real part stays within a few digits. */
const MOST_SPREAD = 4000;

/** Puts the blocks of an array together into a frame in image order. */
export class FrameAssembler {
  readonly frame: SensorFrame;
  private readonly words: Uint16Array;
  private readonly wordBytes: Buffer;

  /** `refusesHotRows` is how traces of version 1 were recorded. */
  constructor(
    private readonly model: ArrayModel,
    private readonly refusesHotRows = false,
  ) {
    this.words = new Uint16Array(leadWordCount(model) + blockPixels(model));
    this.wordBytes = Buffer.from(this.words.buffer);
    this.frame = {
      time: 0,
      ambient: null,
      droppedBefore: 0,
      pixels: new Uint16Array(pixelCount(model)),
      offsets: new Uint16Array(pixelCount(offsetSize(model))),
      ptat: new Uint16Array(halvesOf(model) * model.blocksPerHalf),
      vdd: new Uint16Array(halvesOf(model) * model.blocksPerHalf),
      atc: new Uint16Array(atcWordCount(model)),
    };
  }

  /** Every PTAT and VDD word has been read at least once. */
  get isPrimed(): boolean {
    return !this.frame.ptat.includes(0) && !this.frame.vdd.includes(0);
  }

  /** The last half that was added ends as it would if the link had failed while it was read. */
  get endsSaturated(): boolean {
    return isSaturated(this.words[this.words.length - 1]);
  }

  /** Where PTAT and VDD take turns, one of them is otherwise carried over from the frame before. */
  forgetReadings(): void {
    this.frame.ptat.fill(0);
    this.frame.vdd.fill(0);
  }

  /** Takes the halves as they came off the wire. Says why, if they are not a sensor's. */
  add(conversion: Conversion, halves: { data: Uint8Array }[]): string | undefined {
    const bottom = halves.at(1)?.data;
    return this.addHalf(conversion, 0, halves[0].data) ?? (bottom && this.addHalf(conversion, 1, bottom));
  }

  /** Says why, if the whole frame cannot be a sensor's. The halves are judged apart: real ones differ by thousands. */
  readingsFault(): string | undefined {
    const jumps = (words: Uint16Array): boolean =>
      [0, 1].some((half) => {
        const { min, max } = rangeOf(words.filter((_, slot) => slot % 2 === half));
        return max - min > MOST_SPREAD;
      });
    return [this.frame.ptat, this.frame.vdd].some(jumps) ? 'its PTAT or VDD words jump about' : undefined;
  }

  private addHalf(conversion: Conversion, half: 0 | 1, data: Uint8Array): string | undefined {
    const { model, words, frame } = this;
    const { block, blind, vdd } = conversion;
    bytesOf(words).set(data);
    this.wordBytes.swap16();
    const fault = this.faultOf(conversion);
    if (fault !== undefined) return fault;
    const [rows, lead] = [rowsPerBlock(model), leadWordCount(model)];
    const target = blind ? frame.offsets : frame.pixels;
    const lastRow = target.length / model.width - 1;
    for (let row = 0; row < rows; row++) {
      const fromEdge = blind ? row : block * rows + row;
      const start = lead + row * model.width;
      target.set(words.subarray(start, start + model.width), (half ? lastRow - fromEdge : fromEdge) * model.width);
    }
    if (blind) return undefined;
    const slot = 2 * block + half;
    if (takesTurns(model)) (vdd ? frame.vdd : frame.ptat)[slot] = words[0];
    else [frame.atc[half], frame.ptat[slot], frame.vdd[slot]] = words;
    if (model.leadWords === 'ptat-or-vdd-atc') frame.atc[half] = words[1];
    return undefined;
  }

  /** Goes only by words that see no scene: a hot object can saturate any number of pixels. */
  private faultOf({ blind, vdd }: Conversion): string | undefined {
    const { words, model } = this;
    if (words.every((word) => word === words[0])) return 'it sends constant bytes in place of pixels';
    const readings = takesTurns(model) ? { [vdd ? 'VDD' : 'PTAT']: words[0] } : { PTAT: words[1], VDD: words[2] };
    const [name, word = 0] = Object.entries(readings).find(([, each]) => isSaturated(each)) ?? [];
    if (name) return `its ${name} word reads ${hex(word)}`;
    if (!(blind || this.refusesHotRows) || !words.subarray(-model.width).every(isSaturated)) return undefined;
    return blind ? 'its electrical offsets are saturated' : 'a row is saturated, where the recorded run gave up';
  }
}

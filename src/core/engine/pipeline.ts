import type { Code } from '../codes.js';
import type { Warn } from '../findings.js';
import { takesTurns } from '../models/geometry.js';
import { asArray } from '../models/model.js';
import { yieldToSignals, type Task } from '../task.js';
import { Engine, type Recipe } from './engine.js';
import type { Frame } from './frame.js';
import { orienter, type Orientation } from './orientation.js';
import type { NamedRegion } from './regions.js';
import { assertSelectionMet, isSelected, lastSelected, parseSelection, Sampler, type Selection } from './selection.js';
import type { Readings } from './smoother.js';
import type { Source, SourceFrame } from './source.js';
import { Tally } from './tally.js';

export interface FrameShaping extends Orientation {
  /** Frames, counted from 0: `7`, `10-19`, `50-`, or several of those with commas. */
  select?: string;
  average?: boolean;
}

export interface Sampling {
  /** In seconds. Only the first frame of each interval is used. */
  interval?: number;
  /** Of the image as it is after turning. The outputs hold their readings in place of frames. */
  regions?: NamedRegion[];
}

/** A finished frame and what it was made from. Valid until the next one. */
export interface Product {
  frame: Frame;
  /** The frame's place in its source, from 0. An average has that of its first frame. */
  place: number;
  /** Missing for an average, which has no single origin. */
  origin?: SourceFrame;
  readings: Readings;
}

/** Selects, converts, averages and turns frames, one at a time. */
export class Pipeline {
  readonly tally: Tally;
  private readonly engine: Engine;
  private readonly orient: (frame: Frame) => Frame;
  private readonly averager?: Averager;
  private readonly selection: Selection;
  private readonly sampler: Sampler;
  private readonly faults = new Set<Code>();
  private seen = 0;
  private made = 0;
  private firstPlace = 0;

  constructor(
    private readonly recipe: Recipe,
    shaping: FrameShaping & Sampling,
    private readonly warn: Warn,
  ) {
    this.tally = new Tally(shaping.regions);
    this.engine = new Engine(recipe, warn);
    this.orient = orienter(recipe.info, shaping);
    this.selection = parseSelection(shaping.select ?? '0-');
    this.sampler = new Sampler(shaping.interval);
    if (shaping.average) this.averager = new Averager();
  }

  /** Gives nothing for a frame that is not selected or that goes into the average. */
  push(origin: SourceFrame): Product | undefined {
    this.engine.observe(origin);
    if (!isSelected(this.selection, this.seen++)) return undefined;
    if (!this.sampler.takes(origin.time)) {
      this.tally.addDropped(origin);
      return undefined;
    }
    if (this.engine.smoother.ptatIsOld) this.warnOfOldReadings();
    this.warnOfFault();
    this.tally.addSourceFrame(origin);
    if (this.made === 0) this.firstPlace = this.seen - 1;
    const frame = this.engine.convert(origin, this.made++);
    if (!this.averager) return this.product(frame, origin);
    this.averager.add(frame);
    return undefined;
  }

  /** The average, if one was asked for. */
  finish(): Product | undefined {
    const average = this.averager?.result();
    return average && this.product(average);
  }

  async *run(source: Source, task: Task = {}): AsyncGenerator<Product> {
    const last = lastSelected(this.selection);
    for await (const origin of source.frames()) {
      const product = this.push(origin);
      if (product) yield product;
      task.onProgress?.('Converting', this.seen, source.info.frameCount);
      if (this.seen > last) break;
      await yieldToSignals(task.signal);
    }
    assertSelectionMet(this.selection, source.info.name, this.seen);
    const average = this.finish();
    if (average) yield average;
  }

  private product(frame: Frame, origin?: SourceFrame): Product {
    const turned = this.orient(frame);
    this.tally.addImage(turned);
    const place = origin ? this.seen - 1 : this.firstPlace;
    return { frame: turned, place, origin, readings: this.engine.readings };
  }

  private warnOfOldReadings(): void {
    const { averaged, model, name } = this.recipe.info;
    const array = asArray(model);
    if (averaged || !array || !takesTurns(array)) return;
    this.warn(
      'stale-readings',
      `Frame ${this.seen - 1} of ${name} follows a pause, and has the ambient from before it. Its temperatures are off by as much as the sensor drifted meanwhile.`,
    );
  }

  private warnOfFault(): void {
    const { fault } = this.engine;
    if (!fault || this.faults.has(fault.code)) return;
    this.faults.add(fault.code);
    this.warn(
      fault.code,
      `Frame ${this.seen - 1} of ${this.recipe.info.name} has no values, nor has any other like it: ${fault.cause}.`,
    );
  }
}

/** The mean of whole frames. A pixel that lacks a value in any of them has none: the rest would be a biased sample. */
class Averager {
  private total?: Frame;
  private frames = 0;

  add(frame: Frame): void {
    this.total ??= { ...frame, ambient: 0, pixels: new Float64Array(frame.pixels.length) };
    const { total } = this;
    for (let i = 0; i < total.pixels.length; i++) total.pixels[i] += frame.pixels[i];
    total.ambient = total.ambient === null || frame.ambient === null ? null : total.ambient + frame.ambient;
    this.frames++;
  }

  /** Carries the time of the first frame. */
  result(): Frame | undefined {
    const { total, frames } = this;
    if (!total) return undefined;
    const ambient = total.ambient === null ? null : total.ambient / frames;
    return { ...total, index: 0, ambient, pixels: total.pixels.map((sum) => sum / frames) };
  }
}

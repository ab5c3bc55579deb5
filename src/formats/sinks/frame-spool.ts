import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { bytesOf } from '../../core/bytes.js';
import type { Frame } from '../../core/engine/frame.js';
import { orientedSize } from '../../core/engine/orientation.js';
import type { Product } from '../../core/engine/pipeline.js';
import { pixelCount } from '../../core/models/geometry.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { yieldToSignals, type Task } from '../../core/task.js';
import { OutputFile } from '../io/output-file.js';
import { Spool } from '../io/spool.js';
import type { Sink, SinkContext } from './sink.js';

/** Frames wait on disk and are drawn at the end: only then is their common scale known, and the sensor at rest. */
export class FrameSpool {
  private readonly spool: Spool;
  /** The pixels, then the time, the ambient and the place in the source. */
  private readonly record: Float64Array;
  private seen = rangeOf([]);

  constructor(private readonly context: SinkContext) {
    const isFile = context.path !== '-' && !context.path.startsWith('/dev/');
    this.spool = new Spool(isFile ? dirname(context.path) : tmpdir());
    this.record = new Float64Array(pixelCount(context.recipe.info) + 3);
  }

  get length(): number {
    return this.spool.length;
  }

  /** The scale that was asked for, or else one that holds every frame. */
  get range(): Range {
    return this.context.options.range ?? this.seen;
  }

  add({ pixels, time, ambient }: Frame, place: number): void {
    this.record.set(pixels);
    this.record.set([time ?? NaN, ambient ?? NaN, place], pixels.length);
    this.spool.append(bytesOf(this.record));
    this.seen = rangeOf(pixels, this.seen);
  }

  /** Each frame is valid until the next. */
  async *frames(task: Task): AsyncGenerator<Frame & { place: number }> {
    const { recipe, options } = this.context;
    const size = orientedSize(recipe.info, options);
    const pixels = this.record.subarray(0, -3);
    for (let index = 0; index < this.length; index++) {
      this.spool.readInto(bytesOf(this.record), index);
      const [time, ambient] = Array.from(this.record.subarray(-3, -1), (value) => (Number.isNaN(value) ? null : value));
      const [place] = this.record.subarray(-1);
      yield { index, place, time, ambient, unit: recipe.unit, ...size, pixels };
      task.onProgress?.('Drawing', index + 1, this.length);
      await yieldToSignals(task.signal);
    }
  }

  close(): void {
    this.spool.close();
  }
}

/** One file that is drawn from all the frames. */
export abstract class SpooledSink implements Sink {
  protected readonly spool: FrameSpool;
  protected readonly file: OutputFile;

  constructor(protected readonly context: SinkContext) {
    this.spool = new FrameSpool(context);
    this.file = context.files.create(context.path);
  }

  protected abstract draw(task: Task): Promise<void>;

  write({ frame, place }: Product): void {
    this.spool.add(frame, place);
  }

  async finish(complete: boolean, task: Task): Promise<string[]> {
    await this.draw(task);
    this.spool.close();
    return [this.file.commit(complete)];
  }

  discard(): void {
    this.spool.close();
    this.file.discard();
  }
}

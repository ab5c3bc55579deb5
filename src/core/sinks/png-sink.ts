import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { bytesOf } from '../bytes.js';
import { caveatLines, caveatSentences } from '../engine/caveats.js';
import { fillWords, type Frame } from '../engine/frame.js';
import { orientedSize } from '../engine/orientation.js';
import type { Product } from '../engine/pipeline.js';
import { surroundingsSentences } from '../engine/surroundings.js';
import { ambientUnit, UNIT_SYMBOLS, withUnit } from '../engine/units.js';
import { usageError } from '../errors.js';
import type { OutputFile } from '../io/output-file.js';
import { Spool } from '../io/spool.js';
import { pixelCount } from '../models/geometry.js';
import { heatmapPng } from '../render/heatmap.js';
import { encodeGrey16Png } from '../render/png.js';
import { rangeOf } from '../statistics.js';
import { breathe, type Task } from '../task.js';
import { sensorTitle } from '../text.js';
import { numberedPath } from './output-plan.js';
import type { Sink, SinkContext } from './sink.js';

/** Frames wait on disk and are drawn at the end: only then is their common scale known, and the sensor at rest. */
export class PngSink implements Sink {
  private readonly spool: Spool;
  /** The pixels, then the time and the ambient. */
  private readonly record: Float64Array;
  private range = rangeOf([]);
  private readonly files: OutputFile[] = [];

  constructor(private readonly context: SinkContext) {
    this.spool = new Spool(context.path === '-' ? tmpdir() : dirname(context.path));
    this.record = new Float64Array(pixelCount(context.recipe.info) + 2);
  }

  write({ frame }: Product): void {
    if (this.context.path === '-' && frame.index > 0) {
      throw usageError(
        'one-frame-only',
        'Standard output can take only one PNG.',
        'Ask for one frame, or add --average.',
      );
    }
    this.record.set(frame.pixels);
    this.record.set([frame.time ?? NaN, frame.ambient ?? NaN], frame.pixels.length);
    this.spool.append(bytesOf(this.record));
    this.range = rangeOf(frame.pixels, this.range);
  }

  async finish(complete: boolean, task: Task): Promise<string[]> {
    const { path, files } = this.context;
    const { length } = this.spool;
    for (let index = 0; index < length; index++) {
      const file = files.create(length === 1 ? path : numberedPath(path, index, length));
      this.files.push(file);
      file.write(this.encode(this.frameAt(index)));
      file.close();
      task.onProgress?.('Drawing', index + 1, length);
      await breathe(task.signal);
    }
    this.spool.close();
    return this.files.splice(0).map((file) => file.commit(complete));
  }

  discard(): void {
    this.spool.close();
    for (const file of this.files) file.discard();
  }

  private frameAt(index: number): Frame {
    const { recipe, options } = this.context;
    this.spool.readInto(bytesOf(this.record), index);
    const [time, ambient] = Array.from(this.record.subarray(-2), (value) => (Number.isNaN(value) ? null : value));
    return {
      index,
      time,
      ambient,
      unit: recipe.unit,
      ...orientedSize(recipe.info, options),
      pixels: this.record.subarray(0, -2),
    };
  }

  private encode(frame: Frame): Buffer {
    const { recipe, options } = this.context;
    const { index, time, ambient, unit } = frame;
    const { caveats } = recipe.info;
    if (options.pngDepth === 16) {
      const words = new Uint16Array(frame.pixels.length);
      fillWords(frame, words);
      return encodeGrey16Png(frame, words, [`unit ${unit === 'digits' ? unit : 'dK'}`, ...caveatSentences(caveats)]);
    }
    const { min, max } = rangeOf(frame.pixels);
    const facts = [
      options.average && 'Average',
      this.spool.length > 1 && `Frame ${index}${time === null ? '' : ` at ${time.toFixed(2)} s`}`,
      `Min ${withUnit(min, unit)}`,
      `Max ${withUnit(max, unit)}`,
      ambient !== null && `Ambient ${withUnit(ambient, ambientUnit(unit))}`,
      recipe.info.emissivity !== undefined && `Emissivity ${recipe.info.emissivity}`,
    ];
    return heatmapPng(frame, {
      title: `${sensorTitle(recipe.info.model?.name, recipe.info.deviceId)}${unit === 'digits' ? `, ${recipe.stage}` : ''}`,
      subtitle: facts.filter(Boolean).join('  ·  '),
      alerts: [...caveatLines(caveats), ...surroundingsSentences(recipe.info)],
      unit: UNIT_SYMBOLS[unit],
      palette: options.palette,
      range: options.range ?? this.range,
    });
  }
}

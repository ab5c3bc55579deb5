import type { Frame } from '../../core/engine/frame.js';
import { orientedSize } from '../../core/engine/orientation.js';
import type { Product } from '../../core/engine/pipeline.js';
import { sensorIdentity } from '../../core/engine/source.js';
import { ambientUnit, decimalsOf } from '../../core/engine/units.js';
import { round } from '../../core/text.js';
import { JSON_FORMAT } from '../frames/json-reader.js';
import { provenanceTexts } from '../frames/provenance-text.js';
import { FileSink, type SinkContext } from './sink.js';
import { TextBuffer } from './text-buffer.js';

function bufferFor({ recipe, options }: SinkContext, noValue: string): TextBuffer {
  const whole = recipe.stage === 'raw' && recipe.info.hasSensorWords && !options.average;
  return new TextBuffer(whole ? 0 : decimalsOf(recipe.unit), noValue);
}

export function timeAndAmbient({ time, ambient, unit }: Frame): { time: number | null; ambient: number | null } {
  return {
    time: time === null ? null : round(time, 6),
    ambient: ambient === null ? null : round(ambient, decimalsOf(ambientUnit(unit))),
  };
}

export class CsvSink extends FileSink {
  private readonly buffer = bufferFor(this.context, '');
  protected override notes = provenanceTexts(this.context.provenance);

  write({ frame }: Product): void {
    const { buffer } = this;
    const { index, width, height, unit, pixels } = frame;
    if (index === 0)
      buffer.text(`frame,time_s,ambient,unit,row,${Array.from({ length: width }, (_, x) => `c${x}`).join(',')}\n`);
    const { time, ambient } = timeAndAmbient(frame);
    const prefix = `${index},${time ?? ''},${ambient?.toFixed(decimalsOf(ambientUnit(unit))) ?? ''},${unit},`;
    for (let y = 0; y < height; y++) {
      buffer.text(`${y === 0 ? '' : '\n'}${prefix}${y},`);
      buffer.numbers(pixels, y * width, (y + 1) * width);
    }
    buffer.text('\n');
    this.file.write(buffer.take());
  }
}

export function describeFrames({ recipe: { info, stage, unit }, provenance, options }: SinkContext): object {
  return { ...sensorIdentity(info), ...orientedSize(info, options), unit, stage, ...provenance };
}

function frameJson(buffer: TextBuffer, frame: Frame, shared: object = {}): void {
  const { index, width, height, pixels } = frame;
  buffer.text(`${JSON.stringify({ ...shared, index, ...timeAndAmbient(frame) }).slice(0, -1)},"pixels":[[`);
  for (let y = 0; y < height; y++) {
    buffer.numbers(pixels, y * width, (y + 1) * width);
    buffer.text(y + 1 < height ? '],[' : ']]}');
  }
}

export class JsonSink extends FileSink {
  private readonly buffer = bufferFor(this.context, 'null');

  write({ frame }: Product): void {
    this.buffer.text(
      frame.index === 0
        ? `${JSON.stringify({ ...JSON_FORMAT, ...describeFrames(this.context) }).slice(0, -1)},"frames":[\n`
        : ',\n',
    );
    frameJson(this.buffer, frame);
    this.file.write(this.buffer.take());
  }

  override finish(complete: boolean): string[] {
    this.file.write('\n]}\n');
    return super.finish(complete);
  }
}

/** Every line stands alone, so any slice of the file is a file. */
export class JsonLinesSink extends FileSink {
  private readonly buffer = bufferFor(this.context, 'null');

  write({ frame }: Product): void {
    frameJson(this.buffer, frame, { ...JSON_FORMAT, ...describeFrames(this.context) });
    this.buffer.text('\n');
    this.file.write(this.buffer.take());
  }
}

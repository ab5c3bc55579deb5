import { fillWords, type Frame } from '../../core/engine/frame.js';
import type { Product } from '../../core/engine/pipeline.js';
import { htpaError } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import { provenanceTexts } from '../frames/provenance-text.js';
import type { OutputFile } from '../io/output-file.js';
import { framePicture } from '../render/frame-picture.js';
import { heatmapPng } from '../render/heatmap.js';
import { encodeGrey16Png } from '../render/png.js';
import { FrameSpool } from './frame-spool.js';
import { numberedPath } from './output-plan.js';
import type { Sink, SinkContext } from './sink.js';

export class PngSink implements Sink {
  private readonly spool: FrameSpool;
  private readonly files: OutputFile[] = [];

  constructor(private readonly context: SinkContext) {
    this.spool = new FrameSpool(context);
  }

  write({ frame, place }: Product): void {
    if (this.context.path === '-' && frame.index > 0) {
      throw htpaError(
        'one-frame-only',
        'Standard output can take only one PNG.',
        'Ask for one frame, or add --average.',
      );
    }
    this.spool.add(frame, place);
  }

  async finish(complete: boolean, task: Task): Promise<string[]> {
    const { path, files } = this.context;
    const { length } = this.spool;
    for await (const frame of this.spool.frames(task)) {
      const file = files.create(length === 1 ? path : numberedPath(path, frame.index, length));
      this.files.push(file);
      file.write(this.encode(frame));
      file.close();
    }
    this.spool.close();
    return this.files.splice(0).map((file) => file.commit(complete));
  }

  discard(): void {
    this.spool.close();
    for (const file of this.files) file.discard();
  }

  private encode(frame: Frame): Buffer {
    const { provenance, options } = this.context;
    const { unit } = frame;
    if (options.pngDepth === 16) {
      const words = new Uint16Array(frame.pixels.length);
      fillWords(frame, words);
      return encodeGrey16Png(frame, words, [`unit ${unit === 'digits' ? unit : 'dK'}`, ...provenanceTexts(provenance)]);
    }
    const { range, length } = this.spool;
    return heatmapPng(frame, framePicture(frame, this.context, { ...options, range, numbered: length > 1 }));
  }
}

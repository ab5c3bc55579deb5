import type { Product } from '../../core/engine/pipeline.js';
import { withoutArithmeticMark, type SensorFrame } from '../../core/engine/source.js';
import { HtpaError } from '../../core/errors.js';
import { CaptureWriter } from '../capture/capture-writer.js';
import { encodedLength } from '../capture/frame-codec.js';
import { FileSink, type SinkContext } from './sink.js';

/** Writes the sensor's own words, each frame as it arrives. */
export class CaptureSink extends FileSink {
  private writer?: CaptureWriter;
  private lastLogTime = -1n;

  constructor(context: SinkContext) {
    super(context, true);
  }

  write({ origin }: Product): void {
    const frame = origin as SensorFrame;
    const { info, arithmetic } = this.context.recipe;
    this.writer ??= new CaptureWriter(this.file, arithmetic ? withoutArithmeticMark(info) : info, encodedLength(frame));
    this.writer.add(frame, this.logTimeOf(frame));
  }

  override finish(complete: boolean): string[] {
    try {
      this.writer?.end();
    } catch (error) {
      // On a full disk the index may not fit. The frames are readable without it.
      if (!(error instanceof HtpaError) || !this.file.seekable) throw error;
      return super.finish(false);
    }
    return super.finish(complete);
  }

  /** Always rises, even for frames without times, since MCAP readers sort by it. */
  private logTimeOf({ time }: SensorFrame): bigint {
    const microseconds = 1000 * (this.context.recipe.info.startedAt ?? 0) + Math.round(1e6 * (time ?? 0));
    const wanted = 1000n * BigInt(Math.max(0, Math.min(microseconds, Number.MAX_SAFE_INTEGER)));
    this.lastLogTime = wanted > this.lastLogTime ? wanted : this.lastLogTime + 1n;
    return this.lastLogTime;
  }
}

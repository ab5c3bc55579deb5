import type { Product } from '../../core/engine/pipeline.js';
import { withoutArithmeticMark, type SensorFrame } from '../../core/engine/source.js';
import { HtpaError } from '../../core/errors.js';
import { CaptureEncoder, FrameRecords } from '../capture/capture-encoder.js';
import { encodedLength, encodeFrame } from '../capture/frame-codec.js';
import { ATTACHMENTS, manifestOf } from '../capture/manifest.js';
import { formatCsvTable } from '../tables/csv-table.js';
import { FileSink, type SinkContext } from './sink.js';

/** Writes the sensor's own words, each frame as it arrives. */
export class CaptureSink extends FileSink {
  private readonly encoder = new CaptureEncoder();
  private records?: FrameRecords;
  private lastLogTime = -1n;

  constructor(context: SinkContext) {
    super(context, true);
  }

  write({ origin }: Product): void {
    const frame = origin as SensorFrame;
    this.records ??= this.writePreamble(encodedLength(frame));
    encodeFrame(frame, this.records.payload);
    const logTime = this.logTimeOf(frame);
    this.file.write(this.encoder.frame(this.records, logTime));
    this.encoder.accept(logTime);
  }

  override finish(complete: boolean): string[] {
    try {
      for (const piece of this.encoder.end()) this.file.write(piece);
    } catch (error) {
      // On a full disk the index may not fit. The frames are readable without it.
      if (!(error instanceof HtpaError) || !this.file.seekable) throw error;
      return super.finish(false);
    }
    return super.finish(complete);
  }

  private writePreamble(frameBytes: number): FrameRecords {
    const { encoder, file } = this;
    const { recipe } = this.context;
    const info = recipe.arithmetic ? withoutArithmeticMark(recipe.info) : recipe.info;
    file.write(encoder.start());
    file.write(encoder.attachment(ATTACHMENTS.manifest, Buffer.from(JSON.stringify(manifestOf(info, frameBytes)))));
    const { memory, ownMemory } = info;
    if (memory) file.write(encoder.attachment(ATTACHMENTS.memory, (ownMemory ?? memory).bytes));
    if (memory && ownMemory) file.write(encoder.attachment(ATTACHMENTS.calibration, memory.bytes));
    if (info.table) file.write(encoder.attachment(ATTACHMENTS.table, Buffer.from(formatCsvTable(info.table))));
    file.write(encoder.channel());
    return new FrameRecords(frameBytes);
  }

  /** Always rises, even for frames without times, since MCAP readers sort by it. */
  private logTimeOf({ time }: SensorFrame): bigint {
    const microseconds = 1000 * (this.context.recipe.info.startedAt ?? 0) + Math.round(1e6 * (time ?? 0));
    const wanted = 1000n * BigInt(Math.max(0, Math.min(microseconds, Number.MAX_SAFE_INTEGER)));
    this.lastLogTime = wanted > this.lastLogTime ? wanted : this.lastLogTime + 1n;
    return this.lastLogTime;
  }
}

import { guessedPaceText, Playback } from '../../core/engine/playback.js';
import { provenanceLines } from '../../core/provenance.js';
import type { Task } from '../../core/task.js';
import { count } from '../../core/text.js';
import { framePicture } from '../render/frame-picture.js';
import { GifEncoder } from '../render/gif.js';
import { drawHeatmap } from '../render/heatmap.js';
import { SpooledSink } from './frame-spool.js';

/** In centiseconds. Browsers show a shorter delay as 10, and the format holds no longer one. */
const DELAY = { shortest: 2, longest: 0xffff, single: 10 };

/** An animation at the pace of the recording. */
export class GifSink extends SpooledSink {
  protected async draw(task: Task): Promise<void> {
    const { provenance, options, path, warn } = this.context;
    const { range, length } = this.spool;
    const playback = new Playback(DELAY.longest / 100 - 0.01);
    let encoder: GifEncoder | undefined;
    // A frame is written when the next one says how long it lasts.
    let shown: { indices: Uint8Array; since: number } | undefined;
    let [delay, leftOut] = [DELAY.single, 0];
    for await (const frame of this.spool.frames(task)) {
      const now = Math.round(100 * playback.timeOf(frame.time));
      if (shown && now - shown.since < DELAY.shortest) {
        leftOut++;
        continue;
      }
      const look = { ...options, range, numbered: length > 1 };
      const canvas = drawHeatmap(frame, framePicture({ ...frame, index: frame.place }, this.context, look));
      encoder ??= new GifEncoder(canvas, options.palette ?? 'inferno');
      if (shown) this.file.write(encoder.frame(shown.indices, (delay = now - shown.since)));
      shown = { indices: encoder.indexed(canvas), since: now };
    }
    if (!encoder || !shown) return;
    this.file.write(encoder.frame(shown.indices, delay));
    this.file.write(encoder.end(provenanceLines(provenance)));
    if (playback.isGuessed) warn('no-times', guessedPaceText(path));
    if (leftOut > 0)
      warn(
        'too-fast',
        `A GIF shows at most 50 frames a second, so ${path} keeps the pace by leaving out ${count(leftOut, 'frame')}.`,
      );
  }
}

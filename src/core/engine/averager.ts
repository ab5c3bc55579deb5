import type { Frame } from './frame.js';

/** The mean of whole frames. A pixel that lacks a value in any of them has none: the rest would be a biased sample. */
export class Averager {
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

import { edgeWidth } from '../../core/checks/image/focus.js';
import type { Frame } from '../../core/engine/frame.js';
import { conversion } from '../../core/engine/units.js';
import { median } from '../../core/statistics.js';

/** One noisy frame would set a best that no focus could reach again. */
const FRAMES_SMOOTHED = 5;

/** The sharpness of live frames, for turning a lens by hand. */
export class FocusMeter {
  private recent: number[] = [];
  private lastIndex = NaN;
  private best = NaN;

  /** In pixels. NaN without an edge, or without temperatures. */
  of({ index, pixels, width, height, unit }: Frame): { width: number; best: number } {
    if (index !== this.lastIndex && unit !== 'digits') {
      const { scale, shift } = conversion(unit, 'K');
      const values = pixels.map((value) => value * scale + shift);
      this.recent = [...this.recent.slice(1 - FRAMES_SMOOTHED), edgeWidth({ width, height, values })];
    }
    this.lastIndex = index;
    const edge = median(this.recent);
    const isSettled = this.recent.filter(Number.isFinite).length === FRAMES_SMOOTHED;
    if (isSettled && !(edge >= this.best)) this.best = edge;
    return { width: edge, best: this.best };
  }
}

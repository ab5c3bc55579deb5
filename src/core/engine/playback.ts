/** The pace of frames that have no times. */
const UNTIMED_FRAME_S = 0.1;

/** Gives each frame a time to be shown at, in seconds from the first, which always rises. */
export class Playback {
  /** Some frame had no time, or one that did not rise. */
  isGuessed = false;
  private last?: number | null;
  private elapsed = 0;

  constructor(private readonly longestGap = Infinity) {}

  timeOf(time: number | null): number {
    if (this.last !== undefined) {
      const gap = (time ?? NaN) - (this.last ?? NaN);
      this.isGuessed ||= !(gap > 0);
      this.elapsed += Math.min(gap > 0 ? gap : UNTIMED_FRAME_S, this.longestGap);
    }
    this.last = time;
    return this.elapsed;
  }
}

export function guessedPaceText(path: string): string {
  return `The frames have no rising times, so ${path} shows ${1 / UNTIMED_FRAME_S} a second.`;
}

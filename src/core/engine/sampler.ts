/** Times in files are rounded, and a frame that is due must not be missed for that. */
const SLACK_S = 1e-6;

/** Picks the first frame of every interval. The intervals count from the first frame, so a long log does not drift. */
export class Sampler {
  private start?: number;
  private taken = -1;

  constructor(private readonly seconds?: number) {}

  takes(time: number | null): boolean {
    if (this.seconds === undefined || time === null) return true;
    const interval = Math.floor((time - (this.start ??= time) + SLACK_S) / this.seconds);
    if (interval === this.taken) return false;
    this.taken = interval;
    return true;
  }
}

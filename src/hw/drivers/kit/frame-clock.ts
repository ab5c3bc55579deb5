// A kit's frames have no number, but it sends them at a steady rate. So their times of arrival tell what was lost.
import { mean, quantile } from '../../../core/statistics.js';

/** Wi-Fi power saving holds packets back until the next beacon. Frames that keep step with those are the hardest to judge. */
export const BEACON_MS = 102.4;
/** Within one burst: shorter than any frame period. */
export const BURST_MS = 3;
/** Longer than any pause of a working kit or network. */
export const SILENCE_MS = 1000;
/** How long to wait for later frames, step by step, while the beacons leave it open whether one was lost. */
const WAITS_MS = [250, 600, 1200, 2400, 4800];
const LOOK_BACK = 8;
const KEPT_MS = 20_000;
/** How much a kit's and a beacon's times may vary: often, and at most. */
const JITTER_MS = { usual: 3, most: 8 };
const RECENT = { frames: 16, ms: 2000 };

export interface Arrival {
  /** Counts the frames of which any packet came. */
  number: number;
  /** Of the first such packet, in milliseconds. */
  time: number;
}

/** The least that delays must differ by, for these frames to have been sent at any one steady rate. */
function delaySpread(arrivals: Arrival[]): number {
  const spreadAt = (period: number): number => {
    const delays = arrivals.map(({ number, time }) => time - number * period);
    return Math.max(...delays) - Math.min(...delays);
  };
  // The spread is convex in the period, so a ternary search finds its least.
  let [low, high] = [0, 4 * SILENCE_MS];
  while (high - low > 0.001) {
    const third = (high - low) / 3;
    if (spreadAt(low + third) < spreadAt(high - third)) high -= third;
    else low += third;
  }
  return spreadAt(low);
}

export class FrameClock {
  count = 0;
  /** In milliseconds. NaN until a few frames have come. */
  period = NaN;
  /** Frames have come only at what could be beacons. */
  isBatched = false;
  /** Two frames have come in one batch. */
  sharesBatches = false;
  private arrivals: Arrival[] = [];
  private beforeSilence?: Arrival;
  private lastLoss = 0;
  private undecided = { number: 0, step: 0 };

  /** Notes a frame's first packet. Returns how many frames a silence has cost, once that shows. */
  add(time: number): number {
    const last = this.arrivals.at(-1);
    const [number, wait] = [++this.count, time - (last?.time ?? time)];
    const start = this.beforeSilence;
    // After a stall of our own, what the system kept comes first and at once.
    const hasCaughtUp = start && wait >= Math.min(this.period, BEACON_MS) / 2;
    if (!start && wait > Math.max(SILENCE_MS, 3 * this.period)) this.beforeSilence = last;
    else if (hasCaughtUp) [this.beforeSilence, this.arrivals] = [undefined, []];
    this.arrivals.push({ number, time });
    if (!start && !this.beforeSilence) this.measure(time);
    return hasCaughtUp ? Math.max(0, Math.round((time - start.time) / this.period) - (number - start.number)) : 0;
  }

  /**
   * Whether a frame's worth of packets went missing inside this frame of a batched stream. Undefined until that shows.
   * Delays differ by at most one beacon interval, so it asks whether the arrivals fit that with a loss or without.
   */
  lossAt(frame: Arrival, hasPause: boolean, now: number): boolean | 'unclear' | undefined {
    if (this.undecided.number !== frame.number) this.undecided = { number: frame.number, step: 0 };
    for (; this.undecided.step < WAITS_MS.length; this.undecided.step++) {
      const wait = Math.max(WAITS_MS[this.undecided.step], 2 * this.period);
      if (!(now - frame.time >= wait)) return undefined;
      const isLast = this.undecided.step === WAITS_MS.length - 1;
      const spreads = this.spreads(frame, hasPause, wait);
      const [whole, spliced] = spreads.map((spread) => Math.max(0, spread - BEACON_MS));
      if (!hasPause && spliced > 2 * JITTER_MS.most) return this.decide(frame, false);
      const lead = whole - spliced;
      if (Math.abs(lead) > JITTER_MS[isLast ? 'usual' : 'most']) return this.decide(frame, lead > 0);
      // A kit that keeps step with the beacons fits either way. A batch that is a frame short is then taken for a loss.
      if (isLast && !hasPause) return this.decide(frame, spreads[0] - spreads[1] > JITTER_MS.most);
    }
    return 'unclear';
  }

  /** How much the delays round a frame differ, if it is whole and if it is spliced. */
  private spreads(frame: Arrival, hasPause: boolean, wait: number): number[] {
    const near = this.withoutHeldBack().filter(
      ({ time }) => time - frame.time <= wait && frame.time - time <= LOOK_BACK * wait,
    );
    const shifted = near.map(({ number, time }) => ({ number: number + Number(number > frame.number), time }));
    // Without a pause, the second of the two frames came in the same batch.
    if (!hasPause) shifted.push({ number: frame.number + 1, time: frame.time });
    return [near, shifted].map(delaySpread);
  }

  /** A batch that ends too long a gap may have waited for a later beacon, or for this computer. */
  private withoutHeldBack(): Arrival[] {
    const longest = Math.max(1, Math.ceil(this.period / BEACON_MS - 0.01)) * BEACON_MS + JITTER_MS.most;
    let gapEnd = -Infinity;
    return this.arrivals.filter(({ time }, i, all) => {
      if (i > 0 && time - all[i - 1].time > longest) gapEnd = time;
      return time - gapEnd > JITTER_MS.most;
    });
  }

  /** Once a loss lies behind, the arrivals before it would only blur the next. */
  private decide({ number }: Arrival, hasLoss: boolean): boolean {
    if (hasLoss) this.lastLoss = number;
    else while (this.arrivals[0].number <= this.lastLoss) this.arrivals.shift();
    return hasLoss;
  }

  private measure(now: number): void {
    const { arrivals } = this;
    while (now - arrivals[0].time > KEPT_MS) arrivals.shift();
    const recent = arrivals.filter(({ time }, i) => now - time < RECENT.ms || i >= arrivals.length - RECENT.frames);
    // As angles on the beacon's cycle, batched arrivals point one way, and others cancel out.
    const angles = recent.map(({ time }) => (2 * Math.PI * time) / BEACON_MS);
    this.isBatched = recent.length > 1 && Math.hypot(mean(angles.map(Math.cos)), mean(angles.map(Math.sin))) > 0.8;
    const waits = recent.slice(1).map(({ time }, i) => time - recent[i].time);
    this.sharesBatches = arrivals.some(({ time }, i) => i > 0 && time - arrivals[i - 1].time < JITTER_MS.most);
    if (recent.length >= 4) this.period = this.isBatched ? mean(waits) : quantile(waits, 0.5);
  }
}

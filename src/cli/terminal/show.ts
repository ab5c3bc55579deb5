import { setTimeout } from 'node:timers/promises';
import type { SensorFrame, Source, SourceFrame } from '../../core/engine/source.js';
import { HtpaError, interruptedError } from '../../core/errors.js';
import type { Context } from '../base-command.js';
import type { Display } from '../live/frame-ring.js';
import { FrameWorker } from '../live/frame-worker-handle.js';
import { Screen } from './screen.js';
import { Viewer, type ViewJob } from './viewer.js';

const RATE_WINDOW = 21;
const UNTIMED_FRAME_S = 0.1;
const LONGEST_PAUSE_S = 1;

class Show {
  frames = 0;
  private readonly screen = new Screen();
  private readonly times: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly job: ViewJob,
    private readonly limit: number | undefined,
    private readonly context: Context,
  ) {}

  async run(): Promise<void> {
    try {
      await (this.source.info.live ? this.watch() : this.play());
    } finally {
      this.screen.restore();
    }
  }

  private get over(): boolean {
    return this.screen.quit || this.context.task.signal?.aborted === true || this.frames === this.limit;
  }

  private get display(): Display {
    const { times } = this;
    const frameRate = (times.length - 1) / (times[times.length - 1] - times[0]);
    return { ...this.screen.size, frameRate: Number.isFinite(frameRate) ? frameRate : 0 };
  }

  private count({ time }: SourceFrame): void {
    this.frames++;
    if (this.times.push(time ?? NaN) > RATE_WINDOW) this.times.shift();
  }

  /** The worker draws, and a frame that finds its queue full is skipped: the sensor never waits. */
  private async watch(): Promise<void> {
    const worker = await FrameWorker.start({ view: this.job }, this.source.info, this.context);
    let failure;
    try {
      for await (const frame of this.source.frames()) {
        this.count(frame);
        worker.ring.display = this.display;
        worker.ring.push(frame as SensorFrame);
        if (this.over || worker.stopped) break;
      }
    } finally {
      failure = (await worker.finish(true)).error;
    }
    if (failure) throw new HtpaError(failure);
  }

  /** At the recorded pace. The last frame stays until a key ends the show. */
  private async play(): Promise<void> {
    const viewer = new Viewer(this.job);
    let due = performance.now();
    let last: SourceFrame | undefined;
    for await (const frame of this.source.frames()) {
      const gap = (frame.time ?? NaN) - (this.times.at(-1) ?? NaN);
      if (last) due += 1000 * Math.min(gap > 0 ? gap : UNTIMED_FRAME_S, LONGEST_PAUSE_S);
      this.count((last = frame));
      viewer.observe(frame);
      const onTime = performance.now() < due + 100;
      await setTimeout(Math.max(0, due - performance.now()));
      if (onTime) viewer.draw(frame, this.display);
      if (this.over) return;
    }
    const redraw = (): void => last && viewer.draw(last, this.display);
    redraw();
    process.stdout.on('resize', redraw);
    while (this.screen.hasKeys && !this.over) await setTimeout(50);
    process.stdout.off('resize', redraw);
  }
}

/** Shows frames until `q`, Ctrl-C or `limit`, and returns how many there were. */
export async function showFrames(
  source: Source,
  job: ViewJob,
  limit: number | undefined,
  context: Context,
): Promise<number> {
  context.clearProgress();
  const show = new Show(source, job, limit, context);
  await show.run();
  if (context.task.signal?.aborted) throw interruptedError();
  return show.frames;
}

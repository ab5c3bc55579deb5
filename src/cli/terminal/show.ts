import { setTimeout } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { Playback } from '../../core/engine/playback.js';
import type { SensorFrame, Source, SourceFrame } from '../../core/engine/source.js';
import { HtpaError, interruptedError } from '../../core/errors.js';
import { LONGEST_PAUSE_S, VIEW_OPTIONS, type Shown, type ViewOptions } from '../../operations/view/options.js';
import { FrameWorker } from '../../session/live/frame-worker-handle.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { withRecipe } from '../../session/sources.js';
import { writeOut } from '../print.js';
import { wantsToQuit, type Controls } from './controls.js';
import type { Look } from './screen.js';
import { Viewer, type ViewJob } from './viewer.js';

const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[0m\x1b[?25h\x1b[?1049l';
const RATE_WINDOW = 21;
const POLL_MS = 30;
/** A frame that is later than this is skipped. */
const LATE_MS = 100;

function leaveScreen(): void {
  try {
    writeOut(LEAVE);
  } catch {
    // The terminal is gone, as after a dropped SSH connection.
  }
}

class Show {
  frames = 0;
  snapshots: string[] = [];
  private readonly times: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly job: ViewJob,
    private readonly mostFrames: number | undefined,
    private readonly run: Run,
  ) {}

  private get over(): boolean {
    return wantsToQuit(this.job.controls) || this.run.signal?.aborted === true || this.frames === this.mostFrames;
  }

  private get frameRate(): number {
    const { times } = this;
    const frameRate = (times.length - 1) / (times[times.length - 1] - times[0]);
    return Number.isFinite(frameRate) ? frameRate : 0;
  }

  private count({ time }: SourceFrame): void {
    this.frames++;
    if (this.times.push(time ?? NaN) > RATE_WINDOW) this.times.shift();
  }

  /** The worker draws, and a frame that finds its queue full is skipped: the sensor never waits. */
  async watch(): Promise<void> {
    const worker = await FrameWorker.start({ view: this.job }, this.source.info, this.run);
    let failure;
    try {
      for await (const frame of this.source.frames()) {
        this.count(frame);
        worker.ring.frameRate = this.frameRate;
        worker.ring.push(frame as SensorFrame);
        if (this.over || worker.stopped) break;
      }
    } finally {
      const { kept, error } = await worker.finish(true);
      [this.snapshots, failure] = [kept.flatMap(({ files }) => files), error];
    }
    if (failure) throw new HtpaError(failure);
  }

  /** At the recorded pace. The last frame stays until a key ends the show. */
  async play(): Promise<void> {
    const viewer = new Viewer(this.job, this.run.warn);
    const playback = new Playback(LONGEST_PAUSE_S);
    this.snapshots = viewer.snapshots;
    let start: number | undefined;
    let skipped: SourceFrame | undefined;
    for await (const frame of this.source.frames()) {
      const due = 1000 * playback.timeOf(frame.time);
      start ??= performance.now();
      const isLate = performance.now() > start + due + LATE_MS;
      do {
        await setTimeout(viewer.paused ? POLL_MS : Math.max(0, Math.min(POLL_MS, start + due - performance.now())));
        await viewer.refresh(this.frameRate);
        // The clock stands still in a pause.
        if (viewer.paused) start = performance.now() - due;
      } while (!this.over && (!viewer.wantsFrame || performance.now() < start + due));
      if (this.over) break;
      this.count(frame);
      viewer.observe(frame);
      skipped = isLate && !viewer.paused ? frame : undefined;
      if (!skipped) viewer.take(frame);
      await viewer.refresh(this.frameRate);
      if (this.over) break;
    }
    if (skipped) viewer.take(skipped);
    viewer.ended = true;
    for (await viewer.refresh(this.frameRate); isatty(0) && !this.over; await viewer.refresh(this.frameRate))
      await setTimeout(POLL_MS);
  }
}

/** Shows frames on the terminal's alternate screen until `q`, Ctrl-C or the number of `frames`. */
export function showFrames(controls: Controls, colourLevel: Look['colourLevel'], given: ViewOptions): Promise<Shown> {
  const { options, run } = startJob(VIEW_OPTIONS, given);
  const { palette, range, flip, rotate, frames } = options;
  return withRecipe(options, run, async (source, recipe) => {
    const show = new Show(
      source,
      { recipe, look: { palette, range, flip, rotate, colourLevel }, controls },
      frames,
      run,
    );
    process.once('exit', leaveScreen);
    writeOut(ENTER);
    await (source.info.live ? show.watch() : show.play()).finally(() => {
      process.off('exit', leaveScreen);
      leaveScreen();
    });
    const shown = conclude(run, { frames: show.frames, snapshots: show.snapshots });
    if (run.signal?.aborted) throw interruptedError().showing(shown);
    return shown;
  });
}

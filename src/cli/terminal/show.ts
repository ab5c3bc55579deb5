import { setTimeout } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { SensorFrame, Source, SourceFrame } from '../../core/engine/source.js';
import { HtpaError, interruptedError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { lookAt } from '../../operations/frames.js';
import type { Display } from '../../operations/live/frame-ring.js';
import { FrameWorker } from '../../operations/live/frame-worker-handle.js';
import { conclude, type Run } from '../../operations/run.js';
import type { SourceOptions } from '../../operations/sources.js';
import { writeOut } from '../print.js';
import { sizeIn, wantsToQuit, type Controls } from './controls.js';
import { Viewer, type ViewJob } from './viewer.js';

export interface ShowOptions extends SourceOptions {
  look: Omit<ViewJob, 'recipe'>;
  controls: Controls;
  /** Stop after this many. */
  frames?: number;
}

const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[0m\x1b[?25h\x1b[?1049l';
const RATE_WINDOW = 21;
const UNTIMED_FRAME_S = 0.1;
const LONGEST_PAUSE_S = 1;

function leaveScreen(): void {
  try {
    writeOut(LEAVE);
  } catch {
    // The terminal is gone, as after a dropped SSH connection.
  }
}

class Show {
  frames = 0;
  private readonly times: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly job: ViewJob,
    private readonly options: ShowOptions,
    private readonly run: Run,
  ) {}

  private get over(): boolean {
    return (
      wantsToQuit(this.options.controls) || this.run.signal?.aborted === true || this.frames === this.options.frames
    );
  }

  private get display(): Display {
    const { times } = this;
    const frameRate = (times.length - 1) / (times[times.length - 1] - times[0]);
    return { ...sizeIn(this.options.controls), frameRate: Number.isFinite(frameRate) ? frameRate : 0 };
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
  async play(): Promise<void> {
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
    for (let drawn = ''; last && (drawn === '' || (isatty(0) && !this.over)); await setTimeout(50)) {
      if (drawn !== this.options.controls.join()) viewer.draw(last, this.display);
      drawn = this.options.controls.join();
    }
  }
}

/** Shows frames on the terminal's alternate screen until `q`, Ctrl-C or the number of `frames`. */
export function showFrames(options: ShowOptions): Promise<{ frames: number } & Verdict> {
  return lookAt(options, async (source, recipe, run) => {
    const show = new Show(source, { ...options.look, recipe }, options, run);
    process.once('exit', leaveScreen);
    writeOut(ENTER);
    await (source.info.live ? show.watch() : show.play()).finally(() => {
      process.off('exit', leaveScreen);
      leaveScreen();
    });
    if (run.signal?.aborted) throw interruptedError();
    return conclude(run, { frames: show.frames });
  });
}

import { Engine, type Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { orientedSize, orienter } from '../../core/engine/orientation.js';
import type { SourceFrame } from '../../core/engine/source.js';
import { asHtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { centreOf, contains, type Point } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { FocusMeter } from '../../operations/view/focus-meter.js';
import { saveSnapshot } from '../../operations/view/snapshot.js';
import { FrameRing } from '../../session/live/frame-ring.js';
import type { WorkerMessage } from '../../session/live/worker-jobs.js';
import { writeOut } from '../print.js';
import { actionIn, sizeIn, type Action, type Controls } from './controls.js';
import { Screen, type Look } from './screen.js';

export interface ViewJob {
  recipe: Recipe;
  look: Look;
  controls: Controls;
}

/** How far a user can step back. */
const FRAMES_KEPT = 64;
const NOTICE_MS = 4000;
const MOVES: Partial<Record<Action, Point>> = {
  up: { x: 0, y: -1 },
  down: { x: 0, y: 1 },
  left: { x: -1, y: 0 },
  right: { x: 1, y: 0 },
};

/** What `htpa view` shows, and what its keys do to that. */
export class Viewer {
  readonly snapshots: string[] = [];
  paused = false;
  /** No frame will come, so a step forward need not wait for one. */
  ended = false;
  private readonly engine: Engine;
  private readonly orient: (frame: Frame) => Frame;
  private readonly screen: Screen;
  private readonly size: Size;
  private spot: Point;
  private readonly focus = new FocusMeter();
  private readonly recent: Frame[] = [];
  /** How many frames the shown one is behind the newest. */
  private behind = 0;
  private awaitsStep = false;
  private observed = 0;
  private keysObeyed = 0;
  private notice?: { text: string; until: number };
  private drawn = '';

  constructor(
    private readonly job: ViewJob,
    private readonly warn: Warn,
    private readonly draw = writeOut,
  ) {
    const { recipe, look } = job;
    this.engine = new Engine(recipe);
    this.orient = orienter(recipe.info, look);
    this.screen = new Screen(recipe.info, look);
    this.size = orientedSize(recipe.info, look);
    this.spot = centreOf(this.size);
  }

  get wantsFrame(): boolean {
    return !this.paused || this.awaitsStep || this.recent.length === 0;
  }

  /** Every frame must be observed, shown or not. */
  observe(frame: SourceFrame): void {
    this.engine.observe(frame);
    this.observed++;
  }

  /** Makes the frame that was observed last the one to show. */
  take(source: SourceFrame): void {
    const frame = this.orient(this.engine.convert(source, this.observed - 1));
    const pixels =
      (this.recent.length === FRAMES_KEPT ? this.recent.shift()?.pixels : undefined) ?? frame.pixels.slice();
    pixels.set(frame.pixels);
    this.recent.push({ ...frame, pixels });
    [this.behind, this.awaitsStep] = [0, false];
  }

  /** Obeys the keys in their order, and draws if anything has changed. */
  async refresh(frameRate: number): Promise<void> {
    if (this.recent.length === 0) return;
    const { controls } = this.job;
    for (
      let action;
      (this.ended || !this.awaitsStep) && (action = actionIn(controls, this.keysObeyed));
      this.keysObeyed++
    )
      await this.obey(action);
    const { shown: frame, spot, paused } = this;
    const notice = this.notice && performance.now() < this.notice.until ? this.notice.text : undefined;
    const state = JSON.stringify([frame.index, this.keysObeyed, notice, sizeIn(controls)]);
    if (state !== this.drawn) {
      const focus = this.focus.of(frame);
      this.draw(this.screen.text({ frame, spot, paused, frameRate, focus, notice }, sizeIn(controls)));
    }
    this.drawn = state;
  }

  private get shown(): Frame {
    return this.recent[this.recent.length - 1 - this.behind];
  }

  private async obey(action: Action): Promise<void> {
    const move = MOVES[action];
    const moved = move && { x: this.spot.x + move.x, y: this.spot.y + move.y };
    if (moved && contains(this.size, moved)) this.spot = moved;
    if (action === 'centre') this.spot = centreOf(this.size);
    if (action === 'snapshot') await this.saveShown();
    if (action === 'pause') [this.paused, this.behind] = [!this.paused, 0];
    if (action === 'forward' && this.behind === 0) this.awaitsStep = this.paused;
    if (action === 'forward' || action === 'back') {
      const behind = this.behind + (action === 'back' ? 1 : -1);
      [this.paused, this.behind] = [true, Math.max(0, Math.min(behind, this.recent.length - 1))];
    }
  }

  /** A full disk must not end the show. */
  private async saveShown(): Promise<void> {
    let text;
    try {
      const files = await saveSnapshot(this.shown, this.job.recipe, this.job.look, this.warn);
      this.snapshots.push(...files);
      text = `Saved ${files.at(-1)}, and a CSV`;
    } catch (cause) {
      text = `No snapshot: ${asHtpaError(cause).message}`;
      this.warn('no-snapshot', text);
    }
    this.notice = { text, until: performance.now() + NOTICE_MS };
  }
}

/** Returns the files of the snapshots. */
export async function drawQueuedFrames(
  job: ViewJob,
  ring: FrameRing,
  post: (message: WorkerMessage) => void,
): Promise<string[]> {
  const viewer = new Viewer(job, (code, message) => post({ type: 'warn', code, message }));
  post({ type: 'ready' });
  for (const frame of ring.frames()) {
    viewer.observe(frame);
    // Behind a slow terminal, only the newest frame is drawn.
    if (ring.waiting > 1) continue;
    if (viewer.wantsFrame) viewer.take(frame);
    await viewer.refresh(ring.frameRate);
  }
  viewer.ended = true;
  await viewer.refresh(ring.frameRate);
  return viewer.snapshots;
}

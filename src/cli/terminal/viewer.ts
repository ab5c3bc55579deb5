import type { ColorSupportLevel } from 'chalk';
import { caveatSentences } from '../../core/engine/caveats.js';
import { Engine, type Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { orienter, type Orientation } from '../../core/engine/orientation.js';
import type { SourceFrame } from '../../core/engine/source.js';
import { ambientUnit, UNIT_SYMBOLS } from '../../core/engine/units.js';
import { usableRange, type PaletteName } from '../../core/render/palettes.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { Display, FrameRing } from '../../operations/live/frame-ring.js';
import { writeOut } from '../print.js';
import { TerminalImage } from './terminal-image.js';

export interface ViewJob extends Orientation {
  recipe: Recipe;
  palette?: PaletteName;
  range?: Range;
  colourLevel: ColorSupportLevel;
}

const [HOME, CLEAR_LINE, CLEAR_BELOW] = ['\x1b[H', '\x1b[K', '\x1b[J'];
const SCALE_WIDTH = 20;

function figure(value: number | null): string {
  return value !== null && Number.isFinite(value) ? value.toFixed(1) : '–';
}

function fitOnLines(items: string[], width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const joined = `${lines.at(-1)}   ${item}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(item);
  }
  return lines;
}

/** Paints the screen of `htpa view`. */
export class Viewer {
  private readonly engine: Engine;
  private readonly orient: (frame: Frame) => Frame;
  private readonly image: TerminalImage;

  constructor(private readonly job: ViewJob) {
    this.engine = new Engine(job.recipe);
    this.orient = orienter(job.recipe.info, job);
    this.image = new TerminalImage(job.palette ?? 'inferno', job.colourLevel);
  }

  observe(frame: SourceFrame): void {
    this.engine.observe(frame);
  }

  draw(source: SourceFrame, { columns, rows, frameRate }: Display): void {
    const { info } = this.job.recipe;
    const frame = this.orient(this.engine.convert(source, 0));
    const { width, height, pixels, ambient, unit } = frame;
    const seen = rangeOf(pixels);
    const range = usableRange(this.job.range ?? seen);
    const centre = pixels[(height >> 1) * width + (width >> 1)];
    const readings = [
      `min ${figure(seen.min)}`,
      `max ${figure(seen.max)}`,
      `centre ${figure(centre)} ${UNIT_SYMBOLS[unit]}`,
      `ambient ${figure(ambient)} ${UNIT_SYMBOLS[ambientUnit(unit)]}`,
      `${figure(frameRate || null)} fps`,
    ];
    const about = [...caveatSentences(info.caveats), sensorTitle(info.model?.name, info.deviceId), 'q quits'];
    const status = [...fitOnLines(readings, columns - 1), ...fitOnLines(about, columns - 1)];
    const scale =
      columns > 2 * SCALE_WIDTH ? [`${figure(range.min)} ${this.image.scale(SCALE_WIDTH)} ${figure(range.max)}`] : [];
    const text = [...scale, ...status.map((line) => line.slice(0, columns - 1))];
    // One column stays free: clearing from the last one would erase it.
    const lines = [...this.image.rows(frame, range, columns - 1, Math.max(1, rows - text.length)), ...text].slice(
      0,
      rows,
    );
    writeOut(`${HOME}${lines.join(`${CLEAR_LINE}\r\n`)}${CLEAR_BELOW}`);
  }
}

export function drawQueuedFrames(job: ViewJob, ring: FrameRing, onReady: () => void): void {
  const viewer = new Viewer(job);
  onReady();
  for (const frame of ring.frames()) {
    viewer.observe(frame);
    // Behind a slow terminal, only the newest frame is drawn.
    if (ring.waiting === 1) viewer.draw(frame, ring.display);
  }
}

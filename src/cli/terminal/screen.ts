import type { ColorSupportLevel } from 'chalk';
import type { Frame } from '../../core/engine/frame.js';
import type { Orientation } from '../../core/engine/orientation.js';
import type { SourceInfo } from '../../core/engine/source.js';
import { ambientUnit, UNIT_SYMBOLS } from '../../core/engine/units.js';
import { centreOf, type Point } from '../../core/models/geometry.js';
import { caveatSentences } from '../../core/provenance.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { sensorTitle } from '../../core/text.js';
import type { PaletteName } from '../../formats/render/palette-names.js';
import { usableRange } from '../../formats/render/palettes.js';
import { TerminalImage } from './terminal-image.js';

export interface Look extends Orientation {
  palette?: PaletteName;
  range?: Range;
  colourLevel: ColorSupportLevel;
}

export interface Scene {
  /** Its index is its place in the source. */
  frame: Frame;
  spot: Point;
  paused: boolean;
  frameRate: number;
  /** The width of an edge in pixels, and the least so far. NaN without an edge. */
  focus: { width: number; best: number };
  /** What the last snapshot came to. */
  notice?: string;
}

const [HOME, CLEAR_LINE, CLEAR_BELOW] = ['\x1b[H', '\x1b[K', '\x1b[J'];
const SCALE_WIDTH = 20;
const KEY_HELP = ['q quits', 'space pauses', ', . step', 'arrows move the spot', 's saves'];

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

/** Lays the screen of `htpa view` out. */
export class Screen {
  private readonly image: TerminalImage;

  constructor(
    private readonly info: SourceInfo,
    private readonly look: Look,
  ) {
    this.image = new TerminalImage(look.palette ?? 'inferno', look.colourLevel);
  }

  text(
    { frame, spot, paused, frameRate, focus, notice }: Scene,
    { columns, rows }: { columns: number; rows: number },
  ): string {
    const { info } = this;
    const { width, pixels, ambient, unit, index } = frame;
    const seen = rangeOf(pixels);
    const range = usableRange(this.look.range ?? seen);
    const valueAt = ({ x, y }: Point): string => `${figure(pixels[y * width + x])} ${UNIT_SYMBOLS[unit]}`;
    const readings = [
      `min ${figure(seen.min)}`,
      `max ${figure(seen.max)}`,
      `centre ${valueAt(centreOf(frame))}`,
      `ambient ${figure(ambient)} ${UNIT_SYMBOLS[ambientUnit(unit)]}`,
      `${figure(frameRate || null)} fps`,
      ...(unit === 'digits' ? [] : [`edge ${figure(focus.width)} px, best ${figure(focus.best)}`]),
    ];
    const state = [`spot (${spot.x},${spot.y}) ${valueAt(spot)}`, `frame ${index}`, ...(paused ? ['PAUSED'] : [])];
    const about = [...caveatSentences(info.provenance), sensorTitle(info.model?.name, info.deviceId)];
    const status = [readings, [...state, ...about], notice === undefined ? KEY_HELP : [notice]].flatMap((items) =>
      fitOnLines(items, columns - 1),
    );
    const scale =
      columns > 2 * SCALE_WIDTH ? [`${figure(range.min)} ${this.image.scale(SCALE_WIDTH)} ${figure(range.max)}`] : [];
    const text = [...scale, ...status.map((line) => line.slice(0, columns - 1))];
    // One column stays free: clearing from the last one would erase it.
    const picture = this.image.rows(frame, range, columns - 1, Math.max(1, rows - text.length), spot);
    return `${HOME}${[...picture, ...text].slice(0, rows).join(`${CLEAR_LINE}\r\n`)}${CLEAR_BELOW}`;
  }
}

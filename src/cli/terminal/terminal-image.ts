import { Chalk, type ColorSupportLevel } from 'chalk';
import type { Frame } from '../../core/engine/frame.js';
import type { Point } from '../../core/models/geometry.js';
import type { Range } from '../../core/statistics.js';
import type { PaletteName } from '../../formats/render/palette-names.js';
import { levelOf, LEVELS, noValueColour, paletteColours } from '../../formats/render/palettes.js';

/** For a terminal without colour, from cold to hot. */
const SHADES = ' .:-=+*#%@';
/** Black on white. */
const SPOT_MARK = '\x1b[30;107m+';
const NO_VALUE = LEVELS;

/** Draws frames with half blocks, which makes two square pixels of each character. */
export class TerminalImage {
  private readonly upper: string[];
  private readonly lower: string[];

  constructor(
    palette: PaletteName,
    private readonly colourLevel: ColorSupportLevel,
  ) {
    const chalk = new Chalk({ level: colourLevel });
    const colours = [...paletteColours(palette), noValueColour(palette)].map(
      (colour) => `#${colour.toString(16).padStart(6, '0')}`,
    );
    this.upper = colours.map((colour) => chalk.hex(colour)('|').split('|')[0]);
    this.lower = colours.map((colour) => chalk.bgHex(colour)('|').split('|')[0]);
  }

  /** The largest image that fits, a string a row, with a mark on the `spot`. */
  rows(frame: Frame, range: Range, columns: number, rows: number, spot?: Point): string[] {
    const zoom = Math.min(columns / frame.width, (2 * rows) / frame.height);
    const [width, height] = [Math.floor(frame.width * zoom), Math.floor((frame.height * zoom) / 2)];
    const levelAt = (x: number, y: number): number => {
      const value = meanOver(frame, (x * frame.width) / width, (y * frame.height) / (2 * height), 1 / zoom);
      return Number.isNaN(value) ? NO_VALUE : levelOf(value, range);
    };
    const cell = spot && {
      x: Math.floor(((spot.x + 0.5) * width) / frame.width),
      y: Math.floor(((spot.y + 0.5) * height) / frame.height),
    };
    return Array.from({ length: height }, (_, row) =>
      this.line(width, (x) => [levelAt(x, 2 * row), levelAt(x, 2 * row + 1)], row === cell?.y ? cell.x : undefined),
    );
  }

  scale(width: number): string {
    return this.line(width, (x) => new Array<number>(2).fill(levelOf(x, { min: 0, max: Math.max(width - 1, 1) })));
  }

  /** A colour is sent only where it changes, which matters over SSH. */
  private line(width: number, levelsAt: (x: number) => number[], marked?: number): string {
    let [text, upper, lower] = ['', '', ''];
    for (let x = 0; x < width; x++) {
      if (x === marked) {
        // Without colour, + is one of the shades.
        [text, upper, lower] = [text + (this.colourLevel === 0 ? 'X' : SPOT_MARK), '', ''];
        continue;
      }
      const [top, bottom] = levelsAt(x);
      if (this.colourLevel === 0) {
        text +=
          top === NO_VALUE || bottom === NO_VALUE
            ? '?'
            : SHADES[Math.floor(((top + bottom) / 2 / LEVELS) * SHADES.length)];
        continue;
      }
      if (this.upper[top] !== upper) text += upper = this.upper[top];
      if (this.lower[bottom] !== lower) text += lower = this.lower[bottom];
      text += '▀';
    }
    return this.colourLevel === 0 ? text : `${text}\x1b[0m`;
  }
}

/** The mean of the pixels under one dot of the terminal, so that a small hot spot does not vanish between two. */
function meanOver({ pixels, width, height }: Frame, left: number, top: number, size: number): number {
  const span = (from: number, limit: number): [number, number] => [
    Math.floor(from),
    Math.min(limit, Math.max(Math.floor(from) + 1, Math.floor(from + size))),
  ];
  const [[x0, x1], [y0, y1]] = [span(left, width), span(top, height)];
  let sum = 0;
  for (let y = y0; y < y1; y++) for (let x = x0; x < x1; x++) sum += pixels[y * width + x];
  return sum / ((x1 - x0) * (y1 - y0));
}

import type { Point } from '../../core/models/geometry.js';
import { drawable, glyphOf } from './font.js';
import type { Colour } from './palettes.js';
import { encodeColourPng } from './png.js';

export const INK = { text: 0x1b1f24, faint: 0x59636e, rule: 0xd9dde2, alert: 0xc4171d };

export interface TextStyle {
  size?: number;
  colour?: Colour;
  align?: 'left' | 'centre' | 'right';
}

export function textWidth(text: string, size: number): number {
  return [...drawable(text)].reduce((width, character) => width + glyphOf(character, size).advance, 0);
}

/** The pixels of the last finished canvas. A long series of images would otherwise pile up 40 MB of garbage. */
let spare: Uint8Array | undefined;

/** A white RGB image to draw on. */
export class Canvas {
  private readonly rgb: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    const length = 3 * width * height;
    this.rgb = (spare?.length === length ? spare : new Uint8Array(length)).fill(0xff);
    spare = undefined;
  }

  fill(x: number, y: number, width: number, height: number, colour: Colour): void {
    const { rgb } = this;
    const [left, right] = [Math.max(0, Math.round(x)), Math.min(this.width, Math.round(x + width))];
    const bottom = Math.min(this.height, Math.round(y + height));
    for (let row = Math.max(0, Math.round(y)); row < bottom; row++) {
      for (let at = 3 * (row * this.width + left); at < 3 * (row * this.width + right); at += 3) {
        rgb[at] = colour >> 16;
        rgb[at + 1] = colour >> 8;
        rgb[at + 2] = colour;
      }
    }
  }

  /** Drawn outside the rectangle, so that it hides none of it. */
  outline(x: number, y: number, width: number, height: number, colour: Colour, thickness = 1): void {
    this.fill(x - thickness, y - thickness, width + 2 * thickness, thickness, colour);
    this.fill(x - thickness, y + height, width + 2 * thickness, thickness, colour);
    this.fill(x - thickness, y, thickness, height, colour);
    this.fill(x + width, y, thickness, height, colour);
  }

  line(from: Point, to: Point, colour: Colour): void {
    const steps = Math.ceil(2 * Math.hypot(to.x - from.x, to.y - from.y));
    for (let step = 0; step < steps; step++) {
      const [x, y] = [from.x + ((to.x - from.x) * step) / steps, from.y + ((to.y - from.y) * step) / steps];
      for (const column of [Math.floor(x), Math.floor(x) + 1]) {
        for (const row of [Math.floor(y), Math.floor(y) + 1]) {
          this.blend(column, row, colour, (1 - Math.abs(column - x)) * (1 - Math.abs(row - y)));
        }
      }
    }
  }

  /** `y` is the baseline. */
  text(text: string, x: number, y: number, { size = 14, colour = INK.text, align = 'left' }: TextStyle = {}): void {
    let pen = x - textWidth(text, size) * { left: 0, centre: 0.5, right: 1 }[align];
    for (const character of drawable(text)) {
      const { left, top, width, coverage, advance } = glyphOf(character, size);
      coverage.forEach((alpha, i) => {
        if (alpha > 0)
          this.blend(Math.round(pen) + left + (i % width), Math.round(y) + top + Math.floor(i / width), colour, alpha);
      });
      pen += advance;
    }
  }

  /** Finishes the canvas: do not draw on it afterwards. The bytes are valid until the next canvas is made. */
  toRgb(): Uint8Array {
    return (spare = this.rgb);
  }

  toPng(comments: string[] = []): Buffer {
    return encodeColourPng(this, this.toRgb(), comments);
  }

  blend(x: number, y: number, colour: Colour, alpha: number): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    for (let channel = 0; channel < 3; channel++) {
      const at = 3 * (y * this.width + x) + channel;
      const ink = (colour >> (16 - 8 * channel)) & 0xff;
      this.rgb[at] = Math.round(this.rgb[at] + (ink - this.rgb[at]) * Math.min(alpha, 1));
    }
  }
}

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import * as opentype from 'opentype.js';
import type { Point } from '../../core/models/geometry.js';
import { hex } from '../../core/text.js';

/** How much of each pixel a character covers. `left` and `top` are from the pen on the baseline. */
export interface Glyph {
  left: number;
  top: number;
  width: number;
  coverage: Float32Array;
  advance: number;
}

const SUBSAMPLES = 6;
const CURVE_STEPS = 6;
const glyphs = new Map<string, Glyph>();
/** The parts that the font comes in, the likeliest first. */
const SUBSETS = ['latin', 'latin-ext', 'greek', 'cyrillic', 'vietnamese', 'cyrillic-ext', 'greek-ext'];
const fonts = new Map<string, opentype.Font>();

/** The font comes from a package, so that pictures are the same on every machine. */
function loadFont(subset: string): opentype.Font {
  const path = createRequire(import.meta.url).resolve(`@fontsource/inter/files/inter-${subset}-400-normal.woff`);
  return opentype.parse(new Uint8Array(readFileSync(path)).buffer, { lowMemory: true });
}

function fontWith(character: string): opentype.Font | undefined {
  for (const subset of SUBSETS) {
    const font = fonts.get(subset) ?? loadFont(subset);
    fonts.set(subset, font);
    if (font.charToGlyphIndex(character) > 0) return font;
  }
  return undefined;
}

/** Spells out what the font lacks, as <U+6E29>: boxes would make different names look alike. */
export function drawable(text: string): string {
  const spelled = (character: string): string => `<U+${hex(character.codePointAt(0) ?? 0).slice(2)}>`;
  return text
    .normalize()
    .replace(/\s/gu, ' ')
    .replace(/[^ -~]/gu, (character) =>
      !/\p{C}/u.test(character) && fontWith(character) ? character : spelled(character),
    );
}

/** TrueType outlines have lines and quadratic curves only, and end where they start. */
function edgesOf(path: opentype.Path): [Point, Point][] {
  const edges: [Point, Point][] = [];
  let pen: Point = { x: 0, y: 0 };
  for (const command of path.commands) {
    if (command.type === 'Z') continue;
    const from = pen;
    const steps = command.type === 'Q' ? CURVE_STEPS : 1;
    const control = command.type === 'Q' ? { x: command.x1, y: command.y1 } : from;
    for (let step = 1; step <= steps; step++) {
      const t = step / steps;
      const at = (axis: 'x' | 'y'): number =>
        (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * command[axis];
      const next = { x: at('x'), y: at('y') };
      if (command.type !== 'M') edges.push([pen, next]);
      pen = next;
    }
  }
  return edges;
}

function rasterise(path: opentype.Path): Omit<Glyph, 'advance'> {
  const box = path.getBoundingBox();
  const [left, top] = [Math.floor(box.x1), Math.floor(box.y1)];
  const [width, height] = [Math.ceil(box.x2) - left + 1, Math.ceil(box.y2) - top + 1];
  const coverage = new Float32Array(width * height);
  const edges = edgesOf(path);
  for (let row = 0; row < height * SUBSAMPLES; row++) {
    const y = top + (row + 0.5) / SUBSAMPLES;
    const crossings = edges
      .filter(([a, b]) => a.y <= y !== b.y <= y)
      .map(([a, b]) => ({ x: a.x + ((y - a.y) / (b.y - a.y)) * (b.x - a.x), turn: Math.sign(b.y - a.y) }));
    for (let column = 0; column < width * SUBSAMPLES; column++) {
      const x = left + (column + 0.5) / SUBSAMPLES;
      if (crossings.reduce((winding, each) => winding + (each.x < x ? each.turn : 0), 0) === 0) continue;
      coverage[Math.floor(row / SUBSAMPLES) * width + Math.floor(column / SUBSAMPLES)] += 1 / SUBSAMPLES ** 2;
    }
  }
  return { left, top, width, coverage };
}

/** For a character of `drawable` text. */
export function glyphOf(character: string, size: number): Glyph {
  const key = `${size}${character}`;
  let glyph = glyphs.get(key);
  if (!glyph) {
    const font = fontWith(character) ?? loadFont(SUBSETS[0]);
    const outline = font.charToGlyph(character);
    glyph = {
      ...rasterise(outline.getPath(0, 0, size)),
      advance: ((outline.advanceWidth ?? 0) * size) / font.unitsPerEm,
    };
    glyphs.set(key, glyph);
  }
  return glyph;
}

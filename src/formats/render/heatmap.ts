import type { Point, Rectangle } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { Canvas, INK, textWidth } from './canvas.js';
import { drawHeading, headingHeight, labelledTicks, type Heading } from './figure.js';
import type { PaletteName } from './palette-names.js';
import { levelOf, LEVELS, noValueColour, paletteColours, usableRange, type Colour } from './palettes.js';

export interface Grid extends Size {
  pixels: ArrayLike<number>;
}

export interface HeatmapOptions extends Heading {
  /** Over the scale. */
  unit: string;
  palette?: PaletteName;
  range?: Range;
  boxes?: (Rectangle & { label?: string })[];
  /** Pixels to outline as bad. */
  marks?: Point[];
  noValueLabel?: string;
  /** Makes the pixels indices into this list, shown as a key in place of the scale. */
  categories?: { colour: Colour; label: string }[];
}

const MARK = { colour: 0x2bff5a, label: 'bad pixels' };
const LONGER_SIDE = 720;
const MARGIN = { left: 56, right: 116, bottom: 62 };
const BAR = { gap: 22, width: 20, leastHeight: 240 };

function drawAxes(canvas: Canvas, { width, height }: Size, area: Rectangle): void {
  const zoom = area.width / width;
  const style = { size: 12, colour: INK.faint };
  const whole = (length: number): number[] =>
    labelledTicks({ min: 0, max: Math.max(length - 1, 1) }, Math.min(8, (length * zoom) / 30))
      .map(({ value }) => value)
      .filter((value) => Number.isInteger(value) && value < length);
  for (const column of whole(width)) {
    const x = area.x + (column + 0.5) * zoom;
    canvas.fill(x, area.y + area.height + 1, 1, 4, INK.faint);
    canvas.text(String(column), x, area.y + area.height + 19, { ...style, align: 'centre' });
  }
  for (const row of whole(height)) {
    const y = area.y + (row + 0.5) * zoom;
    canvas.fill(area.x - 5, y, 4, 1, INK.faint);
    canvas.text(String(row), area.x - 9, y + 4, { ...style, align: 'right' });
  }
  canvas.outline(area.x, area.y, area.width, area.height, INK.faint);
}

function drawScale(canvas: Canvas, area: Rectangle, colours: Colour[], range: Range, unit: string): void {
  const x = area.x + area.width + BAR.gap;
  for (let y = 0; y < area.height; y++) {
    const level = Math.round((1 - y / Math.max(area.height - 1, 1)) * (LEVELS - 1));
    canvas.fill(x, area.y + y, BAR.width, 1, colours[level]);
  }
  canvas.outline(x, area.y, BAR.width, area.height, INK.faint);
  canvas.text(unit, x, area.y - 10);
  for (const { value, label } of labelledTicks(range, Math.max(2, area.height / 60))) {
    const y = area.y + ((range.max - value) / (range.max - range.min)) * (area.height - 1);
    canvas.fill(x + BAR.width, y, 5, 1, INK.faint);
    canvas.text(label, x + BAR.width + 9, y + 5);
  }
}

function drawKey(canvas: Canvas, entries: { colour: Colour; label: string }[]): void {
  let x = MARGIN.left;
  for (const { colour, label } of entries) {
    canvas.fill(x, canvas.height - 28, 13, 13, colour);
    canvas.outline(x, canvas.height - 28, 13, 13, INK.faint);
    canvas.text(label, x + 20, canvas.height - 17, { colour: INK.faint });
    x += textWidth(label, 14) + 44;
  }
}

function drawBoxes(canvas: Canvas, area: Rectangle, zoom: number, boxes: NonNullable<HeatmapOptions['boxes']>): void {
  for (const box of boxes) {
    const [x, y, width, height] = [area.x + box.x * zoom, area.y + box.y * zoom, box.width * zoom, box.height * zoom];
    canvas.outline(x, y, width, height, 0x000000, 3);
    canvas.outline(x, y, width, height, 0x3fe0ff, 2);
    if (box.label === undefined) continue;
    canvas.fill(x, y, textWidth(box.label, 14) + 8, 18, 0x3fe0ff);
    canvas.text(box.label, x + 3, y + 13);
  }
}

/** Outlines the marked pixels, with no line between those that touch. */
function drawMarks(canvas: Canvas, area: Rectangle, zoom: number, marks: Point[]): void {
  // With a border of one pixel, so that a row's end does not touch the next row's start.
  const stride = area.width / zoom + 1;
  const marked = new Uint8Array(stride * (area.height / zoom));
  for (const { x, y } of marks) marked[y * stride + x] = 1;
  for (const { x, y } of marks) {
    const [left, top, at] = [area.x + x * zoom, area.y + y * zoom, y * stride + x];
    if (!marked[at - 1]) canvas.fill(left - 1, top, 2, zoom, MARK.colour);
    if (!marked[at + 1]) canvas.fill(left + zoom - 1, top, 2, zoom, MARK.colour);
    if (!marked[at - stride]) canvas.fill(left, top - 1, zoom, 2, MARK.colour);
    if (!marked[at + stride]) canvas.fill(left, top + zoom - 1, zoom, 2, MARK.colour);
  }
}

/** A grid in false colour, enlarged, with axes and a labelled scale. */
export function drawHeatmap(grid: Grid, options: HeatmapOptions): Canvas {
  const { palette = 'inferno', categories, marks = [] } = options;
  const zoom = Math.max(1, Math.round(LONGER_SIDE / Math.max(grid.width, grid.height)));
  const area = { x: MARGIN.left, y: headingHeight(options), width: grid.width * zoom, height: grid.height * zoom };
  const width = Math.max(640, area.x + area.width + (categories ? MARGIN.left : MARGIN.right));
  const scaleArea = { ...area, height: Math.max(area.height, BAR.leastHeight) };
  const canvas = new Canvas(width, area.y + scaleArea.height + MARGIN.bottom);
  const range = usableRange(options.range ?? rangeOf(grid.pixels));
  const colours = paletteColours(palette);
  const noValue = { colour: noValueColour(palette), label: options.noValueLabel ?? 'no value' };
  let anyWithoutValue = false;
  for (let i = 0; i < grid.pixels.length; i++) {
    const value = grid.pixels[i];
    anyWithoutValue ||= Number.isNaN(value);
    const colour = Number.isNaN(value)
      ? noValue.colour
      : (categories?.[value].colour ?? colours[levelOf(value, range)]);
    canvas.fill(area.x + (i % grid.width) * zoom, area.y + Math.floor(i / grid.width) * zoom, zoom, zoom, colour);
  }
  drawHeading(canvas, area.x, options);
  drawAxes(canvas, grid, area);
  if (!categories) drawScale(canvas, scaleArea, colours, range, options.unit);
  drawKey(canvas, categories ?? [...(anyWithoutValue ? [noValue] : []), ...(marks.length > 0 ? [MARK] : [])]);
  drawMarks(canvas, area, zoom, marks);
  drawBoxes(canvas, area, zoom, options.boxes ?? []);
  return canvas;
}

export function heatmapPng(grid: Grid, options: HeatmapOptions): Buffer {
  return drawHeatmap(grid, options).toPng(options.alerts);
}

import type { Point, Rectangle } from '../../core/models/geometry.js';
import { rangeOf, type Range } from '../../core/statistics.js';
import { Canvas, INK } from './canvas.js';
import { drawHeading, headingHeight, labelledTicks, type Heading } from './figure.js';
import { usableRange } from './palettes.js';

interface Axis extends Range {
  label: string;
}

export type Placer = (x: number, y: number) => Point;

/** Draws a frame with grid lines, and returns the mapping from values to the canvas. */
export function drawPlotArea(canvas: Canvas, area: Rectangle, across: Axis, up: Axis): Placer {
  const place = (x: number, y: number): Point => ({
    x: area.x + ((x - across.min) / (across.max - across.min)) * area.width,
    y: area.y + ((up.max - y) / (up.max - up.min)) * area.height,
  });
  const style = { size: 12, colour: INK.faint };
  for (const { value, label } of labelledTicks(across, area.width / 90)) {
    canvas.fill(place(value, 0).x, area.y, 1, area.height, INK.rule);
    canvas.text(label, place(value, 0).x, area.y + area.height + 18, { ...style, align: 'centre' });
  }
  for (const { value, label } of labelledTicks(up, area.height / 60)) {
    canvas.fill(area.x, place(0, value).y, area.width, 1, INK.rule);
    canvas.text(label, area.x - 8, place(0, value).y + 4, { ...style, align: 'right' });
  }
  canvas.outline(area.x, area.y, area.width, area.height, INK.faint);
  canvas.text(across.label, area.x + area.width / 2, area.y + area.height + 42, { align: 'centre' });
  canvas.text(up.label, area.x, area.y - 10);
  return place;
}

const BINS = 60;
export const DATA_COLOUR = 0x33638d;

export function drawHistogram(
  canvas: Canvas,
  area: Rectangle,
  values: Float64Array,
  across: Axis,
  counted: string,
  bins = BINS,
): Placer {
  const binWidth = (across.max - across.min) / bins;
  const counts = new Array<number>(bins).fill(0);
  for (const value of values)
    if (!Number.isNaN(value)) counts[Math.min(bins - 1, Math.floor((value - across.min) / binWidth))]++;
  const place = drawPlotArea(canvas, area, across, { min: 0, max: 1.05 * Math.max(...counts, 5), label: counted });
  counts.forEach((amount, bin) => {
    const { x, y } = place(across.min + bin * binWidth, amount);
    const height = amount === 0 ? 0 : Math.max(1, area.y + area.height - y);
    canvas.fill(x, area.y + area.height - height, area.width / bins - 1, height, DATA_COLOUR);
  });
  return place;
}

export function histogramPng(values: Float64Array, label: string, heading: Heading): Buffer {
  const area = { x: 56, y: headingHeight(heading) + 24, width: 780, height: 320 };
  const canvas = new Canvas(892, area.y + area.height + 60);
  drawHeading(canvas, area.x, heading);
  drawHistogram(canvas, area, values, { ...usableRange(rangeOf(values)), label }, 'Pixels');
  return canvas.toPng(heading.alerts);
}

import type { Characteristic } from '../checks/yield/characteristic.js';
import { convertUnit } from '../engine/units.js';
import type { Point, Rectangle } from '../models/geometry.js';
import { rangeOf, within, type Range } from '../statistics.js';
import { tableRow, tableTitle, type Table } from '../tables/table.js';
import { Canvas, INK } from './canvas.js';
import { drawHeading, headingHeight, labelledTicks, type Heading } from './figure.js';
import { LEVELS, paletteColours, usableRange } from './palettes.js';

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

/** A curve for each ambient: the whole table, and beside it the rows of everyday temperatures. */
export function tablePlotPng(table: Table): Buffer {
  const { ambients, digits } = table;
  const canvas = new Canvas(1240, 640);
  drawHeading(canvas, 70, {
    title: `Look-up curves of ${tableTitle(table)}`,
    subtitle: `${digits.length} rows, ${ambients.length} ambients`,
  });
  const palette = paletteColours('viridis');
  const colours = ambients.map(
    (_, i) => palette[Math.round((0.9 * (LEVELS - 1) * i) / Math.max(ambients.length - 1, 1))],
  );
  const celsius = digits.map((_, row) =>
    Array.from(tableRow(table, row), (cell) => convertUnit(cell || NaN, 'dK', 'C')),
  );
  const everyday = celsius.findIndex((row) => row.some((value) => value > 150));
  const panels = [
    { rows: digits.length, label: 'Object °C, whole table' },
    { rows: everyday < 2 ? digits.length : everyday + 1, label: 'Object °C, the low end' },
  ];
  panels.forEach(({ rows, label }, panel) => {
    const across = { ...usableRange(rangeOf(digits.slice(0, rows))), label: 'Compensated digits' };
    const up = { ...usableRange(rangeOf(celsius.slice(0, rows).flat())), label };
    const place = drawPlotArea(canvas, { x: 70 + 540 * panel, y: 104, width: 470, height: 470 }, across, up);
    for (let row = 1; row < rows; row++) {
      colours.forEach((colour, i) =>
        canvas.line(place(digits[row - 1], celsius[row - 1][i]), place(digits[row], celsius[row][i]), colour),
      );
    }
  });
  canvas.text('Ambient °C', 1110, 94);
  ambients.forEach((ambient, i) => {
    const y = 116 + (ambients.length - 1 - i) * Math.min(24, 470 / ambients.length);
    canvas.fill(1110, y - 6, 22, 3, colours[i]);
    canvas.text(convertUnit(ambient, 'dK', 'C').toFixed(1).replace('-', '−'), 1184, y, { align: 'right' });
  });
  return canvas.toPng();
}

const BINS = 60;
const DATA_COLOUR = 0x33638d;

function drawHistogram(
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

/** A measurement's histogram and its trend, with its limits. There is a value, or NaN, for each run. */
export function seriesPng(values: Float64Array, { min, max, unit }: Characteristic, alerts: string[]): Buffer {
  const limits = [min, max].filter((limit) => limit !== undefined);
  const range = usableRange(rangeOf(limits, rangeOf(values)));
  const margin = 0.05 * (range.max - range.min);
  const axis = { min: range.min - margin, max: range.max + margin, label: unit || 'Count' };
  const left = { x: 56, y: 30 + 22 * alerts.length, width: 340, height: 180 };
  const right = { ...left, x: 480, width: 390 };
  const canvas = new Canvas(892, left.y + left.height + 54);
  alerts.forEach((alert, i) => canvas.text(alert, left.x, 18 + 22 * i, { colour: INK.alert }));
  const inHistogram = drawHistogram(canvas, left, values, axis, 'Runs', 34);
  const runs = { min: 0, max: Math.max(values.length + 1, 5), label: 'Run, in time order' };
  const inTrend = drawPlotArea(canvas, right, runs, axis);
  const dot = values.length > 500 ? 2 : 4;
  values.forEach((value, run) => {
    if (Number.isNaN(value)) return;
    const { x, y } = inTrend(run + 1, value);
    const isWithin = within(value, [min ?? -Infinity, max ?? Infinity]);
    canvas.fill(x - dot / 2, y - dot / 2, dot, dot, isWithin ? DATA_COLOUR : INK.alert);
  });
  for (const limit of limits) {
    canvas.fill(inHistogram(limit, 0).x, left.y, 1, left.height, INK.alert);
    canvas.fill(right.x, inTrend(0, limit).y, right.width, 1, INK.alert);
  }
  return canvas.toPng(alerts);
}

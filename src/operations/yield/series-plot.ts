import { rangeOf, within } from '../../core/statistics.js';
import { Canvas, INK } from '../../formats/render/canvas.js';
import { usableRange } from '../../formats/render/palettes.js';
import { DATA_COLOUR, drawHistogram, drawPlotArea } from '../../formats/render/plots.js';
import type { Characteristic } from '../test/measurement.js';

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

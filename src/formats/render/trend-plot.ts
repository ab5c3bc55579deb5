import { rangeOf, type Range } from '../../core/statistics.js';
import { Canvas, INK } from './canvas.js';
import { drawHeading, fitted, headingHeight, type Heading } from './figure.js';
import { usableRange, type Colour } from './palettes.js';
import { drawPlotArea, type Placer } from './plots.js';

/** More than a plot has columns of pixels. */
const MOST_STRETCHES = 2048;

/** Some readings in a row, taken together. */
export interface Stretch extends Range {
  /** Sums, over `count` readings that had a value. */
  at: number;
  mean: number;
  count: number;
}

function joined(a: Stretch, b: Stretch): Stretch {
  const [min, max] = [Math.min(a.min, b.min), Math.max(a.max, b.max)];
  return { min, max, at: a.at + b.at, mean: a.mean + b.mean, count: a.count + b.count };
}

/** A series of any length in constant memory. Neighbours are joined as it grows, and no extreme is lost. */
export class Trend {
  stretches: Stretch[] = [];
  private readingsEach = 1;
  private readings = 0;

  add(at: number, { min, mean, max }: Record<'min' | 'mean' | 'max', number | null>): void {
    const stretch =
      min === null || mean === null || max === null
        ? { min: Infinity, max: -Infinity, at: 0, mean: 0, count: 0 }
        : { min, max, at, mean, count: 1 };
    if (this.readings === MOST_STRETCHES * this.readingsEach) {
      this.stretches = this.stretches.flatMap((each, i, all) => (i % 2 === 0 ? [joined(each, all[i + 1])] : []));
      this.readingsEach *= 2;
    }
    const last = this.stretches.length - 1;
    if (this.readings++ % this.readingsEach === 0) this.stretches.push(stretch);
    else this.stretches[last] = joined(this.stretches[last], stretch);
  }
}

export interface Curve {
  label: string;
  trend: Trend;
  colour?: Colour;
}

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000];
const BAND_OPACITY = 0.16;
/** On a shorter axis the ticks would fall between frames. */
const FEWEST_FRAMES = 9;
const KEY = { width: 220, rowHeight: 22 };

const TIME_UNITS = [
  { seconds: 86_400, name: 'days' },
  { seconds: 3600, name: 'hours' },
  { seconds: 60, name: 'minutes' },
];

function timeAxis(span: Range): { per: number; label: string } {
  const unit = TIME_UNITS.find(({ seconds }) => span.max - span.min >= 3 * seconds);
  return { per: unit?.seconds ?? 1, label: `Time in ${unit?.name ?? 'seconds'}` };
}

/** One column of pixels at a time, so that the band is equally pale however many readings share a column. */
function drawBand(canvas: Canvas, { stretches }: Trend, place: Placer, colour: Colour): void {
  const columns = new Map<number, Range>();
  stretches.forEach((stretch, i) => {
    const next = stretches[i + 1]?.count ? stretches[i + 1] : stretch;
    if (stretch.count === 0) return;
    for (const edge of ['min', 'max'] as const) {
      const [from, to] = [stretch, next].map((each) => place(each.at / each.count, each[edge]));
      for (let x = Math.round(from.x); x <= Math.round(to.x); x++) {
        const share = x === Math.round(from.x) ? 0 : Math.min(1, (x - from.x) / (to.x - from.x));
        columns.set(x, rangeOf([from.y + share * (to.y - from.y)], columns.get(x)));
      }
    }
  });
  for (const [x, { min, max }] of columns)
    for (let y = Math.round(min); y <= Math.round(max); y++) canvas.blend(x, y, colour, BAND_OPACITY);
}

/** Where a reading has no value the line breaks. */
function drawMeans(canvas: Canvas, { stretches }: Trend, place: Placer, colour: Colour): void {
  const points = stretches.map(({ at, mean, count }) => (count > 0 ? place(at / count, mean / count) : undefined));
  points.forEach((point, i) => {
    const next = points[i + 1];
    if (point && next) canvas.line(point, next, colour);
    if (point && (points.length <= 60 || !(next ?? points[i - 1]))) canvas.fill(point.x - 1, point.y - 1, 4, 4, colour);
  });
}

/** Each curve's mean as a line, in a band from its min to its max. `span` is in seconds, or in frames if not `timed`. */
export function trendPng(curves: Curve[], span: Range, timed: boolean, unit: string, heading: Heading): Buffer {
  const height = Math.max(420, KEY.rowHeight * curves.length);
  const area = { x: 70, y: headingHeight(heading) + 24, width: 820, height };
  const canvas = new Canvas(area.x + area.width + KEY.width + 20, area.y + area.height + 60);
  drawHeading(canvas, area.x, heading);
  const { per, label } = timed ? timeAxis(span) : { per: 1, label: 'Frame' };
  const extremes = curves.flatMap(({ trend }) =>
    trend.stretches.flatMap(({ min, max, count }) => (count > 0 ? [min, max] : [])),
  );
  const { min, max } = usableRange(rangeOf(extremes));
  const margin = 0.05 * (max - min);
  const end = timed ? span.max : Math.max(span.max, span.min + FEWEST_FRAMES);
  const across = { ...usableRange({ min: span.min / per, max: end / per }), label };
  const inPlot = drawPlotArea(canvas, area, across, { min: min - margin, max: max + margin, label: unit });
  const place: Placer = (at, value) => inPlot(at / per, value);
  const colourOf = (i: number): Colour => curves[i].colour ?? COLOURS[i % COLOURS.length];
  curves.forEach(({ trend }, i) => drawBand(canvas, trend, place, colourOf(i)));
  curves.forEach((curve, i) => {
    drawMeans(canvas, curve.trend, place, colourOf(i));
    const [x, y] = [area.x + area.width + 20, area.y + 12 + KEY.rowHeight * i];
    canvas.fill(x, y - 6, 22, 3, colourOf(i));
    canvas.text(fitted(curve.label, 14, KEY.width - 50), x + 30, y, { colour: INK.text });
  });
  return canvas.toPng(heading.alerts);
}

import type { Frame } from '../../../core/engine/frame.js';
import { readRegion } from '../../../core/engine/regions.js';
import { ambientUnit, withUnit } from '../../../core/engine/units.js';
import { centreOf, type Point, type Rectangle } from '../../../core/models/geometry.js';
import { rangeOf } from '../../../core/statistics.js';
import type { ViewState } from '../messages.js';
import { LiveImage } from './image.js';
import { byId, fill, fillList, follow } from './page.js';
import { downloadSnapshot } from './snapshot.js';

const TREND_FRAMES = 300;
const [canvas, image] = [byId<HTMLCanvasElement>('image'), new LiveImage()];
let frame: Frame | undefined;
let region: Rectangle | undefined;
let pointer: Point | undefined;
let dragStart: Point | undefined;
let trend: Frame[] = [];
/** Of the region in those frames, so that each is read once until the region changes. */
let knownMeans = new WeakMap<Frame, number>();
let paused = false;

function pixelAt({ clientX, clientY }: PointerEvent): Point {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const index = (share: number, size: number): number => Math.max(0, Math.min(size - 1, Math.floor(share * size)));
  return { x: index((clientX - left) / width, canvas.width), y: index((clientY - top) / height, canvas.height) };
}

function showTrend(area: Rectangle, { unit }: Frame): void {
  const means = trend.map((each) => knownMeans.get(each) ?? readRegion(each, area).mean ?? NaN);
  trend.forEach((each, i) => knownMeans.set(each, means[i]));
  const { min, max } = rangeOf(means);
  // The line breaks where a frame has no value.
  const steps = means.map((mean, i) => {
    const place = `${i / Math.max(1, means.length - 1)},${(max - mean) / (max - min || 1)}`;
    return Number.isNaN(mean) ? '' : `${Number.isFinite(means[i - 1]) ? 'L' : 'M'}${place}`;
  });
  byId('line').setAttribute('d', steps.join(''));
  fill(
    'trend',
    `Its mean in the last ${means.length} pictures runs from ${withUnit(min, unit)} to ${withUnit(max, unit)}.`,
  );
}

function showReadings(): void {
  if (!frame) return;
  const { pixels, unit } = frame;
  const spot = pointer ?? centreOf(frame);
  fill('spot', `Pixel ${spot.x},${spot.y}: ${withUnit(pixels[spot.y * frame.width + spot.x], unit)}`);
  const area = region ?? { x: 0, y: 0, width: frame.width, height: frame.height };
  const { x, y, width, height } = area;
  const reading = readRegion(frame, area);
  const [min, mean, max] = [reading.min, reading.mean, reading.max].map((value) => withUnit(value ?? NaN, unit));
  const gaps = reading.pixelsWithoutValue > 0 ? `; ${reading.pixelsWithoutValue} without a value` : '';
  fill('region', `Region ${x},${y},${width},${height}: mean ${mean}, from ${min} to ${max}${gaps}`);
  const sides = [y / frame.height, 1 - (x + width) / frame.width, 1 - (y + height) / frame.height, x / frame.width];
  byId('box').style.inset = sides.map((share) => `${100 * share}%`).join(' ');
  showTrend(area, frame);
}

function show({ picture, warnings }: ViewState): void {
  if (!picture) return;
  // A file has begun again.
  if (picture.index === 0) trend = [];
  frame = image.show(picture);
  if (frame.index !== trend.at(-1)?.index) trend = [...trend.slice(1 - TREND_FRAMES), frame];
  const { index, time, ambient, unit } = frame;
  const facts = [`Frame ${index}`, time !== null && `at ${time.toFixed(2)} s`];
  const air = ambient === null ? '' : `, ambient ${withUnit(ambient, ambientUnit(unit))}`;
  fill('title', picture.title);
  fill('frame', facts.filter(Boolean).join(' ') + air);
  fillList('alerts', picture.alerts);
  fillList('warnings', warnings);
  showReadings();
}

canvas.addEventListener('pointerdown', (event) => {
  canvas.setPointerCapture(event.pointerId);
  pointer = dragStart = pixelAt(event);
  showReadings();
});
canvas.addEventListener('pointermove', (event) => {
  const [from, to] = [dragStart, (pointer = pixelAt(event))];
  if (from) {
    const [width, height] = [Math.abs(to.x - from.x) + 1, Math.abs(to.y - from.y) + 1];
    region = { x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), width, height };
    knownMeans = new WeakMap();
  }
  showReadings();
});
canvas.addEventListener('lostpointercapture', () => (dragStart = undefined));
byId('pause').addEventListener('click', () => {
  paused = !paused;
  fill('pause', paused ? 'Resume' : 'Pause');
});
byId('snapshot').addEventListener('click', () => frame && downloadSnapshot(`htpa-frame${frame.index}.png`));
void follow(show, () => paused);

// Single pixels and small clusters that stand clear of all that is round them.
import { pixelCount, pointAt } from '../../models/geometry.js';
import { mean, median, rangeOf } from '../../statistics.js';
import { fineDetail, groupsOf, neighboursOf, ringOf, valueAt, type Image } from './image.js';

export interface Spot {
  pixels: number[];
  size: number;
}

/** Optics spread a small object into its neighbours. A bad pixel has no such halo. */
const MOST_HALO = 0.04;

function withValue({ values }: Image, pixels: number[]): number[] {
  return pixels.filter((i) => !Number.isNaN(values[i]));
}

/** How far a pixel is above the slope that the `ring` lies on. */
function heightOver(image: Image, ring: number[]): (pixel: number) => number {
  const points = ring.map((i) => ({ ...pointAt(image, i), value: image.values[i] }));
  const [x0, y0, level] = (['x', 'y', 'value'] as const).map((key) => mean(points.map((point) => point[key])));
  const slope = (key: 'x' | 'y', centre: number): number =>
    mean(points.map((point) => (point[key] - centre) * (point.value - level))) /
      mean(points.map((point) => (point[key] - centre) ** 2)) || 0;
  const [alongX, alongY] = [slope('x', x0), slope('y', y0)];
  return (pixel) => {
    const { x, y } = pointAt(image, pixel);
    return image.values[pixel] - level - alongX * (x - x0) - alongY * (y - y0);
  };
}

function hasHalo(image: Image, { pixels, size }: Spot): boolean {
  const ring = ringOf(image, pixels);
  const outer = withValue(image, ringOf(image, [...pixels, ...ring]));
  const inside = new Set(pixels);
  const sharesSide = (i: number): boolean => [1, -1, image.width, -image.width].some((step) => inside.has(i + step));
  const leaning = withValue(image, ring.filter(sharesSide)).map(heightOver(image, outer));
  // On a curved background the ring leans as well, but then the outer ring is no plane either.
  const unevenness = median(outer.map(heightOver(image, outer)).map(Math.abs));
  return median(leaning) * Math.sign(size) > Math.max(MOST_HALO * Math.abs(size), 4 * unevenness);
}

/** Rules most pixels out quickly: a single may be like one neighbour, but not like two. */
function isLikeBothSides(image: Image, pixel: number, least: number): boolean {
  const [x, y, value] = [pixel % image.width, Math.floor(pixel / image.width), image.values[pixel]];
  return Math.abs(valueAt(image, x - 1, y) - value) <= least && Math.abs(valueAt(image, x + 1, y) - value) <= least;
}

function singleAt(image: Image, pixel: number, least: number): Spot[] {
  const around = withValue(image, neighboursOf(image, pixel))
    .map((i) => image.values[i])
    .sort((a, b) => a - b);
  if (around.length < Math.min(5, neighboursOf(image, pixel).length) || around.length < 3) return [];
  // One neighbour may be bad too. An edge in the scene widens the rest, and so raises the bar.
  const spare = around.length === 8 ? 1 : 0;
  const [value, low, high] = [image.values[pixel], around[spare], around[around.length - 1 - spare]];
  const clear = Math.max(value - high, low - value) > Math.max(least, 2 * (high - low));
  return clear ? [{ pixels: [pixel], size: value - median(around) }] : [];
}

function clusterOf(image: Image, pixels: number[], least: number): Spot[] {
  if (pixels.length < 2 || pixels.length > pixelCount(image) / 3) return [];
  const wholeRing = ringOf(image, pixels);
  const ring = withValue(image, wholeRing);
  if (ring.length < Math.max(4, wholeRing.length / 2)) return [];
  const height = heightOver(image, ring);
  const size = median(pixels.map(height));
  const { min: weakest, max: strongest } = rangeOf(pixels.map((i) => Math.abs(height(i))));
  const unevenness = Math.max(...ring.map((i) => Math.abs(height(i))));
  // On the flank of a ridge, one side is higher still.
  const inside = new Set(pixels);
  const isSunk = (i: number): boolean =>
    neighboursOf(image, i).some((j) => !inside.has(j) && (image.values[i] - image.values[j]) * Math.sign(size) < 0);
  if (pixels.some(isSunk)) return [];
  // The rim of a blurred object is weak beside its middle.
  const isEven = weakest > strongest / 3;
  return Math.abs(size) > least && isEven && weakest > 3 * unevenness ? [{ pixels, size }] : [];
}

export function findSpots(image: Image, least: number): Spot[] {
  const detail = fineDetail(image);
  const all = [...detail.keys()];
  const standingOut = [1, -1].flatMap((sign) =>
    groupsOf(
      image,
      all.filter((i) => sign * detail[i] > least / 2),
    ),
  );
  // In a corner a cluster can outvote its surroundings, and shows only as a patch with a sharp rim.
  const patches = groupsOf(image, all, (a, b) => Math.abs(image.values[a] - image.values[b]) < least / 2);
  const [clusters, clustered] = [[] as Spot[], new Set<number>()];
  for (const cluster of [...patches, ...standingOut].flatMap((group) => clusterOf(image, group, least))) {
    if (cluster.pixels.some((i) => clustered.has(i))) continue;
    clusters.push(cluster);
    for (const i of cluster.pixels) clustered.add(i);
  }
  const singles = all
    .filter((i) => !Number.isNaN(detail[i]) && !clustered.has(i) && !isLikeBothSides(image, i, least))
    .flatMap((i) => singleAt(image, i, least));
  return [...clusters, ...singles].filter((spot) => !hasHalo(image, spot));
}

import { PNG } from 'pngjs';
import { cropped, type Image } from '../../core/checks/image/image.js';
import { pixelCount, type Rectangle } from '../../core/models/geometry.js';
import { quantile } from '../../core/statistics.js';
import type { Heading } from '../../formats/render/figure.js';
import { heatmapPng } from '../../formats/render/heatmap.js';

/** The same frames before and after, less what they should read, side by side on one scale. */
export function errorPlotPng(
  images: [before: Image, after: Image],
  expectC: number,
  region: Rectangle,
  heading: Omit<Heading, 'title'>,
): Buffer {
  const errors = images.map((image) => ({ ...image, values: image.values.map((celsius) => celsius - expectC) }));
  const reach = Math.max(
    0.5,
    ...errors.map((image) => 1.2 * quantile(cropped(image, region).values.map(Math.abs), 0.99)),
  );
  const boxes = pixelCount(region) < pixelCount(images[0]) ? [region] : [];
  const panels = errors.map((image, i) => {
    const options = { ...heading, title: i === 0 ? 'Error before' : 'Error after', unit: 'K', boxes };
    return PNG.sync.read(
      heatmapPng(
        { ...image, pixels: image.values },
        { ...options, palette: 'diverging', range: { min: -reach, max: reach } },
      ),
    );
  });
  const [{ width, height }] = panels;
  const both = new PNG({ width: 2 * width, height });
  panels.forEach((panel, i) => PNG.bitblt(panel, both, 0, 0, width, height, i * width, 0));
  return PNG.sync.write(both);
}

import { deviceIdOf, gridSize, readGrid } from '../../core/calibration/calibration.js';
import { donorsOf, type DeadPixel } from '../../core/calibration/dead-pixels.js';
import type { BadPixel } from '../../core/checks/image/defects.js';
import { pixelCount, type Point } from '../../core/models/geometry.js';
import { GRID_NAMES } from '../../core/models/layouts.js';
import { fieldOf, type ArrayModel, type Size } from '../../core/models/model.js';
import { count, sensorTitle } from '../../core/text.js';
import { heatmapPng } from '../../formats/render/heatmap.js';

/** A picture of each calibration array, by its name. */
export function calibrationMapPngs(model: ArrayModel, bytes: Uint8Array, alerts: string[]): [string, Buffer][] {
  return GRID_NAMES.filter((name) => model.fields[name]).map((name) => {
    const title = fieldOf(model, name).label;
    const subtitle = `${sensorTitle(model.name, deviceIdOf({ model, bytes }))}; stored values in image order`;
    const grid = { ...gridSize(model, name), pixels: readGrid(model, bytes, name) };
    return [title, heatmapPng(grid, { title, subtitle, alerts, unit: '', palette: 'viridis' })];
  });
}

export function maskMapPng(
  model: Size,
  subtitle: string,
  dead: DeadPixel[],
  found: BadPixel[],
  alerts: string[],
): Buffer {
  const layers: { colour: number; label: string; points: Point[] }[] = [
    { colour: 0xf3f4f6, label: 'good', points: [] },
    { colour: 0x8fc1ee, label: 'stands in for a dead pixel', points: dead.flatMap(donorsOf) },
    { colour: 0x111111, label: 'dead, in the mask', points: dead },
    ...(found.length > 0 ? [{ colour: 0xe0301e, label: 'bad, not in the mask', points: found }] : []),
  ];
  const pixels = new Uint8Array(pixelCount(model));
  layers.forEach(({ points }, layer) => points.forEach(({ x, y }) => (pixels[y * model.width + x] = layer)));
  return heatmapPng(
    { ...model, pixels },
    {
      title: `${count(dead.length, 'dead pixel')}${found.length > 0 ? `, and ${found.length} bad` : ''}`,
      subtitle,
      alerts,
      unit: '',
      categories: layers,
    },
  );
}

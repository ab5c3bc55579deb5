// Where the simulator's faults of single pixels lie, and what they do. docs/scripting.md has each.
import { centreOf, contains, pointAt, type Point } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { Faults } from './faults.js';

/** What share of its signal a pixel keeps. */
export function responseOf(size: Size, faults: Faults, pixel: number): number {
  const [{ x, y }, centre] = [pointAt(size, pixel), centreOf(size)];
  const side = faults.numberOf('blind') || Number(faults.has('blind'));
  const corner = { x: centre.x - (side >> 1), y: centre.y - (side >> 1) };
  if (contains({ width: side, height: side }, { x: x - corner.x, y: y - corner.y })) return 0;
  const distance = Math.hypot(x - centre.x, y - centre.y);
  const loss = (name: 'weak' | 'dust' | 'shading', share: number): number => 1 - (share * faults.numberOf(name)) / 100;
  return (
    loss('weak', Number(distance === 0)) *
    loss('dust', Math.exp(-((distance / Math.max(1.5, size.height / 12)) ** 2))) *
    loss('shading', (distance / Math.hypot(centre.x, centre.y)) ** 2)
  );
}

export function noiseFactorOf(size: Size, faults: Faults, pixel: number): number {
  if (faults.has('frozen')) return 0;
  const { x, y } = centreOf(size);
  return (pixel === y * size.width + x && faults.numberOf('noisy')) || 1;
}

/** How many K a pixel reads too high in this frame. */
export function errorKelvinOf(size: Size, faults: Faults, { x, y }: Point, frame: number): number {
  const centre = centreOf(size);
  const isUp = x === centre.x && y === centre.y && frame % 14 >= 7;
  return (isUp ? faults.numberOf('jumping') : 0) + (y === centre.y || y === centre.y + 1 ? faults.numberOf('band') : 0);
}

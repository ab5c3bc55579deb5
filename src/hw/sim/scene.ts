import type { Size } from '../../core/models/model.js';

export const SCENE_AMBIENT_DK = 2982;

/** 1 inside a shape and 0 outside, given the distance beyond its edge, with the blur of a lens between. */
function inside(distance: number, blur: number): number {
  const t = Math.max(0, Math.min(1, 0.5 - distance / blur));
  return t * t * (3 - 2 * t);
}

function beyondBox(u: number, v: number, halfWidth: number, halfHeight: number, corner: number): number {
  const [across, down] = [Math.abs(u) - halfWidth + corner, Math.abs(v) - halfHeight + corner];
  return Math.sqrt(Math.max(across, 0) ** 2 + Math.max(down, 0) ** 2) + Math.min(Math.max(across, down), 0) - corner;
}

/**
 * In dK: a room in which a person sways, with a cold glass, a warm mug, and a still plate at exactly 50 °C that
 * covers 66 to 88 % of the width and 16 to 42 % of the height.
 */
export function sceneDk({ width, height }: Size, x: number, y: number, frame: number, blurPixels = 0): number {
  const [u, v] = [(x + 0.5) / width, (y + 0.5) / height];
  const blur = Math.max(0.02, 1.5 / height, blurPixels / height);
  let celsius = 23 - 3 * v + 1.5 * u;
  const paint = (distance: number, temperature: number): void => {
    celsius += (temperature - celsius) * inside(distance, blur);
  };
  if (u < 0.6) {
    const sway = u - 0.28 - 0.05 * Math.sin(frame / 12);
    const head = Math.sqrt((sway / 0.085) ** 2 + ((v - 0.32) / 0.16) ** 2);
    paint(beyondBox(sway, v - 0.55, 0.04, 0.15, 0.02), 34);
    paint(beyondBox(sway, v - 0.95, 0.2, 0.39, 0.13), 31 - 45 * sway ** 2 - 3 * (v - 0.56));
    paint(0.11 * (head - 1), 36 - 2.5 * head ** 2);
  } else {
    paint(beyondBox(u - 0.77, v - 0.29, 0.14, 0.17, 0.01), 50);
    paint(beyondBox(u - 0.69, v - 0.78, 0.045, 0.13, 0.02), 14 - 25 * (v - 0.65));
    paint(beyondBox(u - 0.85, v - 0.81, 0.06, 0.1, 0.035), 46 - 900 * (u - 0.85) ** 2 - 20 * (v - 0.71));
  }
  return 2732 + 10 * celsius;
}

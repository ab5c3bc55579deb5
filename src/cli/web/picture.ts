import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { netOrientation, type Orientation } from '../../core/engine/orientation.js';
import { recipeHeading } from '../../formats/render/frame-picture.js';
import type { Picture } from './messages.js';

/** The browser does the drawing, so that a frame costs the sensor's thread next to nothing. */
export function pictureOf(
  frame: Frame,
  recipe: Recipe,
  look: Orientation & Pick<Picture, 'palette' | 'range'> = {},
): Picture {
  const provenance = { ...recipe.info.provenance, ...netOrientation(recipe.info.provenance, look) };
  const { title = '', alerts = [] } = recipeHeading({ recipe, provenance });
  const pixels = Buffer.from(new Float32Array(frame.pixels).buffer).toString('base64');
  return { ...frame, pixels, title, alerts, palette: look.palette, range: look.range };
}

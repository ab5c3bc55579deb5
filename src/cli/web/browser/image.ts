import type { Frame } from '../../../core/engine/frame.js';
import { withUnit } from '../../../core/engine/units.js';
import { rangeOf } from '../../../core/statistics.js';
import { levelOf, noValueColour, paletteColours, usableRange, type Colour } from '../../../formats/render/palettes.js';
import { FocusMeter } from '../../../operations/view/focus-meter.js';
import type { Picture } from '../messages.js';
import { byId, fill } from './page.js';

function paint(id: string, colours: Colour[], width: number): void {
  const image = new ImageData(width, colours.length / width);
  const bytes = new DataView(image.data.buffer);
  colours.forEach((colour, i) => bytes.setUint32(4 * i, (colour << 8) | 0xff));
  const canvas = Object.assign(byId<HTMLCanvasElement>(id), { width, height: image.height });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}

/** The false-colour image, its scale and its focus figure. */
export class LiveImage {
  private focus = new FocusMeter();
  private colours?: Colour[];

  show({ palette = 'inferno', ...picture }: Picture): Frame {
    const bytes = Uint8Array.from(atob(picture.pixels), (character) => character.charCodeAt(0));
    const frame = { ...picture, pixels: Float64Array.from(new Float32Array(bytes.buffer)) };
    const range = picture.range ?? usableRange(rangeOf(frame.pixels));
    const colours = (this.colours ??= paletteColours(palette));
    const colourOf = (value: number): Colour =>
      Number.isNaN(value) ? noValueColour(palette) : colours[levelOf(value, range)];
    paint('image', Array.from(frame.pixels, colourOf), frame.width);
    paint('scale', colours, colours.length);
    fill('lowest', withUnit(range.min, frame.unit));
    fill('highest', withUnit(range.max, frame.unit));
    const { width, best } = this.focus.of(frame);
    const pixels = (value: number): string => (Number.isNaN(value) ? '–' : `${value.toFixed(2)} px`);
    fill('focus', `Focus: edge ${pixels(width)}, best ${pixels(best)}`);
    byId('figure').style.setProperty('--aspect', String(frame.width / frame.height));
    byId('figure').hidden = false;
    return frame;
  }

  /** The next unit has a lens of its own. */
  clear(): void {
    byId('figure').hidden = true;
    this.focus = new FocusMeter();
  }
}

import { minIndex } from 'd3-array';
import { GifWriter } from 'omggif';
import { pixelCount } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { INK, type Canvas } from './canvas.js';
import type { PaletteName } from './palette-names.js';
import { LEVELS, noValueColour, paletteColours, type Colour } from './palettes.js';

const GIF_COLOURS = 256;
/** Steps from each ink to white, for the edges of letters. */
const INK_SHADES = 8;
const COMMENT_EXTENSION = [0x21, 0xfe];
const TRAILER = 0x3b;

function channelsOf(colour: Colour): number[] {
  return [colour >> 16, (colour >> 8) & 0xff, colour & 0xff];
}

function shadesOf(ink: Colour): Colour[] {
  return Array.from({ length: INK_SHADES }, (_, step) =>
    channelsOf(ink).reduce((sum, value) => 256 * sum + Math.round(value + ((255 - value) * step) / INK_SHADES), 0),
  );
}

function coloursFor(palette: PaletteName): Colour[] {
  const inks = [0xffffff, noValueColour(palette), ...[INK.text, INK.faint, INK.alert].flatMap(shadesOf)];
  const [scale, levels] = [paletteColours(palette), GIF_COLOURS - inks.length];
  return [...inks, ...Array.from({ length: levels }, (_, i) => scale[Math.round((i * (LEVELS - 1)) / (levels - 1))])];
}

/** Encodes heatmaps of one size and palette as a GIF that loops, piece by piece. A piece is valid until the next. */
export class GifEncoder {
  private readonly colours: Colour[];
  private readonly nearest = new Map<Colour, number>();
  private readonly bytes: Buffer;
  private readonly writer: GifWriter;

  constructor(
    private readonly size: Size,
    palette: PaletteName,
  ) {
    this.colours = coloursFor(palette);
    // A pixel takes 12 bits at worst.
    this.bytes = Buffer.alloc(2 * pixelCount(size) + 4096);
    this.writer = new GifWriter(this.bytes, size.width, size.height, { palette: this.colours, loop: 0 });
  }

  /** The colours that the canvas has, as indices into the GIF's own. */
  indexed(canvas: Canvas): Uint8Array {
    const [rgb, indices] = [canvas.toRgb(), new Uint8Array(pixelCount(canvas))];
    for (let i = 0, last = -1, index = 0; i < indices.length; i++) {
      const colour = (rgb[3 * i] << 16) | (rgb[3 * i + 1] << 8) | rgb[3 * i + 2];
      if (colour !== last) index = this.indexOf((last = colour));
      indices[i] = index;
    }
    return indices;
  }

  /** The first piece has the header too. */
  frame(indices: Uint8Array, centiseconds: number): Uint8Array {
    const { writer, size } = this;
    const length = writer.addFrame(0, 0, size.width, size.height, indices as unknown as number[], {
      delay: centiseconds,
    });
    writer.setOutputBufferPosition(0);
    return this.bytes.subarray(0, length);
  }

  end(comments: string[]): Uint8Array {
    const blocks = comments.map((comment) => {
      const text = Buffer.from(comment, 'latin1').subarray(0, 255);
      return Buffer.from([...COMMENT_EXTENSION, text.length, ...text, 0]);
    });
    return Buffer.concat([...blocks, Buffer.of(TRAILER)]);
  }

  private indexOf(colour: Colour): number {
    let index = this.nearest.get(colour);
    if (index === undefined) {
      const wanted = channelsOf(colour);
      index = minIndex(this.colours, (each) => Math.hypot(...channelsOf(each).map((value, i) => value - wanted[i])));
      this.nearest.set(colour, index);
    }
    return index;
  }
}

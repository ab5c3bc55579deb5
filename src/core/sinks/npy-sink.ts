import { tmpdir } from 'node:os';
import { bytesOf } from '../bytes.js';
import { caveatSentences } from '../engine/caveats.js';
import { orientedSize } from '../engine/orientation.js';
import type { Product } from '../engine/pipeline.js';
import { NPY_MAGIC } from '../formats/frames/npy-reader.js';
import { Spool } from '../io/spool.js';
import { pixelCount } from '../models/geometry.js';
import { FileSink } from './sink.js';

/** Fixed, so that the frame count can be filled in at the end. A multiple of 64, as NumPy wants. */
const HEADER_LENGTH = 320;

export class NpySink extends FileSink {
  private readonly floats = new Float32Array(pixelCount(this.context.recipe.info));
  /** A pipe cannot be rewound, so its frames wait until they are counted. */
  private readonly spool = this.file.seekable ? undefined : new Spool(tmpdir());
  private frames = 0;

  write({ frame }: Product): void {
    if (this.file.seekable && this.file.size === 0) this.file.write(this.header());
    this.floats.set(frame.pixels);
    if (this.spool) this.spool.append(bytesOf(this.floats));
    else this.file.write(bytesOf(this.floats));
    this.frames++;
  }

  override finish(complete: boolean): string[] {
    if (this.spool) this.emptySpool(this.spool);
    else this.file.rewriteStart(this.header());
    return super.finish(complete);
  }

  override discard(): void {
    this.spool?.close();
    super.discard();
  }

  private emptySpool(spool: Spool): void {
    this.file.write(this.header());
    for (let index = 0; index < spool.length; index++) {
      spool.readInto(bytesOf(this.floats), index);
      this.file.write(bytesOf(this.floats));
    }
    spool.close();
  }

  /** The header is a Python expression, so the unit and the caveats fit in as a comment. */
  private header(): Buffer {
    const { recipe, options } = this.context;
    const { width, height } = orientedSize(recipe.info, options);
    const comment = [`unit ${recipe.unit}`, ...caveatSentences(recipe.info.caveats)].join('; ');
    const text = `{'descr': '<f4', 'fortran_order': False, 'shape': (${this.frames}, ${height}, ${width}), } # ${comment}`;
    const length = HEADER_LENGTH - 10;
    return Buffer.concat([
      NPY_MAGIC,
      Buffer.from([1, 0, length & 0xff, length >> 8]),
      Buffer.from(`${text.padEnd(length - 1)}\n`),
    ]);
  }
}

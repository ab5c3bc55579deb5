import { tmpdir } from 'node:os';
import { bytesOf } from '../../core/bytes.js';
import { orientedSize } from '../../core/engine/orientation.js';
import type { Product } from '../../core/engine/pipeline.js';
import { pixelCount } from '../../core/models/geometry.js';
import { caveatSentences } from '../../core/provenance.js';
import { NPY_MAGIC } from '../frames/npy-reader.js';
import { conditionFields } from '../frames/provenance-text.js';
import { Spool } from '../io/spool.js';
import { FileSink } from './sink.js';

const PREFIX_LENGTH = 10;
const SHORTEST_HEADER = 320;
/** NumPy wants the data to start at a multiple of this. */
const ALIGNMENT = 64;

export class NpySink extends FileSink {
  private readonly floats = new Float32Array(pixelCount(this.context.recipe.info));
  /** A pipe cannot be rewound, so its frames wait until they are counted. */
  private readonly spool = this.file.seekable ? undefined : new Spool(tmpdir());
  protected override notes = conditionFields(this.context.provenance);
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
  private headerText(frames: number): string {
    const { recipe, provenance, options } = this.context;
    const { width, height } = orientedSize(recipe.info, options);
    const comment = [`unit ${recipe.unit}`, ...caveatSentences(provenance)].join('; ');
    return `{'descr': '<f4', 'fortran_order': False, 'shape': (${frames}, ${height}, ${width}), } # ${comment}`;
  }

  private header(): Buffer {
    // It has room for any frame count, which is filled in at the end.
    const longest = PREFIX_LENGTH + Buffer.byteLength(this.headerText(Number.MAX_SAFE_INTEGER)) + 1;
    const header = Buffer.alloc(Math.max(SHORTEST_HEADER, ALIGNMENT * Math.ceil(longest / ALIGNMENT)), ' ');
    header.set([...NPY_MAGIC, 1, 0]);
    header.writeUInt16LE(header.length - PREFIX_LENGTH, PREFIX_LENGTH - 2);
    header.write(this.headerText(this.frames), PREFIX_LENGTH);
    header.write('\n', header.length - 1);
    return header;
  }
}

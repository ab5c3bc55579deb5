import type { Recipe } from '../../core/engine/engine.js';
import type { FrameShaping, Product } from '../../core/engine/pipeline.js';
import { convertUnit, type Unit } from '../../core/engine/units.js';
import type { Warn } from '../../core/findings.js';
import type { Provenance } from '../../core/provenance.js';
import type { Range } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { round } from '../../core/text.js';
import { writeNotes } from '../frames/notes-file.js';
import type { OutputFile } from '../io/output-file.js';
import type { RunFiles } from '../io/run-files.js';
import type { PaletteName } from '../render/palette-names.js';

export interface SinkOptions extends FrameShaping {
  palette?: PaletteName;
  /** In the unit of the frames. */
  range?: Range;
  pngDepth?: 8 | 16;
  /** ArraySoft files get dK in place of the source's raw words. */
  arraySoftTemperatures?: boolean;
}

export interface SinkContext {
  path: string;
  recipe: Recipe;
  /** Of this output, and so with the flip and the rotation of this run. */
  provenance: Provenance;
  options: SinkOptions;
  files: RunFiles;
  warn: Warn;
}

export const DK_TOPIC = '/htpa/values_dk';

/** The range to set in a viewer for that topic, in whole dK. Digits and frames without a value have none. */
export function viewerRange({ min, max }: Range, unit: Unit): Range | undefined {
  if (unit === 'digits' || min > max) return undefined;
  // A summary has two decimals, and must give the same range as the file.
  const [low, high] = [min, max].map((value) => round(convertUnit(round(value, 2), unit, 'dK'), 3));
  return { min: Math.floor(low), max: Math.max(Math.ceil(high), Math.floor(low) + 1) };
}

/** One output of a run. */
export interface Sink {
  /** After a failure the sink still holds its earlier frames, whole. */
  write(product: Product): void;
  /** Returns the files. A run that is not `complete` replaces none. */
  finish(complete: boolean, task: Task): string[] | Promise<string[]>;
  discard(): void;
}

export abstract class FileSink implements Sink {
  protected readonly file: OutputFile;
  /** The part of the provenance that the format has no room for. */
  protected notes: string[] = [];

  constructor(
    protected readonly context: SinkContext,
    inPlace = false,
  ) {
    this.file = context.files.create(context.path, { inPlace });
  }

  abstract write(product: Product): void;

  finish(complete: boolean): string[] {
    const path = this.file.commit(complete);
    this.writeNotes(path);
    return [path];
  }

  protected writeNotes(path: string): void {
    if (this.file.seekable) writeNotes(path, this.notes, this.context.files, this.context.warn);
  }

  discard(): void {
    this.file.discard();
  }
}

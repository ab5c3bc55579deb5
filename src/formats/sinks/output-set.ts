import type { Recipe } from '../../core/engine/engine.js';
import { isUpright, netOrientation } from '../../core/engine/orientation.js';
import type { Product, Sampling } from '../../core/engine/pipeline.js';
import { asHtpaError, type HtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { provenanceOf, type Provenance } from '../../core/provenance.js';
import type { Task } from '../../core/task.js';
import type { RunFiles } from '../io/run-files.js';
import { openReadings, SINKS } from './open-sink.js';
import { isDrawn, keepsRawOnly, numberedFiles, type Output } from './output-plan.js';
import type { Sink, SinkOptions } from './sink.js';

export interface WriteJob {
  recipe: Recipe;
  outputs: Output[];
  options: SinkOptions & Sampling;
}

export interface Finished {
  /** A list of files for each output that was kept. */
  kept: { files: string[]; frames: number }[];
  removed: string[];
  error?: HtpaError;
}

/** A sensor's own words are never turned. All other values have the net orientation of their source and this run. */
export function writtenProvenance({ recipe: { info }, outputs, options }: WriteJob): Provenance {
  if (info.hasSensorWords && keepsRawOnly(outputs)) return info.provenance;
  return provenanceOf({ ...info.provenance, ...netOrientation(info.provenance, options) });
}

/** All the outputs of a run. One that fails does not take the others with it. */
export class OutputSet {
  private readonly entries: (Output & { sink: Sink; frames: number; failed?: boolean })[] = [];

  private constructor(private readonly warn: Warn) {}

  static async open({ outputs, recipe, options }: WriteJob, files: RunFiles, warn: Warn): Promise<OutputSet> {
    const [set, { regions }] = [new OutputSet(warn), options];
    try {
      for (const output of outputs) {
        const provenance = writtenProvenance({ recipe, outputs: [output], options });
        const context = { path: output.path, recipe, provenance, options, files, warn };
        const sink = await (regions ? openReadings(output.format, context, regions) : SINKS[output.format](context));
        set.entries.push({ ...output, frames: 0, sink });
      }
    } catch (error) {
      set.discard();
      throw error;
    }
    if (recipe.info.hasSensorWords && !isUpright(options) && outputs.some((output) => keepsRawOnly([output]))) {
      warn('not-turned', "Raw frames are kept in the sensor's order. Give --flip and --rotate when you convert them.");
    }
    // Drawing comes last, so that the data is safe before the slow part starts.
    set.entries.sort((a, b) => Number(isDrawn(a)) - Number(isDrawn(b)));
    return set;
  }

  /** Returns the error of an output that failed on this frame. That output takes no more. */
  write(product: Product): HtpaError | undefined {
    let failure: HtpaError | undefined;
    for (const entry of this.entries) {
      if (entry.failed) continue;
      try {
        entry.sink.write(product);
        entry.frames++;
      } catch (error) {
        entry.failed = true;
        failure ??= asHtpaError(error);
      }
    }
    return failure;
  }

  /** Keeps each output that has a frame and can be ended properly, and removes the rest. */
  async finish(complete: boolean, task: Task = {}): Promise<Finished> {
    const result: Finished = { kept: [], removed: [] };
    for (const { sink, path, format, frames } of this.entries.splice(0)) {
      try {
        if (frames > 0) {
          const files = await sink.finish(complete, task);
          result.kept.push({ files, frames });
          if (format === 'png' && complete && frames > 1 && numberedFiles(path).length > frames) {
            this.warn(
              'stale-images',
              `Numbered images of an earlier, longer run remain beside the new ones of ${path}.`,
            );
          }
          continue;
        }
      } catch (error) {
        result.error ??= asHtpaError(error);
      }
      sink.discard();
      if (path !== '-') result.removed.push(path);
    }
    return result;
  }

  discard(): void {
    for (const { sink } of this.entries.splice(0)) sink.discard();
  }
}

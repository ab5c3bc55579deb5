import type { Recipe } from '../engine/engine.js';
import { Pipeline } from '../engine/pipeline.js';
import type { Source } from '../engine/source.js';
import type { Totals } from '../engine/tally.js';
import { interruptedError } from '../errors.js';
import type { Warn } from '../findings.js';
import type { Task } from '../task.js';
import type { Output } from './sinks/output-plan.js';
import { OutputSet } from './sinks/output-set.js';
import type { SinkOptions } from './sinks/sink.js';

export interface Written extends Totals {
  files: string[];
}

export interface WriteJob {
  recipe: Recipe;
  outputs: Output[];
  options: SinkOptions;
}

/** Writes stored frames out. The input is still there after a failure, so the outputs are all or nothing. */
export async function convertFrames(
  source: Source,
  { recipe, outputs, options }: WriteJob,
  warn: Warn,
  task: Task,
): Promise<Written> {
  const pipeline = new Pipeline(recipe, options, warn);
  const set = await OutputSet.open(outputs, recipe, options, warn);
  try {
    for await (const product of pipeline.run(source, task)) {
      const failure = set.write(product);
      if (failure) throw failure;
    }
  } catch (error) {
    set.discard();
    throw task.signal?.aborted ? interruptedError('The unfinished outputs were removed.') : error;
  }
  const { kept, error } = await set.finish(true, task);
  const files = kept.flatMap((output) => output.files);
  if (error) throw files.length > 0 ? error.adding(`These were written: ${files.join(', ')}.`) : error;
  return { ...pipeline.tally.totals(), files };
}

import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { Smoother } from '../../core/engine/smoother.js';
import type { Warn } from '../../core/findings.js';
import { unusedPath } from '../../formats/io/folders.js';
import { RunFiles } from '../../formats/io/run-files.js';
import { OutputSet } from '../../formats/sinks/output-set.js';
import type { SinkOptions } from '../../formats/sinks/sink.js';
import { generatedName } from '../../session/file-names.js';

/** Saves one finished frame in the working folder, as a picture and as numbers. It replaces no file. */
export async function saveSnapshot(frame: Frame, recipe: Recipe, options: SinkOptions, warn: Warn): Promise<string[]> {
  const name = generatedName(recipe.info, `frame${frame.index}`);
  const outputs = (['png', 'csv'] as const).map((format) => ({ path: unusedPath(`${name}.${format}`), format }));
  const set = await OutputSet.open({ recipe, outputs, options }, new RunFiles(), warn);
  // Neither format holds readings, so empty ones will do.
  const { readings } = new Smoother(recipe.info);
  const failure = set.write({ frame: { ...frame, index: 0 }, place: frame.index, readings });
  const { kept, error = failure } = await set.finish(true);
  if (error) throw error;
  return kept.flatMap(({ files }) => files);
}

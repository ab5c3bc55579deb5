import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import type { Source, SourceFrame } from '../../core/engine/source.js';

/** It runs while the sensor converts its next block, so it must be brief. The frame is valid until it returns. */
export type OnFrame = (frame: Frame, recipe: Recipe) => void;

/** The same source, whose frames someone also sees as they pass. Warnings are left to whoever takes them. */
export function watching(source: Source, recipe: Recipe, onFrame: OnFrame): Source {
  const pipeline = new Pipeline(recipe, {}, () => undefined);
  async function* frames(): AsyncGenerator<SourceFrame> {
    for await (const frame of source.frames()) {
      const product = pipeline.push(frame);
      if (product) onFrame(product.frame, recipe);
      yield frame;
    }
  }
  return { ...source, frames };
}

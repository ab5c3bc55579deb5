import type { Verdict } from '../../core/findings.js';
import type { Point } from '../../core/models/geometry.js';
import type { Provenance } from '../../core/provenance.js';
import { conclude } from '../../session/run.js';
import { withRecipe, type SourceOptions } from '../../session/sources.js';
import { explainSource, type Explanation } from './explain-source.js';

export interface Explained extends Explanation, Point, Provenance, Verdict {
  model: string | null;
  deviceId: number | null;
  frame: number;
}

/** Every step of one pixel's calculation. */
export function explain({ x, y }: Point, options: SourceOptions & { frame?: number }): Promise<Explained> {
  const { frame = 0 } = options;
  return withRecipe(options, async (source, recipe, run) => {
    const { model, deviceId, provenance } = recipe.info;
    const explanation = await explainSource(source, recipe, { x, y }, frame, run);
    return conclude(run, {
      model: model?.name ?? null,
      deviceId: deviceId ?? null,
      ...provenance,
      frame,
      x,
      y,
      ...explanation,
    });
  });
}

import type { Verdict } from '../../core/findings.js';
import type { Point } from '../../core/models/geometry.js';
import type { Provenance } from '../../core/provenance.js';
import type { OptionValues } from '../../session/options/option.js';
import { pick, SOURCE_OPTIONS } from '../../session/options/sets.js';
import { conclude, startJob } from '../../session/run.js';
import { withRecipe } from '../../session/sources.js';
import { explainSource, type Explanation } from './explain-source.js';

export const EXPLAIN_OPTIONS = { ...pick('frame'), ...SOURCE_OPTIONS };

export interface Explained extends Explanation, Point, Provenance, Verdict {
  model: string | null;
  deviceId: number | null;
  frame: number;
}

/** Every step of one pixel's calculation. */
export function explain({ x, y }: Point, given: OptionValues<typeof EXPLAIN_OPTIONS>): Promise<Explained> {
  const { options, run } = startJob(EXPLAIN_OPTIONS, given);
  const { frame = 0 } = options;
  return withRecipe(options, run, async (source, recipe) => {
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

import { Pipeline } from '../../src/core/engine/pipeline.js';
import { planckTable } from '../../src/hw/sim/planck-table.js';
import { sceneDk } from '../../src/hw/sim/scene.js';
import { openLiveSource, quiet, simulated, take } from './sim.js';

export async function takeFrames(name, count, options = {}, request = {}) {
  const sim = simulated(name, options);
  const source = await openLiveSource(sim.device, request);
  return { ...sim, source, ...(await take(source, count)) };
}

/** How far each frame's still right-hand side is from the scene, at worst, in dK. */
export function errorsOf({ source, frames, model }) {
  const pipeline = new Pipeline(
    { info: { ...source.info, table: planckTable() }, stage: 'temperature', unit: 'dK' },
    {},
    quiet,
  );
  return frames.map((frame) => {
    const { pixels } = pipeline.push(frame).frame;
    const still = (i) => i % model.width > 0.6 * model.width;
    return Math.max(
      ...pixels.map((dK, i) =>
        still(i) ? Math.abs(dK - sceneDk(model, i % model.width, Math.floor(i / model.width), 0)) : 0,
      ),
    );
  });
}

// Waiting for the operator, who answers through the caller or with the start button.
import { Pipeline } from '../../core/engine/pipeline.js';
import type { Panel } from '../../hw/panel.js';
import type { OnFrame } from '../../session/live/watching.js';
import { startRun } from '../../session/run.js';
import { withRecipe } from '../../session/sources.js';
import type { BenchOptions } from '../test/options.js';
import { promptOf, type Step } from '../test/steps.js';
import { optionsOfStep } from '../test/test-unit.js';
import type { StationOptions } from './options.js';

const START = { name: 'start', prompt: 'Ready to test.' };

/** Shows what the sensor sees until the abort, for aiming and focusing. */
async function preview(
  options: BenchOptions & { input?: string },
  onFrame: OnFrame,
  signal: AbortSignal,
): Promise<void> {
  const run = startRun({ signal });
  try {
    await withRecipe(options, run, async (source, recipe) => {
      for await (const { frame } of new Pipeline(recipe, {}, run.warn).run(source, run)) onFrame(frame, recipe);
    });
  } catch {
    // The step opens the sensor anew, and reports whatever is wrong with it.
  }
}

/** Whether the operator has confirmed the step. The sensor is at rest again when this returns. */
export async function confirmStep(step: Step, options: StationOptions, panel: Panel): Promise<boolean> {
  const { onPrompt, onFrame, startGpio, sim } = options;
  if (step.name === undefined && startGpio === undefined) return true;
  const over = new AbortController();
  const { signal } = over;
  const stop = (): void => over.abort();
  options.signal?.addEventListener('abort', stop);
  const question = step.name === undefined ? START : { name: step.name, prompt: promptOf(step) };
  const answer = (async () =>
    onPrompt ? onPrompt({ ...question, signal }) : Boolean(sim) && startGpio === undefined)();
  // Until the start, the operator may still be seating the sensor.
  const shown = onFrame && step.name !== undefined && preview(optionsOfStep(step, options), onFrame, signal);
  try {
    if (startGpio === undefined) return await answer;
    const pressed = panel.pressed(signal);
    return await Promise.race([pressed, answer.then((isReady) => isReady || pressed)]);
  } finally {
    options.signal?.removeEventListener('abort', stop);
    stop();
    await shown;
  }
}

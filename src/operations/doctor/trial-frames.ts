import { lacksMarkedPixels, markedPixels } from '../../core/checks/wrong-table-mark.js';
import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { firstFrames, type Source, type SourceInfo } from '../../core/engine/source.js';
import { withUnit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { caveatSentences } from '../../core/provenance.js';
import { median, within } from '../../core/statistics.js';
import { count } from '../../core/text.js';
import type { Stream } from '../../hw/sensor.js';
import type { Run } from '../../session/run.js';

/** A quarter of a trial. */
const MOST_DROPPED = 4;
const OPERATING_AMBIENT_C = [-20, 85] as const;
const EVERYDAY_SCENE_C = [-40, 400] as const;

function judgeDrops(cure: string, frames: number, dropped: number, warn: Warn): void {
  if (dropped === 0) return;
  const message = `${dropped} of ${frames + dropped} frames had to be dropped.`;
  if (dropped > MOST_DROPPED) throw htpaError('dropped-frames', message, cure);
  warn('dropped-frames', `${message} ${cure}`);
}

/** The pixels under a kit's mark have been warned of, and are no fault of the sensor. */
function withoutValue(info: SourceInfo, values: Float64Array): number {
  return values.filter(Number.isNaN).length - (lacksMarkedPixels(info, values) ? markedPixels(info).length : 0);
}

/** Takes some frames and describes them. A hot object in a part of the scene is only a warning. */
export async function judgeFrames(
  source: Source,
  recipe: Recipe,
  trial: Stream['trial'],
  { warn, signal }: Run,
): Promise<string> {
  const pipeline = new Pipeline(recipe, {}, warn);
  let [typical, valueless, pixels] = [NaN, 0, 0];
  for await (const { frame } of pipeline.run(firstFrames(source, trial.frames), { signal }))
    [typical, valueless, pixels] = [median(frame.pixels), withoutValue(recipe.info, frame.pixels), frame.pixels.length];
  const { frames, droppedFrames, ambient, min, max } = pipeline.tally.totals();
  const show = (value: number | null): string => withUnit(value ?? NaN, recipe.unit);
  const summary = `${count(frames, 'frame')}, ${show(min)} to ${show(max)} at an ambient of ${withUnit(ambient ?? NaN, 'C')}`;
  const fault = [
    !within(ambient ?? NaN, OPERATING_AMBIENT_C) && 'the ambient is outside the operating range',
    2 * valueless > pixels && `${valueless} pixels have no value`,
    min === max && 'all pixels are the same',
    recipe.unit === 'C' && !within(typical, EVERYDAY_SCENE_C) && `half of the scene is beyond ${show(typical)}`,
  ].find(Boolean);
  const check = 'check for 3.3 V at its pins, remove saved trims ("htpa config show"), and try a lower --speed.';
  if (fault) {
    throw htpaError(
      'implausible-frame',
      `The frame is not plausible: ${fault} (${summary}).`,
      `Point the sensor at the room, ${check}`,
    );
  }
  if (valueless > 0) {
    const message = `There is no value for ${count(valueless, 'pixel')}. Something very hot or cold in view does that.`;
    warn('no-value', `${message} If there is none, ${check}`);
  }
  judgeDrops(trial.cure, frames, droppedFrames, warn);
  return [summary, ...caveatSentences({ ...recipe.info.provenance, simulated: false })].join('; ');
}

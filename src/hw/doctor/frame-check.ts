import type { Recipe } from '../../core/engine/engine.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { firstFrames, type Source } from '../../core/engine/source.js';
import { withUnit } from '../../core/engine/units.js';
import { deviceError, EXIT, HtpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { median, within } from '../../core/statistics.js';
import type { Task } from '../../core/task.js';
import { count } from '../../core/text.js';
import { LATE_HOST_CURE } from '../module/module-device.js';

/** Enough to meet a link or a host that fails now and then, and two samples of the offsets. */
export const DOCTOR_FRAMES = 12;
const MOST_DROPPED_SHARE = 0.25;
const OPERATING_AMBIENT_C = [-20, 85] as const;
const EVERYDAY_SCENE_C = [-40, 400] as const;
const ARRAY_DROP_CURE = 'Look for a loose contact, shorten the wires, steady the supply, or lower --speed.';

function judgeDrops(source: Source, frames: number, dropped: number, warn: Warn): void {
  if (dropped === 0) return;
  const message = `${dropped} of ${frames + dropped} frames had to be dropped.`;
  const cure = source.info.model?.kind === 'module' ? LATE_HOST_CURE : ARRAY_DROP_CURE;
  if (dropped > MOST_DROPPED_SHARE * (frames + dropped)) throw deviceError('dropped-frames', message, cure);
  warn('dropped-frames', `${message} ${cure}`);
}

/** Takes some frames and describes them. A hot object in a part of the scene is only a warning. */
export async function judgeFrames(
  source: Source,
  recipe: Recipe,
  wanted: number,
  warn: Warn,
  task: Task,
): Promise<string> {
  const pipeline = new Pipeline(recipe, {}, warn);
  let [typical, valueless, pixels] = [NaN, 0, 0];
  for await (const { frame } of pipeline.run(firstFrames(source, wanted), { signal: task.signal }))
    [typical, valueless, pixels] = [
      median(frame.pixels),
      frame.pixels.filter(Number.isNaN).length,
      frame.pixels.length,
    ];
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
    throw new HtpaError({
      code: 'implausible-frame',
      message: `The frame is not plausible: ${fault} (${summary}).`,
      hint: `Point the sensor at the room, ${check}`,
      exitCode: EXIT.failed,
    });
  }
  if (valueless > 0) {
    const message = `There is no value for ${count(valueless, 'pixel')}. Something very hot or cold in view does that.`;
    warn('no-value', `${message} If there is none, ${check}`);
  }
  judgeDrops(source, frames, droppedFrames, warn);
  return summary;
}

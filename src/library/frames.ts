import { DEFAULT_TEST_FRAMES, validateLimits, type Limits } from '../core/checks/limits.js';
import { testUnit, type TestResult } from '../core/checks/unit-test.js';
import type { Caveats } from '../core/engine/caveats.js';
import type { Recipe } from '../core/engine/engine.js';
import type { Frame } from '../core/engine/frame.js';
import { Pipeline } from '../core/engine/pipeline.js';
import { firstFrames, type Source, type Stage } from '../core/engine/source.js';
import type { Unit } from '../core/engine/units.js';
import { usageError } from '../core/errors.js';
import type { Finding, Warn } from '../core/findings.js';

export interface FramesInfo extends Caveats {
  model?: string;
  deviceId?: number;
  width: number;
  height: number;
  stage: Stage;
  unit: Unit;
}

/** An open sensor or file. A file can be gone through once; a sensor any number of times. */
export interface Frames extends AsyncIterable<Frame> {
  readonly info: FramesInfo;
  /** The calibration memory, where there is one. */
  readonly memory?: Uint8Array;
  /** Grows as the work goes on. */
  readonly warnings: Finding[];
  /** At most `count` frames. A sensor's are endless otherwise. Each frame is the caller's to keep. */
  frames(count?: number): AsyncIterable<Frame>;
  /** What `htpa test` does, without the record. */
  test(limits: Limits): Promise<TestResult>;
  /** Puts a sensor to sleep and frees the bus. */
  close(): void;
}

export function framesOf(source: Source, recipe: Recipe, warnings: Finding[], warn: Warn): Frames {
  const { model, deviceId, width, height, caveats, memory, live, name } = recipe.info;
  let usable = true;
  const take = (): Source => {
    if (!usable)
      throw usageError('used-up', `The frames of ${name} have been read, or it was closed.`, 'Open it again.');
    usable = live;
    return source;
  };
  async function* frames(count = Infinity): AsyncGenerator<Frame> {
    if (count < 1) return;
    for await (const { frame, origin } of new Pipeline(recipe, {}, warn).run(firstFrames(take(), count))) {
      if (origin?.droppedBefore)
        warn('dropped-frames', `Bad frames were dropped before frame ${frame.index}: ${origin.droppedBefore}.`);
      yield { ...frame, pixels: frame.pixels.slice() };
    }
  }
  return {
    info: { model: model?.name, deviceId, width, height, stage: recipe.stage, unit: recipe.unit, ...caveats },
    memory: memory?.bytes,
    warnings,
    frames,
    [Symbol.asyncIterator]: () => frames(),
    async test(limits) {
      const valid = validateLimits('the call', limits);
      return testUnit(take(), recipe, { ...valid, frames: valid.frames ?? (live ? DEFAULT_TEST_FRAMES : undefined) });
    },
    close() {
      usable = false;
      source.close();
    },
  };
}

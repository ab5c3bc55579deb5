// Frames one at a time, for scripts.
import type { Frame } from '../../core/engine/frame.js';
import { Pipeline } from '../../core/engine/pipeline.js';
import { firstFrames, type Source, type Stage } from '../../core/engine/source.js';
import type { Unit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import type { Provenance } from '../../core/provenance.js';
import {
  FILE_OPTIONS,
  SENSOR_OPTIONS,
  type FileOptions,
  type FrameOptions,
  type SensorOptions,
} from '../../session/options/sets.js';
import { prepareRecipe } from '../../session/recipe.js';
import { startJob, type Run } from '../../session/run.js';
import { closeOnError, openFileSource, openSensorSource } from '../../session/sources.js';
import { judgeUnit, type TestResult } from '../test/judge-unit.js';
import { DEFAULT_TEST_FRAMES, validateLimits, type Limits } from '../test/limits.js';

export interface FramesInfo extends Provenance {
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
  /** Judges the next frames as `testUnit` does, but saves no record. */
  test(limits: Limits): Promise<TestResult>;
  /** Puts a sensor to sleep and frees the bus. */
  close(): void;
}

function framesOf(source: Source, options: FrameOptions, run: Run): Frames {
  const recipe = closeOnError(source, () => prepareRecipe(source.info, options, run));
  const { model, deviceId, width, height, provenance, memory, live, name } = recipe.info;
  let usable = true;
  const take = (): Source => {
    if (!usable)
      throw htpaError('used-up', `The frames of ${name} have been read, or it was closed.`, 'Open it again.');
    usable = live;
    return source;
  };
  async function* frames(count = Infinity): AsyncGenerator<Frame> {
    if (count < 1) return;
    for await (const { frame, origin } of new Pipeline(recipe, {}, run.warn).run(firstFrames(take(), count), run)) {
      if (origin?.droppedBefore)
        run.warn('dropped-frames', `Bad frames were dropped before frame ${frame.index}: ${origin.droppedBefore}.`);
      yield { ...frame, pixels: frame.pixels.slice() };
    }
  }
  return {
    info: { model: model?.name, deviceId, width, height, stage: recipe.stage, unit: recipe.unit, ...provenance },
    memory: memory?.bytes,
    warnings: run.warnings,
    frames,
    [Symbol.asyncIterator]: () => frames(),
    async test(limits) {
      const valid = validateLimits('the call', limits);
      return judgeUnit(
        take(),
        recipe,
        { ...valid, frames: valid.frames ?? (live ? DEFAULT_TEST_FRAMES : undefined) },
        run,
      );
    },
    close() {
      usable = false;
      source.close();
    },
  };
}

/** Connects to a sensor, or with `sim` to the simulator, and reads its calibration. Saved settings are not read. */
export async function openSensor(given: SensorOptions): Promise<Frames> {
  const { options, run } = startJob(SENSOR_OPTIONS, given);
  return framesOf(await openSensorSource(options, run), options, run);
}

/** Opens any file that `htpa convert` reads. */
export function openFile(path: string, given: FileOptions = {}): Frames {
  const { options, run } = startJob(FILE_OPTIONS, given, path);
  return framesOf(openFileSource(path, options, run), options, run);
}

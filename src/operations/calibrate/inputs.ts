import { sameBytes } from '../../core/bytes.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { differsThroughout } from '../../core/calibration/same-sensor.js';
import { findBadPixels } from '../../core/checks/image/bad-pixels.js';
import type { BadPixel } from '../../core/checks/image/defects.js';
import { differences } from '../../core/checks/memory-difference.js';
import type { Recipe } from '../../core/engine/engine.js';
import type { Source, SourceInfo, Stage } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import type { Rectangle } from '../../core/models/geometry.js';
import type { Memory } from '../../core/models/model.js';
import { conditionSentences, invalidSentences } from '../../core/provenance.js';
import { namesPipe } from '../../formats/io/pipes.js';
import { rawArrayOf, withMemory } from '../../session/calibration-match.js';
import type { FileOptions } from '../../session/options/sets.js';
import { prepareRecipe } from '../../session/recipe.js';
import type { Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import { maskable } from './masking.js';
import { meanImageOf, type MeanImage } from './mean-image.js';
import { refusal } from './refusal.js';

/** Opens the recordings that a calibration is made from, and makes sure that they are of one sensor. */
export class CalibrationInputs {
  /** The file whose memory is being corrected. */
  origin = '';
  private original?: Memory;

  constructor(
    private readonly options: FileOptions & { select?: string; flat?: string },
    private readonly run: Run,
  ) {}

  /** The calibration and the table to start from. */
  start(file: string): Promise<Recipe> {
    this.origin = this.options.calibration ?? file;
    return this.withFrames(file, undefined, 'temperature', (_, recipe) => {
      this.original = recipe.info.memory;
      return Promise.resolve(recipe);
    });
  }

  average(
    file: string,
    memory: Memory,
    region: Rectangle,
    stage: Stage = 'temperature',
  ): Promise<MeanImage & { info: SourceInfo }> {
    const { select } = this.options;
    return this.withFrames(file, memory, stage, async (source, recipe) => ({
      ...(await meanImageOf(source, recipe, region, { select }, this.run)),
      info: recipe.info,
    }));
  }

  async mask(file: string, memory: Memory): Promise<BadPixel[]> {
    const { run } = this;
    const found = await this.withFrames(file, memory, 'temperature', (source, recipe) =>
      findBadPixels(source, recipe, run.warn, run),
    );
    if (found.blindSpot)
      throw refusal(
        'few-frames',
        `${file} does not show all bad pixels. ${found.blindSpot}`,
        'Capture 32 frames of a still, even scene.',
      );
    const pixels = maskable(found);
    if (pixels.length < found.badPixels.length && this.options.flat === undefined)
      run.warn('not-masked', `${file} has stripes or steps, which are not masked. --flat evens those out.`);
    return pixels;
  }

  private compareMemories({ name, memory }: SourceInfo): void {
    const { original, origin, options, run } = this;
    if (!memory || !original || options.calibration !== undefined || sameBytes(memory.bytes, original.bytes)) return;
    const [theirs, ours] = [deviceIdOf(memory), deviceIdOf(original)];
    if (theirs !== ours || differsThroughout(original, memory.bytes))
      throw refusal(
        'wrong-calibration',
        `${origin} is from sensor ${ours ?? 'unknown'}, and ${name} from ${theirs === ours ? 'another with that ID' : `sensor ${theirs ?? 'unknown'}`}.`,
        'Calibrate one sensor at a time, with frames that it took.',
      );
    const fields = differences(original.model, original.bytes, memory.bytes).map((change) => change.name);
    run.warn(
      'memories-differ',
      `${origin} and ${name} hold different memories (${fields.join(', ')}). The result starts from that of ${origin}; --calibration names another.`,
    );
  }

  private withFrames<Result>(
    file: string,
    memory: Memory | undefined,
    stage: Stage,
    use: (source: Source, recipe: Recipe) => Promise<Result>,
  ): Promise<Result> {
    const { options, run } = this;
    if (file === '-' || namesPipe(file))
      throw htpaError(
        'usage',
        `${file} is a pipe, and calibrate reads its frames several times.`,
        'Save them in a file.',
      );
    return withSource(
      { ...options, input: file, calibration: memory ? undefined : options.calibration },
      run,
      (source) => {
        if (!rawArrayOf(source.info))
          throw htpaError(
            'wrong-stage',
            `${file} holds no raw frames of a bare array, and only those show what a new calibration would give.`,
            'Capture into a .mcap.',
          );
        this.compareMemories(source.info);
        const info = memory ? withMemory(source.info, memory, this.origin, {}, run) : source.info;
        // At the compensated stage, remembered temperatures would be warned of as having no effect.
        const quiet = stage === 'compensated' ? { ...run, warn: (): void => undefined } : run;
        const recipe = prepareRecipe(info, { ...options, stage, unit: 'C' }, quiet);
        const conditions = conditionSentences(recipe.info.provenance);
        if (conditions.length > 0)
          run.warn(
            'conditions',
            `${file} is taken with: ${conditions.join('; ')}. The result is right only if that is.`,
          );
        const invalid = invalidSentences(recipe.info.provenance);
        if (invalid.length > 0)
          throw refusal(
            'invalid-frames',
            `${file} is marked ${invalid.join('; ')}.`,
            'Capture again with the calibrated trims and the right table.',
          );
        return use(source, recipe);
      },
    );
  }
}

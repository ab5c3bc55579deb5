import { readDeadPixels, type DeadPixel } from '../../core/calibration/dead-pixels.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../../core/calibration/revision.js';
import { defectFindings, findBadPixels, type Search } from '../../core/checks/image/bad-pixels.js';
import type { BadPixel, Defect } from '../../core/checks/image/defects.js';
import { checkMask, deadChannels, type DeadChannel } from '../../core/checks/mask.js';
import { EXIT } from '../../core/codes.js';
import { inSensorOrder, type Stage } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { finding, verdictOf, type Finding, type Verdict } from '../../core/findings.js';
import { asArray, maxDeadPixels, type Memory } from '../../core/models/model.js';
import { caveatSentences } from '../../core/provenance.js';
import { sensorTitle } from '../../core/text.js';
import { withMemory } from '../../session/calibration-match.js';
import { dumpOf, identityOf, memoryOf, type Identity, type MemoryInput } from '../../session/dumps.js';
import { claimPicture } from '../../session/file-names.js';
import type { OptionValues } from '../../session/options/option.js';
import { oneOutput, pick } from '../../session/options/sets.js';
import { FALL_BACK_TO_DIGITS, prepareRecipe } from '../../session/recipe.js';
import { conclude, startJob, startRun, type Run } from '../../session/run.js';
import { withSource } from '../../session/sources.js';
import { loadDump, MEMORY_OPTIONS } from './memory.js';

export const MASK_OPTIONS = {
  ...pick('capture', 'table', 'savedTable', 'inputUnit'),
  output: { ...oneOutput('Draw a map of the dead pixels as a PNG.'), aliases: ['png'] },
  ...MEMORY_OPTIONS,
};
export type MaskOptions = OptionValues<typeof MASK_OPTIONS>;

export interface Searched {
  file: string;
  frames: number;
  /** Compensated digits, where there was no table. */
  stage: Stage;
  /** False for finished values, which may have been flipped or rotated without a record of it. */
  isInSensorOrder: boolean;
  lookedFor: string[];
  /** What could not be looked for, and why. */
  blindSpot?: string;
}

export interface MaskReport extends Identity, Verdict {
  maxDeadPixels: number;
  deadPixels: DeadPixel[];
  deadChannels: DeadChannel[];
  /** With a capture. */
  searched?: Searched;
  badPixels?: BadPixel[];
  defects?: Defect[];
}

const MOST_PIXEL_FINDINGS = 100;
const FOUND_IN_ONE_FRAME = ['outliers', 'stripes', 'clusters', 'steps'];

function search(
  input: string,
  memory: Memory,
  { table, savedTable, inputUnit }: MaskOptions,
  run: Run,
): Promise<Search & { searched: Searched }> {
  return withSource({ input, inputUnit }, run, async (stored) => {
    const source = inSensorOrder(stored);
    // A quarter turn hides the model, which tells where the blocks are.
    const model = source.info.model ?? (source === stored ? undefined : memory.model);
    const info = withMemory({ ...source.info, model }, memory, 'The memory', {}, run);
    const recipe = prepareRecipe(info, { table, savedTable, unit: 'K' }, run, FALL_BACK_TO_DIGITS);
    const found = await findBadPixels(source, recipe, run.warn, run);
    const { frames, overTime, blindSpot } = found;
    const lookedFor = [...(overTime ? ['stuck pixels', 'noisy pixels'] : []), ...FOUND_IN_ONE_FRAME];
    const { name: file, hasSensorWords: isInSensorOrder } = info;
    return { ...found, searched: { file, frames, stage: recipe.stage, isInSensorOrder, lookedFor, blindSpot } };
  });
}

function findingsOf({ defects, singles }: Search): Finding[] {
  const more = singles.length - MOST_PIXEL_FINDINGS;
  return [
    ...defectFindings(defects, 'error'),
    ...singles
      .slice(0, MOST_PIXEL_FINDINGS)
      .map(({ x, y, kind, detail }) =>
        finding('error', `${kind}-pixel`, `Pixel (${x},${y}) is not masked, but ${kind}: ${detail}.`),
      ),
    ...(more > 0 ? [finding('error', 'more-bad-pixels', `There are ${more} more; --json lists them all.`)] : []),
  ];
}

export async function inspectMask(given: MaskOptions): Promise<MaskReport> {
  const { options, run } = startJob(MASK_OPTIONS, given);
  claimPicture(options.output, run);
  const memory = memoryOf(await loadDump(options, run), run);
  const { model } = memory;
  if (isEarlyRevision(memory))
    throw htpaError('unsupported-revision', EARLY_REVISION_TEXT, 'It has no list of dead pixels.', EXIT.file);
  if (!asArray(model)) {
    const message = `The ${model.name} has no dead-pixel mask that the host can see.`;
    throw htpaError('not-for-module', message, '"htpa test" can find bad pixels in its frames.');
  }
  const [identity, deadPixels] = [identityOf(memory), readDeadPixels(memory)];
  const found = options.capture === undefined ? undefined : await search(options.capture, memory, options, run);
  const { badPixels, defects, searched } = found ?? {};
  if (options.output !== undefined) {
    const { maskMapPng } = await import('./calibration-maps.js');
    const title = sensorTitle(model.name, identity.deviceId);
    run.files.write(options.output, maskMapPng(model, title, deadPixels, badPixels ?? [], caveatSentences(identity)));
  }
  const lists = { deadPixels, deadChannels: deadChannels(model, deadPixels), searched, badPixels, defects };
  return conclude(run, { ...identity, maxDeadPixels: maxDeadPixels(model), ...lists }, [
    ...checkMask(memory),
    ...(found ? findingsOf(found) : []),
  ]);
}

/** As `htpa mask inspect`, for a memory that is at hand. A model without a mask passes. */
export function verifyMask(input: MemoryInput): Verdict {
  const run = startRun({});
  return verdictOf(checkMask(memoryOf(dumpOf(input, run), run)));
}

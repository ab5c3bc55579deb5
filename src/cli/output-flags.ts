import { Flags } from '@oclif/core';
import { FORMATS } from '../core/formats/sinks/output-plan.js';
import type { SinkOptions } from '../core/formats/sinks/sink.js';
import {
  choiceFlag,
  imageFlags,
  overwriteFlag,
  type FlagValues,
  type selectionFlags,
  type stageFlag,
} from './flags.js';

export const outputFlags = {
  output: Flags.string({
    char: 'o',
    helpValue: 'FILE',
    multiple: true,
    multipleNonGreedy: true,
    summary: `An output, in the format of its extension (.${FORMATS.join(', .')}); - is standard output. Repeat for several.`,
  }),
  format: choiceFlag(FORMATS, 'The format of -o -, of a folder, or of a name with no known extension.'),
  'png-depth': choiceFlag(
    ['8', '16'],
    '8: enlarged false colour with a scale. 16: grey, in dK, one pixel each.',
    'IMAGE',
  ),
  ...imageFlags,
  ...overwriteFlag,
};

export function sinkOptions(
  flags: FlagValues<typeof outputFlags & typeof selectionFlags & typeof stageFlag>,
): SinkOptions {
  const { overwrite, palette, range, flip, rotate, select, average } = flags;
  return {
    overwrite,
    palette,
    range,
    flip,
    rotate,
    select,
    average,
    pngDepth: flags['png-depth'] === '16' ? 16 : 8,
    arraySoftTemperatures: flags.stage === 'temperature',
  };
}

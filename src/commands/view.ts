import { isatty } from 'node:tty';
import chalk from 'chalk';
import { BaseCommand } from '../cli/base-command.js';
import { deviceFlags, frameFlags, imageFlags, inputFlags, optionalArg, parsedFlag, trimFlags } from '../cli/flags.js';
import { withSource } from '../cli/frame-input.js';
import type { Report } from '../cli/report.js';
import { Settings } from '../cli/settings/settings.js';
import { showFrames } from '../cli/terminal/show.js';
import { wholeNumber } from '../cli/values.js';
import { usageError } from '../core/errors.js';
import { DIGITS_WITHOUT_TABLE, prepareWithFallback } from '../core/formats/prepare.js';

export default class View extends BaseCommand {
  static override summary = 'Show a live false-colour image in the terminal.';
  static override description =
    'For aiming and focusing, over SSH too. It skips frames rather than slow the sensor. Without a table it shows compensated digits. Press q to quit.';
  static override examples = ['<%= config.bin %> view --sim'];
  static override args = { input: optionalArg('A file to play. Without it, the sensor.') };
  static override flags = {
    frames: parsedFlag(wholeNumber(1), 'N', 'Stop after this many frames.'),
    ...imageFlags,
    ...frameFlags,
    ...inputFlags,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(View);
    if (!isatty(1)) {
      throw usageError(
        'no-terminal',
        'view needs a terminal, and standard output is not one.',
        'Over SSH add -t. For a picture in a file, use "htpa capture --frames 1 -o image.png".',
      );
    }
    const { context } = this;
    return withSource(args.input, flags, new Settings(flags, context.warn), context, async (source, request) => {
      const recipe = prepareWithFallback(source.info, request, DIGITS_WITHOUT_TABLE, context.warn);
      const { palette, range, flip, rotate } = flags;
      // Terminals that admit to 16 colours, as tmux does, all have 256, and an image needs them.
      const colourLevel = process.env.NO_COLOR ? 0 : chalk.level === 1 ? 2 : chalk.level;
      const frames = await showFrames(
        source,
        { recipe, palette, range, flip, rotate, colourLevel },
        flags.frames,
        context,
      );
      return { json: { frames }, text: () => '' };
    });
  }
}

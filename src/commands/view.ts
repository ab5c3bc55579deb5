import { isatty } from 'node:tty';
import chalk from 'chalk';
import { BaseCommand } from '../cli/base-command.js';
import { deviceFlags, frameFlags, imageFlags, inputFlags, optionalArg, parsedFlag, trimFlags } from '../cli/flags.js';
import { sourceOptions } from '../cli/options.js';
import { withControls } from '../cli/terminal/controls.js';
import { showFrames } from '../cli/terminal/show.js';
import { wholeNumber } from '../cli/values.js';
import { usageError } from '../core/errors.js';
import type { Verdict } from '../core/findings.js';

export default class View extends BaseCommand<Verdict> {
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

  protected async perform(): Promise<Verdict> {
    const { args, flags } = await this.parse(View);
    if (!isatty(1)) {
      throw usageError(
        'no-terminal',
        'view needs a terminal, and standard output is not one.',
        'Over SSH add -t. For a picture in a file, use "htpa capture --frames 1 -o image.png".',
      );
    }
    const { palette, range, flip, rotate, frames } = flags;
    // Terminals that admit to 16 colours, as tmux does, all have 256, and an image needs them.
    const colourLevel = process.env.NO_COLOR ? 0 : chalk.level === 1 ? 2 : chalk.level;
    const look = { palette, range, flip, rotate, colourLevel } as const;
    const options = { ...sourceOptions(args.input, flags, this.warning), ...this.runOptions(flags), frames, look };
    return withControls((controls) => this.onFiles('showFrames', showFrames, { ...options, controls }));
  }

  protected present(): string {
    return '';
  }
}

import { isatty } from 'node:tty';
import chalk from 'chalk';
import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { withControls } from '../cli/terminal/controls.js';
import { printErr, printOut } from '../cli/print.js';
import { showFrames } from '../cli/terminal/show.js';
import { assertWebOptions, WEB_OPTIONS } from '../cli/web/options.js';
import { serveFrames } from '../cli/web/view-page.js';
import { htpaError } from '../core/errors.js';
import { filesText } from '../core/text.js';
import { VIEW_OPTIONS, type Shown } from '../operations/view/options.js';

export default class View extends BaseCommand<Shown> {
  static override summary = 'Show a live false-colour image in the terminal or a browser.';
  static override description =
    'For aiming and focusing, over SSH too. It skips frames rather than slow the sensor. Without a table it shows compensated digits. Space pauses, and the keys , and . step back and forward. The arrow keys move the spot meter, and c centres it. s saves the frame in the working folder, as a PNG and a CSV. q quits. --web shows a page instead, with a region and its trend.';
  static override examples = [
    'htpa view --model 120x84d-r2 --select-gpio 25',
    'htpa view scene.mcap',
    'htpa view --sim --web',
  ];
  static override args = { input: optionalArg('A file to play. Without it, the sensor.') };
  static override flags = flagsOf({ ...WEB_OPTIONS, ...VIEW_OPTIONS });

  protected async perform(): Promise<Shown> {
    const { args, flags } = await this.parse(View);
    const options = this.options(VIEW_OPTIONS, flags, args.input);
    const page = this.plainOptions(WEB_OPTIONS, flags);
    assertWebOptions(page);
    this.runsUntilStopped = true;
    if (page.web)
      return serveFrames(page, options, (address) => {
        this.clearProgress();
        (flags.json ? printErr : printOut)(`The image is at ${address}`);
      });
    if (!isatty(1)) {
      throw htpaError(
        'no-terminal',
        'view needs a terminal, and standard output is not one.',
        'Over SSH add -t, or add --web for a browser. For a picture in a file, use "htpa capture --frames 1 -o image.png".',
      );
    }
    // Terminals that admit to 16 colours, as tmux does, all have 256, and an image needs them.
    const colourLevel = process.env.NO_COLOR ? 0 : chalk.level === 1 ? 2 : chalk.level;
    return withControls((controls) => this.onFiles('showFrames', showFrames, controls, colourLevel, options));
  }

  protected present({ snapshots }: Shown): string {
    return snapshots.length > 0 ? `Saved ${filesText(snapshots)}.` : '';
  }
}

import { BaseCommand } from '../cli/base-command.js';
import {
  choiceFlag,
  deviceFlags,
  frameFlags,
  framesFlag,
  imageFlags,
  inputFlags,
  optionalArg,
  parsedFlag,
  repeatedFlag,
  selectionFlags,
  skipDamagedFlag,
  trimFlags,
} from '../cli/flags.js';
import { caveatText, facts, sections } from '../cli/layout.js';
import { sourceOptions } from '../cli/options.js';
import { conditionFacts } from '../core/provenance.js';
import { filesText, sensorTitle } from '../core/text.js';
import { measure, READING_FORMATS, type Measured } from '../operations/measure/measure.js';
import { perhapsNamed, point, rectangle, seconds } from '../session/options/parsers.js';
import type { Summary } from '../session/outputs.js';

export default class Measure extends BaseCommand<Measured> {
  static override summary = 'Log or plot the temperatures of regions and pixels.';
  static override description =
    'Gives a row for each frame and region, with its min, mean and max, the place of the max, and the ambient. With no --region or --pixel it measures the whole image. From a sensor it runs for --frames or --duration, or else until Ctrl-C, and writes each row at once.';
  static override examples = [
    'htpa measure scene.mcap --region plate=82,16,20,16 --pixel 60,40 -o readings.csv -o readings.png',
    'htpa measure --model 120x84d-r2 --select-gpio 25 --interval 1s --duration 2s -o log.csv',
  ];
  static override args = { input: optionalArg('A file that holds frames. Without it, the sensor.') };
  static override flags = {
    region: repeatedFlag('NAME=X,Y,W,H', 'A rectangle, by its top left pixel and its size. Repeat for several.'),
    pixel: repeatedFlag('[NAME=]X,Y', 'One pixel, from 0,0 at the top left. Repeat for several.'),
    output: repeatedFlag(
      'FILE',
      'A .csv, a .jsonl or a .png plot. Repeat for several. Default: CSV on standard output.',
      'o',
    ),
    format: choiceFlag(READING_FORMATS, 'The format of -o -, or of a name with no known extension.'),
    interval: parsedFlag(seconds, 'TIME', 'Measure one frame in each such time, such as 10s. Default: every frame.'),
    frames: framesFlag('How many frames to measure.'),
    duration: parsedFlag(seconds, 'TIME', 'How long to measure, such as 5m or 2d.'),
    flip: imageFlags.flip,
    rotate: imageFlags.rotate,
    ...frameFlags,
    ...inputFlags,
    ...selectionFlags,
    ...skipDamagedFlag,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async perform(): Promise<Measured> {
    const { args, flags } = await this.parse(Measure);
    const { output, format, interval, frames, duration, flip, rotate, select, average } = flags;
    this.stdoutIsData = output?.includes('-') ?? true;
    this.runsUntilStopped = (args.input ?? frames ?? duration) === undefined;
    return this.onFiles('measure', measure, {
      ...sourceOptions(args.input, flags, this.warning),
      ...{ output: output ?? '-', format, interval, frames, duration, flip, rotate, select, average },
      regions: flags.region?.map((text) => perhapsNamed(rectangle)(text, '--region')),
      pixels: flags.pixel?.map((text) => perhapsNamed(point)(text, '--pixel')),
      ...this.runOptions(flags),
    });
  }

  protected present(measured: Summary): string {
    const { model, deviceId, frames, droppedFrames, files } = measured;
    return sections(
      caveatText(measured),
      facts([
        ['Sensor', (model ?? deviceId) !== null && sensorTitle(model, deviceId)],
        ...conditionFacts(measured),
        ['Frames', `${frames} measured (${droppedFrames} dropped)`],
        ['Written', filesText(files)],
      ]),
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { sensorFacts } from '../cli/layout.js';
import { printable } from '../cli/print.js';
import { withUnit } from '../core/engine/units.js';
import { conditionFacts } from '../core/provenance.js';
import { filesText } from '../core/text.js';
import { measure, MEASURE_OPTIONS, type Measured } from '../operations/measure/measure.js';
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
  static override flags = flagsOf(MEASURE_OPTIONS);

  protected async perform(): Promise<Measured> {
    const { args, flags } = await this.parse(Measure);
    const options = this.options(MEASURE_OPTIONS, { output: ['-'], ...flags }, args.input);
    this.runsUntilStopped = (args.input ?? options.frames ?? options.duration) === undefined;
    return this.onFiles('measure', measure, options);
  }

  protected present(measured: Summary): string {
    const { frames, droppedFrames, files, regions = [], unit } = measured;
    const figures = regions.map(({ name, min, mean, max }): [string, string] => {
      const [least, usual, most] = [min, mean, max].map((value) => withUnit(value ?? NaN, unit));
      return [`Region ${printable(name)}`, `mean ${usual}, from ${least} to ${most}`];
    });
    return sensorFacts(measured, [
      ...conditionFacts(measured),
      ['Frames', `${frames} measured (${droppedFrames} dropped)`],
      ...figures,
      ['Written', filesText(files)],
    ]);
  }
}

import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import {
  calibrationFlags,
  overwriteFlag,
  parsedFlag,
  pathFlag,
  repeatedFlag,
  selectionFlags,
  settingFlags,
  tableFlags,
} from '../cli/flags.js';
import { boxed, caveatText, facts, sections } from '../cli/layout.js';
import { frameOptions } from '../cli/options.js';
import { Settings } from '../cli/settings/settings.js';
import { count, sensorTitle } from '../core/text.js';
import { calibrate, type Calibrated } from '../operations/calibrate/calibrate.js';
import { blackBody, rectangle } from '../session/options/parsers.js';

export default class Calibrate extends BaseCommand<Calibrated> {
  static override summary = 'Make a corrected calibration from stored frames.';
  static override description =
    'Writes a new memory image that uses only the sensor\'s own fields, and never touches a sensor. Use it with --calibration, or write it to an EEPROM with "htpa flash restore". A correction that would only look better is refused with exit 5.';
  static override examples = ['htpa calibrate --mask-from scene.mcap -o tuned.bin'];
  static override flags = {
    output: Flags.string({ char: 'o', required: true, helpValue: 'FILE', summary: 'The new memory image.' }),
    point: repeatedFlag('FILE=CELSIUS', 'Frames of a black body, to fit the gain and the offset. Repeat for several.'),
    region: parsedFlag(rectangle, 'X,Y,W,H', 'Where the black body is. The whole image by default.'),
    flat: pathFlag('Frames of a uniform scene near the ambient, to remove stripes.'),
    'mask-from': pathFlag('Frames to search for bad pixels, which are added to the list.'),
    plot: pathFlag('Draw the errors before and after as a PNG.'),
    calibration: calibrationFlags.calibration,
    select: selectionFlags.select,
    ...settingFlags(['table', 'emissivity', 'reflected', 'window-transmission', 'window-temperature'], 'FRAME'),
    'table-name': tableFlags['table-name'],
    ...overwriteFlag,
  };

  protected async perform(): Promise<Calibrated> {
    const { flags } = await this.parse(Calibrate);
    const { output, region, flat, plot, select, 'mask-from': maskFrom } = flags;
    const points = flags.point?.map((text) => blackBody(text, '--point'));
    this.stdoutIsData = [output, plot].includes('-');
    const frames = frameOptions(flags, new Settings(flags, this.warning));
    return calibrate({ ...frames, ...this.runOptions(flags), output, points, region, flat, maskFrom, plot, select });
  }

  protected present({
    model,
    deviceId,
    simulated,
    file,
    sha256,
    startedFrom,
    changes,
    points,
    flat,
    masked,
    plot,
  }: Calibrated): string {
    const kelvin = (value: number): string => `${value > 0 ? '+' : ''}${value.toFixed(2)} K`;
    const errors = [
      ...points.map((point) => [
        `${point.file} at ${point.expectC} °C`,
        kelvin(point.errorBeforeK),
        kelvin(point.errorAfterK),
      ]),
      ...(flat ? [[`${flat.file}, spread`, `${flat.beforeMk} mK`, `${flat.afterMk} mK`]] : []),
    ];
    const fields = changes.map(({ name, bytes, values }) => [
      name,
      ...(values ?? ['', `${count(bytes, 'byte')} changed`]),
    ]);
    return sections(
      caveatText({ simulated }),
      fields.length > 0 ? boxed(['Field', 'Before', 'After'], fields) : 'Nothing needed to change.',
      errors.length > 0 && boxed(['Error', 'Before', 'After'], errors),
      facts([
        ['Sensor', sensorTitle(model, deviceId)],
        ['Started from', startedFrom],
        ['Largest correction', flat && `${kelvin(flat.largest.correctionK)} at (${flat.largest.x},${flat.largest.y})`],
        ['Masked', masked.length > 0 && masked.map(({ x, y, kind }) => `(${x},${y}) ${kind}`).join(', ')],
        ['SHA-256', sha256],
        ['Written', [file, plot].filter(Boolean).join(', ')],
      ]),
      errors.length > 0 && 'These errors are of the frames that were fitted. Check the result on others.',
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { boxed, caveatText, facts, sections } from '../cli/layout.js';
import { count, sensorTitle } from '../core/text.js';
import { calibrate, CALIBRATE_OPTIONS, type Calibrated } from '../operations/calibrate/calibrate.js';

export default class Calibrate extends BaseCommand<Calibrated> {
  static override summary = 'Make a corrected calibration from stored frames.';
  static override description =
    'Writes a new memory image that uses only the sensor\'s own fields, and never touches a sensor. Use it with --calibration, or write it to an EEPROM with "htpa flash restore". A correction that would only look better is refused with exit 5.';
  static override examples = ['htpa calibrate --mask-from scene.mcap -o tuned.bin'];
  static override flags = flagsOf(CALIBRATE_OPTIONS);

  protected async perform(): Promise<Calibrated> {
    const { flags } = await this.parse(Calibrate);
    const options = this.options(CALIBRATE_OPTIONS, flags);
    return calibrate(options);
  }

  protected present(result: Calibrated): string {
    const { model, deviceId, simulated, file, sha256, startedFrom, changes, points, flat, masked, plot } = result;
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

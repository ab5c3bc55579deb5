import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, optionalArg } from '../../cli/flags.js';
import { caveatText, sections, verdictText } from '../../cli/layout.js';
import { sensorTitle } from '../../core/text.js';
import { VERIFY_OPTIONS, verifyMemoryOf, type MemoryVerdict } from '../../operations/memory/memory.js';

export default class FlashVerify extends BaseCommand<MemoryVerdict> {
  static override summary = 'Judge whether a calibration memory is whole.';
  static override description =
    'The memory has no checksum, so it is searched for erased fields and stretches, stuck bits, impossible values, trims out of range and a bad dead-pixel list.';
  static override examples = [
    'htpa flash verify cal.bin',
    'htpa flash verify --model 120x84d-r2 --select-gpio 25 --against cal.bin',
  ];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = flagsOf(VERIFY_OPTIONS);

  protected async perform(): Promise<MemoryVerdict> {
    const { args, flags } = await this.parse(FlashVerify);
    return verifyMemoryOf(this.options(VERIFY_OPTIONS, flags, args.file));
  }

  protected present({ model, deviceId, simulated, findings }: MemoryVerdict): string {
    return sections(caveatText({ simulated }), model !== null && sensorTitle(model, deviceId), verdictText(findings));
  }
}

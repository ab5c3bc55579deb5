import { BaseCommand } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { boxed } from '../cli/layout.js';
import { FAMILY_NAMES } from '../core/models/kits.js';
import { discover, DISCOVER_OPTIONS, type Discovery } from '../operations/discover/discover.js';

export default class Discover extends BaseCommand<Discovery> {
  static override summary = "List Heimann's kits on the network.";
  static override description =
    'Calls on every network of this computer. If no kit answers it exits with 4. A search takes the stream of a shield away from other programs for a moment.';
  static override examples = ['htpa discover --to 192.168.4.1'];
  static override flags = flagsOf(DISCOVER_OPTIONS);

  protected async perform(): Promise<Discovery> {
    const { flags } = await this.parse(Discover);
    return discover(this.options(DISCOVER_OPTIONS, flags));
  }

  protected present({ kits }: Discovery): string {
    const rows = kits.map(({ address, model, arrayType, deviceId, firmware }) => [
      address,
      model ?? `array type ${arrayType}`,
      deviceId ?? '',
      FAMILY_NAMES[firmware],
    ]);
    return kits.length > 0 ? boxed(['Address', 'Model', 'Device ID', 'Firmware'], rows) : '';
  }
}

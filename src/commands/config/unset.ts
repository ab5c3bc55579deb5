import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, requiredArg } from '../../cli/flags.js';
import { printable } from '../../cli/print.js';
import { removeSettings } from '../../cli/settings/saving.js';
import { pick } from '../../session/options/sets.js';

type Removed = ReturnType<typeof removeSettings>;

export default class ConfigUnset extends BaseCommand<Removed> {
  static override summary = 'Remove saved settings.';
  static override examples = ['htpa config unset model select-gpio'];
  static override strict = false;
  static override args = { key: requiredArg('The settings to remove.') };
  static override flags = flagsOf(pick('local'));

  protected async perform(): Promise<Removed> {
    const { argv, flags } = await this.parse(ConfigUnset);
    return removeSettings(argv as string[], flags.local === true, this.warning);
  }

  protected present({ file, removed }: Removed): string {
    return removed.length > 0 ? printable(`Removed ${removed.join(', ')} from ${file}.`) : '';
  }
}

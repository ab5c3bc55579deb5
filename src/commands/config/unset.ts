import { BaseCommand } from '../../cli/base-command.js';
import { requiredArg } from '../../cli/flags.js';
import { printable, type Report } from '../../cli/report.js';
import { settingKey } from '../../cli/settings/assignments.js';
import { localFlag, savedSettings } from '../../cli/settings/saved-settings.js';
import { writeSettingsFile } from '../../core/formats/settings-file.js';

export default class ConfigUnset extends BaseCommand {
  static override summary = 'Remove saved settings.';
  static override examples = ['<%= config.bin %> config unset model select-gpio'];
  static override strict = false;
  static override args = { key: requiredArg('The settings to remove.') };
  static override flags = localFlag;

  protected async execute(): Promise<Report> {
    const { argv, flags } = await this.parse(ConfigUnset);
    const { file, stored } = savedSettings(flags.local, this.warning);
    const keys = (argv as string[]).map((word) => (Object.hasOwn(stored, word) ? word : settingKey(word)));
    const removed = keys.filter((key) => Object.hasOwn(stored, key));
    for (const key of keys) {
      if (!removed.includes(key))
        this.warning('not-set', `${key} is not set in ${file}. "htpa config show" says where it comes from.`);
    }
    if (removed.length > 0)
      writeSettingsFile(file, Object.fromEntries(Object.entries(stored).filter(([key]) => !removed.includes(key))));
    return {
      json: { file, removed },
      text: () => (removed.length > 0 ? printable(`Removed ${removed.join(', ')} from ${file}.`) : ''),
    };
  }
}

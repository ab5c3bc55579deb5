import { BaseCommand } from '../../cli/base-command.js';
import { settingFlags } from '../../cli/flags.js';
import type { Report } from '../../cli/report.js';
import { SETTING_KEYS, SETTINGS } from '../../cli/settings/definitions.js';
import { LOCAL_FILE, Settings, userFile } from '../../cli/settings/settings.js';
import { sections, table } from '../../cli/tables.js';

export default class ConfigShow extends BaseCommand {
  static override summary = 'Show each setting and where it comes from.';
  static override description =
    'A setting comes from its flag, then its HTPA_* variable, then ./htpa.json, then your own settings file.';
  static override examples = ['<%= config.bin %> config show'];
  static override flags = settingFlags(SETTING_KEYS);

  protected async execute(): Promise<Report> {
    const { flags } = await this.parse(ConfigShow);
    const settings = new Settings(flags, this.warning);
    const entries = SETTING_KEYS.map(
      (key) => [key, { value: settings.get(key) ?? null, source: settings.sourceOf(key) ?? 'default' }] as const,
    );
    const rows = entries.map(([key, { value, source }]) => [key, value ?? SETTINGS[key].usual ?? 'not set', source]);
    return {
      json: { settings: Object.fromEntries(entries), files: { local: LOCAL_FILE, user: userFile() } },
      text: () => sections(table(['Setting', 'Value', 'Source'], rows), `Your settings file is ${userFile()}.`),
    };
  }
}

import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf } from '../../cli/flags.js';
import { boxed, sections } from '../../cli/layout.js';
import { LOCAL_FILE, SETTING_KEYS, SETTINGS, Settings, userFile } from '../../cli/settings/settings.js';

interface Shown {
  settings: Record<string, { value: string | number | null; source: string }>;
  files: { local: string; user: string };
}

export default class ConfigShow extends BaseCommand<Shown> {
  static override summary = 'Show each setting and where it comes from.';
  static override description =
    'A setting comes from its flag, then its HTPA_* variable, then ./htpa.json, then your own settings file.';
  static override examples = ['htpa config show'];
  static override flags = flagsOf(SETTINGS);

  protected async perform(): Promise<Shown> {
    const settings = new Settings((await this.parse(ConfigShow)).flags, this.warning);
    const entries = SETTING_KEYS.map(
      (key) => [key, { value: settings.get(key) ?? null, source: settings.sourceOf(key) ?? 'default' }] as const,
    );
    return { settings: Object.fromEntries(entries), files: { local: LOCAL_FILE, user: userFile() } };
  }

  protected present({ settings, files }: Shown): string {
    const rows = SETTING_KEYS.map((key) => [
      key,
      settings[key].value ?? SETTINGS[key].default ?? 'not set',
      settings[key].source,
    ]);
    return sections(boxed(['Setting', 'Value', 'Source'], rows), `Your settings file is ${files.user}.`);
  }
}

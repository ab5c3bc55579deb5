import { flagsOf, optionalArg } from '../../cli/flags.js';
import { facts, sections } from '../../cli/layout.js';
import { trimsFrom } from '../../cli/options.js';
import { saveSettings, valuesToSave } from '../../cli/settings/saving.js';
import { SETTINGS } from '../../cli/settings/settings.js';
import { WriteCommand, writtenText } from '../../cli/write-command.js';
import { htpaError } from '../../core/errors.js';
import { namedTrims } from '../../core/models/trims.js';
import { storeTrims, WRITE_OPTIONS, type WriteReport } from '../../operations/memory/write-memory.js';
import { pick } from '../../session/options/sets.js';

type Saved = ReturnType<typeof saveSettings>;

export default class ConfigSet extends WriteCommand<Saved | WriteReport> {
  static override summary = 'Save bench settings and trims.';
  static override description =
    'The trim registers are volatile, so saved trims are applied at each capture. With --store the trims go into the user-trim bytes of the sensor instead, for "capture --trims user". "htpa config show" lists the keys.';
  static override examples = [
    'htpa config set --model 120x84d-r2 --select-gpio 25',
    'htpa config set unit=C station=bench-1',
    'htpa config set mbit=11 --store --yes --model 120x84d-r0 --select-gpio 25',
  ];
  static override strict = false;
  static override args = { assignment: optionalArg('KEY=VALUE. A setting can be given as its flag instead.') };
  static override flags = flagsOf({ ...pick('local', 'store', 'yes'), ...SETTINGS, ...WRITE_OPTIONS });

  protected async perform(): Promise<Saved | WriteReport> {
    const { argv, flags } = await this.parse(ConfigSet);
    const values = valuesToSave(argv as string[], flags, this.warning);
    if (!flags.store) return saveSettings(values, flags, this.warning);
    const trims = trimsFrom((name) => values[name]);
    if (namedTrims(trims).length === Object.keys(values).length)
      return storeTrims(trims, this.writeOptions(WRITE_OPTIONS, flags));
    throw htpaError(
      'usage',
      'Only trims can be stored in the sensor.',
      'Save the other settings in a command without --store.',
    );
  }

  protected present(result: Saved | WriteReport): string {
    return 'set' in result
      ? sections(facts(Object.entries(result.set)), `Saved in ${result.file}.`)
      : writtenText(result);
  }
}

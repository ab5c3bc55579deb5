import { Flags, type Interfaces } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { deviceOptions, trimsFrom } from '../../cli/device.js';
import { deviceFlags, requiredArg, writeFlags } from '../../cli/flags.js';
import { guardedWrite } from '../../cli/guarded-write.js';
import type { Report } from '../../cli/report.js';
import { parseAssignments } from '../../cli/settings/assignments.js';
import type { SettingKey, SettingValues } from '../../cli/settings/definitions.js';
import { localFlag, savedSettings } from '../../cli/settings/saved-settings.js';
import { Settings } from '../../cli/settings/settings.js';
import { facts, sections } from '../../cli/tables.js';
import { usageError } from '../../core/errors.js';
import { writeSettingsFile } from '../../core/formats/settings-file.js';
import { findModel } from '../../core/models/catalog.js';
import { assertTrimsFit, namedTrims } from '../../core/models/trims.js';
import { assertWritableModel, planTrimStore } from '../../hw/memory/write-plan.js';
import { namedModel, speedFor } from '../../hw/open-device.js';

type SetFlags = Interfaces.InferredFlags<typeof ConfigSet.flags>;

export default class ConfigSet extends BaseCommand {
  static override summary = 'Save bench settings and trims.';
  static override description =
    'The trim registers are volatile, so saved trims are applied at each capture. With --store the trims go into the user-trim bytes of the sensor instead, for "capture --trims user". "htpa config show" lists the keys.';
  static override examples = [
    '<%= config.bin %> config set model=120x84d-r2 select-gpio=25',
    '<%= config.bin %> config set mbit=11 --store --yes --sim --model 120x84d-r0',
  ];
  static override strict = false;
  static override args = { assignment: requiredArg('KEY=VALUE') };
  static override flags = {
    ...localFlag,
    store: Flags.boolean({ summary: "Write the trims into the sensor's memory, after a backup." }),
    ...writeFlags,
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { argv, flags } = await this.parse(ConfigSet);
    const values = parseAssignments(argv as string[]);
    return flags.store ? this.store(values, flags) : this.save(values, flags);
  }

  private store(values: SettingValues, flags: SetFlags): Promise<Report> {
    const trims = trimsFrom((name) => values[name]);
    if (namedTrims(trims).length < Object.keys(values).length) {
      throw usageError(
        'usage',
        'Only trims can be stored in the sensor.',
        'Save the other settings in a command without --store.',
      );
    }
    const options = deviceOptions(flags, new Settings(flags, this.warning));
    const model = namedModel(options);
    assertWritableModel(model);
    assertTrimsFit(model, trims);
    return guardedWrite(options, flags, this.context, (device) => planTrimStore(device, trims, this.context.task));
  }

  private save(values: SettingValues, flags: SetFlags): Report {
    const { file, stored } = savedSettings(flags.local, this.warning);
    const settings = new Settings(flags, this.warning);
    const trims = trimsFrom((name) => values[name] ?? (values.model === undefined ? undefined : settings.get(name)));
    const hasTrims = namedTrims(trims).length > 0;
    const modelName = hasTrims || values.speed !== undefined ? (values.model ?? settings.get('model')) : undefined;
    if (modelName !== undefined) {
      assertTrimsFit(findModel(modelName), trims);
      speedFor(findModel(modelName), values.speed);
    } else if (hasTrims)
      this.warning('no-model', 'No model is set, so the trims will be checked against it at the next capture.');
    if (hasTrims)
      this.warning(
        'saved-trims',
        'Saved trims apply to every capture. Where they differ from the calibration, temperatures are invalid.',
      );
    writeSettingsFile(file, { ...stored, ...values });
    const after = new Settings({}, this.warning);
    for (const key of Object.keys(values) as SettingKey[]) {
      const source = after.sourceOf(key);
      if (source !== file) this.warning('shadowed', `${key} is saved, but ${source} comes first.`);
    }
    return { json: { file, set: values }, text: () => sections(facts(Object.entries(values)), `Saved in ${file}.`) };
  }
}

import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { deviceOptions } from '../../cli/device.js';
import { deviceFlags, requiredArg, writeFlags } from '../../cli/flags.js';
import { guardedWrite } from '../../cli/guarded-write.js';
import type { Report } from '../../cli/report.js';
import { Settings } from '../../cli/settings/settings.js';
import { identifyMemory, identifyModel } from '../../core/calibration/identify.js';
import { checkMemory } from '../../core/checks/memory.js';
import { unsafeError } from '../../core/errors.js';
import { errorsIn, summarise } from '../../core/findings.js';
import { readDump } from '../../core/formats/dumps/dump-file.js';
import { assertWritableModel, planRestore } from '../../hw/memory/write-plan.js';
import { namedModel } from '../../hw/open-device.js';

export default class FlashRestore extends BaseCommand {
  static override summary = 'Write a dump back to its own sensor.';
  static override description =
    'Only to the sensor with the same ID, or to a blank one. It shows the change, saves a backup, writes what differs and verifies the whole memory. An HS flash and the module are never written.';
  static override examples = ['<%= config.bin %> flash restore cal.bin --model 120x84d-r0 --select-gpio 25 --yes'];
  static override args = { file: requiredArg('The dump; - is standard input.') };
  static override flags = {
    ...writeFlags,
    full: Flags.boolean({
      summary: 'Write what the dump holds beyond the calibration too, as from "flash dump --full".',
    }),
    'allow-unverified': Flags.boolean({ summary: 'Write a dump that fails "flash verify".' }),
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(FlashRestore);
    const options = deviceOptions(flags, new Settings(flags, this.warning));
    const named = namedModel(options);
    assertWritableModel(named);
    const { name, bytes, model } = readDump(args.file);
    const memory = identifyMemory(name, bytes, model ?? identifyModel(bytes) ?? named, this.warning);
    const faults = errorsIn(checkMemory(memory));
    if (faults.length > 0 && !flags['allow-unverified']) {
      throw unsafeError(
        'unverified-dump',
        `${name} fails verification, so it was not written. ${summarise(faults)}`,
        'If it really is what the sensor held, add --allow-unverified.',
      );
    }
    const dump = flags.full ? { ...memory, bytes: bytes.subarray(0, memory.model.chipSize) } : memory;
    return guardedWrite(options, flags, this.context, (device) => planRestore(device, dump, this.context.task));
  }
}

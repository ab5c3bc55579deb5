import { Flags } from '@oclif/core';
import { deviceFlags, requiredArg, writeFlags } from '../../cli/flags.js';
import { WriteCommand, writtenText } from '../../cli/write-command.js';
import { restoreMemory, type WriteReport } from '../../operations/memory/write-memory.js';

export default class FlashRestore extends WriteCommand<WriteReport> {
  static override summary = 'Write a dump back to its own sensor.';
  static override description =
    'Only to the sensor with the same ID, or to a blank one. It shows the change, saves a backup, writes what differs and verifies the whole memory. An HS flash and the module are never written.';
  static override examples = ['htpa flash restore cal-32x32d.bin --model 32x32d --i2c /dev/i2c-1 --yes'];
  static override args = { file: requiredArg('The dump; - is standard input.') };
  static override flags = {
    ...writeFlags,
    full: Flags.boolean({
      summary: 'Write what the dump holds beyond the calibration too, as from "flash dump --full".',
    }),
    'allow-unverified': Flags.boolean({ summary: 'Write a dump that fails "flash verify".' }),
    'allow-damaged-id': Flags.boolean({
      summary: "Write to a sensor whose ID differs in one byte, if its per-pixel data is the dump's.",
    }),
    ...deviceFlags,
  };

  protected async perform(): Promise<WriteReport> {
    const { args, flags } = await this.parse(FlashRestore);
    return restoreMemory(args.file, {
      ...this.writeOptions(flags),
      full: flags.full,
      allowUnverified: flags['allow-unverified'],
      allowDamagedId: flags['allow-damaged-id'],
    });
  }

  protected present(report: WriteReport): string {
    return writtenText(report);
  }
}

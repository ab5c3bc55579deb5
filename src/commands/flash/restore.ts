import { flagsOf, requiredArg } from '../../cli/flags.js';
import { WriteCommand, writtenText } from '../../cli/write-command.js';
import { RESTORE_OPTIONS, restoreMemory, type WriteReport } from '../../operations/memory/write-memory.js';
import { pick } from '../../session/options/sets.js';

export default class FlashRestore extends WriteCommand<WriteReport> {
  static override summary = 'Write a dump back to its own sensor.';
  static override description =
    'Only to the sensor with the same ID, or to a blank one. It shows the change, saves a backup, writes what differs and verifies the whole memory. An HS flash and the module are never written.';
  static override examples = ['htpa flash restore cal-32x32d.bin --model 32x32d --i2c /dev/i2c-1 --yes'];
  static override args = { file: requiredArg('The dump; - is standard input.') };
  static override flags = flagsOf({ ...pick('yes'), ...RESTORE_OPTIONS });

  protected async perform(): Promise<WriteReport> {
    const { args, flags } = await this.parse(FlashRestore);
    return restoreMemory(args.file, this.writeOptions(RESTORE_OPTIONS, flags));
  }

  protected present(report: WriteReport): string {
    return writtenText(report);
  }
}

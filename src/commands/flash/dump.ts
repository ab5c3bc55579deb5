import { isatty } from 'node:tty';
import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf } from '../../cli/flags.js';
import { sensorFacts } from '../../cli/layout.js';
import { htpaError } from '../../core/errors.js';
import { SAVE_DUMP_OPTIONS, saveDump, type SavedDump } from '../../operations/memory/memory.js';
import { oneOutput } from '../../session/options/sets.js';

const COMMAND_OPTIONS = {
  output: oneOutput('Where to write. Standard output by default, unless that is a terminal.'),
  ...SAVE_DUMP_OPTIONS,
};

export default class FlashDump extends BaseCommand<SavedDump> {
  static override summary = "Save the sensor's calibration memory.";
  static override description =
    'Reads until two passes agree, and writes nothing if they do not. Keep the dump somewhere safe: the calibration cannot be had again.';
  static override examples = [
    'htpa flash dump --model 120x84d-r2 --select-gpio 25 -o cal.bin',
    'htpa flash dump --model 32x32d --i2c /dev/i2c-1 -o cal-32x32d.bin',
  ];
  static override flags = flagsOf(COMMAND_OPTIONS);

  protected async perform(): Promise<SavedDump> {
    const { flags } = await this.parse(FlashDump);
    const { output = '-', ...options } = this.options(COMMAND_OPTIONS, flags);
    if (output === '-' && isatty(1))
      throw htpaError('usage', 'A dump is binary, and standard output is a terminal.', 'Add -o FILE.');
    this.stdoutIsData = output === '-';
    return saveDump(output, options);
  }

  protected present(dump: SavedDump): string {
    return sensorFacts(dump, [
      ['Written', `${dump.size} bytes to ${dump.file}`],
      ['SHA-256', dump.sha256],
    ]);
  }
}

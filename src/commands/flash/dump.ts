import { isatty } from 'node:tty';
import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { deviceOptions, withDevice } from '../../cli/device.js';
import { deviceFlags } from '../../cli/flags.js';
import type { Report } from '../../cli/report.js';
import { Settings } from '../../cli/settings/settings.js';
import { caveatText, facts, sections } from '../../cli/tables.js';
import { sha256 } from '../../core/bytes.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { checkMemory } from '../../core/checks/memory.js';
import { usageError } from '../../core/errors.js';
import { errorsIn, summarise } from '../../core/findings.js';
import { assertWritable, writeWholeFile } from '../../core/formats/io/output-file.js';
import { sensorTitle } from '../../core/text.js';

export default class FlashDump extends BaseCommand {
  static override summary = "Save the sensor's calibration memory.";
  static override description =
    'Reads until two passes agree, and writes nothing if they do not. Keep the dump: it is the only copy of the calibration.';
  static override examples = ['<%= config.bin %> flash dump --sim -o cal.bin'];
  static override flags = {
    output: Flags.string({
      char: 'o',
      helpValue: 'FILE',
      summary: 'Where to write. Standard output by default, unless that is a terminal.',
    }),
    full: Flags.boolean({ summary: 'The whole chip, where that is larger than the calibration.' }),
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { flags } = await this.parse(FlashDump);
    const { output = '-', overwrite } = flags;
    if (output === '-' && isatty(1))
      throw usageError('usage', 'A dump is binary, and standard output is a terminal.', 'Add -o FILE.');
    assertWritable(output, overwrite);
    const { context } = this;
    return withDevice(deviceOptions(flags, new Settings(flags, context.warn)), context, async (device) => {
      const { model, simulated } = device;
      const bytes = await device.readMemory(flags.full ? model.chipSize : model.dumpSize, context.task);
      const file = writeWholeFile(output, bytes, { overwrite, durable: true });
      this.stdoutIsData = output === '-';
      const faults = errorsIn(checkMemory({ model, bytes }));
      if (faults.length > 0)
        context.warn('bad-calibration', `The dump is faithful, but the memory has faults. ${summarise(faults)}`);
      const [deviceId, hash] = [deviceIdOf({ model, bytes }), sha256(bytes)];
      return {
        json: { model: model.name, deviceId: deviceId ?? null, simulated, size: bytes.length, sha256: hash, file },
        text: () =>
          sections(
            caveatText({ simulated }),
            facts([
              ['Sensor', sensorTitle(model.name, deviceId)],
              ['Written', `${bytes.length} bytes to ${file}`],
              ['SHA-256', hash],
            ]),
          ),
      };
    });
  }
}

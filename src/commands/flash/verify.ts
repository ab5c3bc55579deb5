import { BaseCommand } from '../../cli/base-command.js';
import { deviceFlags, optionalArg, pathFlag } from '../../cli/flags.js';
import { readDumpOrSensor } from '../../cli/memory-input.js';
import type { Report } from '../../cli/report.js';
import { caveatText, sections, verdictText } from '../../cli/tables.js';
import { deviceIdOf } from '../../core/calibration/calibration.js';
import { HEADER_SIZE } from '../../core/calibration/layout.js';
import { isSimulatedMemory } from '../../core/calibration/simulated-label.js';
import { checkAgainst } from '../../core/checks/memory-difference.js';
import { checkImage } from '../../core/checks/memory.js';
import { readDump } from '../../core/formats/dumps/dump-file.js';
import { sensorTitle } from '../../core/text.js';

export default class FlashVerify extends BaseCommand {
  static override summary = 'Judge whether a calibration memory is whole.';
  static override description =
    'The memory has no checksum, so it is searched for erased fields and stretches, stuck bits, impossible values, trims out of range and a bad dead-pixel list.';
  static override examples = [
    '<%= config.bin %> flash verify cal.bin',
    '<%= config.bin %> flash verify --sim --against cal.bin',
  ];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = {
    against: pathFlag('Another dump, which must be the same. Differences are listed by field.'),
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(FlashVerify);
    const other = flags.against === undefined ? undefined : readDump(flags.against);
    const dump = await readDumpOrSensor(args.file, flags, () => this.context);
    const { memory, findings } = checkImage(dump.bytes, dump.model);
    const against = other && checkAgainst(memory ?? dump, other);
    findings.push(...(against?.findings ?? []));
    const deviceId = memory && memory.bytes.length >= HEADER_SIZE ? deviceIdOf(memory) : undefined;
    const simulated = isSimulatedMemory(dump.bytes);
    return {
      json: {
        model: memory?.model.name ?? null,
        deviceId: deviceId ?? null,
        simulated,
        differences: against?.differences,
      },
      findings,
      text: () =>
        sections(caveatText({ simulated }), memory && sensorTitle(memory.model.name, deviceId), verdictText(findings)),
    };
  }
}

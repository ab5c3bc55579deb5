import { join } from 'node:path';
import { Flags } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { deviceFlags, optionalArg } from '../../cli/flags.js';
import { readDumpOrSensor } from '../../cli/memory-input.js';
import type { Report } from '../../cli/report.js';
import { caveatText, facts, sections, table } from '../../cli/tables.js';
import { sha256 } from '../../core/bytes.js';
import { deviceIdOf, type Memory } from '../../core/calibration/calibration.js';
import { describeHeader, type FieldDescription } from '../../core/calibration/describe.js';
import { identifyMemory } from '../../core/calibration/identify.js';
import { isSimulatedMemory } from '../../core/calibration/simulated-label.js';
import { caveatSentences } from '../../core/engine/caveats.js';
import { usageError } from '../../core/errors.js';
import { makeFolder } from '../../core/formats/io/folders.js';
import { assertWritable, writeWholeFile } from '../../core/formats/io/output-file.js';
import { hex, sensorTitle } from '../../core/text.js';

function valueText({ value, type }: FieldDescription): string {
  if (Array.isArray(value)) return value.map((byte) => hex(byte, 2).slice(2)).join(' ');
  return String(type === 'f32' ? Number(value.toPrecision(8)) : value);
}

async function writeMaps({ model, bytes }: Memory, folder: string, overwrite: boolean): Promise<string[]> {
  if (model.kind === 'module') {
    throw usageError(
      'not-for-module',
      `The ${model.name} has no calibration arrays that are documented.`,
      'Leave --maps out.',
    );
  }
  const { calibrationMapPngs } = await import('../../core/formats/images/calibration-maps.js');
  const alerts = caveatSentences({ simulated: isSimulatedMemory(bytes) });
  makeFolder(folder);
  const maps = calibrationMapPngs(model, bytes, alerts).map(([name, png]) => ({
    path: join(folder, `${name}.png`),
    png,
  }));
  for (const { path } of maps) assertWritable(path, overwrite);
  return maps.map(({ path, png }) => writeWholeFile(path, png, { overwrite }));
}

export default class FlashInfo extends BaseCommand {
  static override summary = 'Decode the header of a calibration memory.';
  static override description = "A file's layout comes from its size and array type; --model overrides that.";
  static override examples = ['<%= config.bin %> flash info cal.bin --maps maps'];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = {
    maps: Flags.string({ helpValue: 'FOLDER', summary: 'Draw each calibration array as a PNG in this folder.' }),
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(FlashInfo);
    const dump = await readDumpOrSensor(args.file, flags, () => this.context);
    const memory = identifyMemory(dump.name, dump.bytes, dump.model, this.warning);
    const { model, bytes } = memory;
    const fields = describeHeader(memory);
    const maps = flags.maps === undefined ? undefined : await writeMaps(memory, flags.maps, flags.overwrite);
    const [deviceId, hash, simulated] = [deviceIdOf(memory), sha256(bytes), isSimulatedMemory(bytes)];
    const tableNumber = fields.find(({ key }) => key === 'tableNumber')?.value;
    const padding = dump.bytes.length > bytes.length ? `, the start of ${dump.bytes.length}` : '';
    const rows = fields.map((field) => [hex(field.address), field.name, valueText(field), field.meaning]);
    return {
      json: {
        model: model.name,
        deviceId: deviceId ?? null,
        tableNumber,
        simulated,
        size: bytes.length,
        sha256: hash,
        fields,
        maps,
      },
      text: () =>
        sections(
          caveatText({ simulated }),
          facts([
            ['Sensor', sensorTitle(model.name, deviceId)],
            ['Size', `${bytes.length} bytes${padding}`],
            ['SHA-256', hash],
            ['Maps', maps?.join(', ')],
          ]),
          table(['Address', 'Field', 'Value', 'Meaning'], rows),
        ),
    };
  }
}

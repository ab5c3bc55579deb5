import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, optionalArg } from '../../cli/flags.js';
import { boxed, sections, sensorFacts } from '../../cli/layout.js';
import { hex } from '../../core/text.js';
import type { FieldDescription } from '../../operations/memory/describe.js';
import { DESCRIBE_OPTIONS, describeMemory, type MemoryDescription } from '../../operations/memory/memory.js';

function valueText({ value, type }: FieldDescription): string {
  if (Array.isArray(value)) return value.map((byte) => hex(byte, 2).slice(2)).join(' ');
  return String(type === 'f32' ? Number(value.toPrecision(8)) : value);
}

export default class FlashInfo extends BaseCommand<MemoryDescription> {
  static override summary = 'Decode the header of a calibration memory.';
  static override description = "A file's layout comes from its size and array type; --model overrides that.";
  static override examples = ['htpa flash info cal.bin --maps maps'];
  static override args = { file: optionalArg('A dump or a capture; - is standard input. Without it, the sensor.') };
  static override flags = flagsOf(DESCRIBE_OPTIONS);

  protected async perform(): Promise<MemoryDescription> {
    const { args, flags } = await this.parse(FlashInfo);
    return describeMemory(this.options(DESCRIBE_OPTIONS, flags, args.file));
  }

  protected present(memory: MemoryDescription): string {
    const { size, inputSize, sha256, maps, fields } = memory;
    const rows = fields.map((field) => [hex(field.address), field.name, valueText(field), field.meaning]);
    return sections(
      sensorFacts(memory, [
        ['Size', `${size} bytes${inputSize > size ? `, the start of ${inputSize}` : ''}`],
        ['SHA-256', sha256],
        ['Maps', maps?.join(', ')],
      ]),
      boxed(['Address', 'Field', 'Value', 'Meaning'], rows),
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { boxed, caveatText, sections } from '../cli/layout.js';
import type { Step } from '../core/engine/arithmetic.js';
import { withUnit } from '../core/engine/units.js';
import { sensorTitle } from '../core/text.js';
import { explain, EXPLAIN_OPTIONS, type Explained } from '../operations/explain/explain.js';
import { pick } from '../session/options/sets.js';

const COMMAND_OPTIONS = { ...pick('pixel'), ...EXPLAIN_OPTIONS };

function stepCells({ name, formula, inputs, result, unit }: Step): string[] {
  const values = Object.entries(inputs).map(([input, value]) => `  ${input} = ${Number(value.toPrecision(9))}`);
  return [
    name,
    [formula, ...values].join('\n'),
    Number.isNaN(result) ? 'no value' : `${result.toFixed(2)} ${unit}`.trim(),
  ];
}

export default class Explain extends BaseCommand<Explained> {
  static override summary = "Show every step of one pixel's calculation.";
  static override description =
    "For checking your own firmware. Nothing is rounded between the steps, unless --arithmetic esp32 asks for the integers of Heimann's firmware.";
  static override examples = ['htpa explain scene.mcap --pixel 90,20 --frame 5'];
  static override args = { input: optionalArg('A file that holds frames. Without it, the sensor.') };
  static override flags = flagsOf(COMMAND_OPTIONS);

  protected async perform(): Promise<Explained> {
    const { args, flags } = await this.parse(Explain);
    const { pixel, ...options } = this.options(COMMAND_OPTIONS, flags, args.input);
    return this.onFiles('explain', explain, pixel, options);
  }

  protected present(explained: Explained): string {
    const { x, y, frame, model, deviceId, steps, value, unit } = explained;
    return sections(
      caveatText(explained),
      `Pixel (${x},${y}) of frame ${frame}, ${sensorTitle(model, deviceId)}`,
      boxed(['Step', 'Formula and inputs', 'Result'], steps.map(stepCells), true),
      `Result: ${withUnit(value, unit)}`,
    );
  }
}

import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, optionalArg } from '../cli/flags.js';
import { boxed, caveatText, sections } from '../cli/layout.js';
import type { Step } from '../core/engine/arithmetic.js';
import { withUnit } from '../core/engine/units.js';
import { sensorTitle } from '../core/text.js';
import { explain, EXPLAIN_OPTIONS, type Explained } from '../operations/explain/explain.js';
import { pick } from '../session/options/sets.js';

const COMMAND_OPTIONS = { ...pick('pixel'), ...EXPLAIN_OPTIONS };

function inputText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(9)));
}

function stepCells({ name, formula, inputs, result, unit }: Step): string[] {
  const values = Object.entries(inputs).map(([input, value]) => `  ${input} = ${inputText(value)}`);
  const figure = result.toFixed(Number.isInteger(result) ? 0 : 2);
  return [name, [formula, ...values].join('\n'), Number.isNaN(result) ? 'no value' : `${figure} ${unit}`.trim()];
}

/** Firmware counts in digits and dK. Degrees are whole only by chance, and keep their decimals. */
function resultText({ value, unit }: Explained): string {
  return Number.isInteger(value) && (unit === 'digits' || unit === 'dK') ? `${value} ${unit}` : withUnit(value, unit);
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
    const { x, y, frame, model, deviceId, steps } = explained;
    return sections(
      caveatText(explained),
      `Pixel (${x},${y}) of frame ${frame}, ${sensorTitle(model, deviceId)}`,
      boxed(['Step', 'Formula and inputs', 'Result'], steps.map(stepCells), true),
      `Result: ${resultText(explained)}`,
    );
  }
}

import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { deviceFlags, frameFlags, inputFlags, optionalArg, parsedFlag, trimFlags } from '../cli/flags.js';
import { withSource } from '../cli/frame-input.js';
import type { Report } from '../cli/report.js';
import { Settings } from '../cli/settings/settings.js';
import { caveatText, sections, table } from '../cli/tables.js';
import { pair, wholeNumber } from '../cli/values.js';
import { explainSource } from '../core/engine/explain-source.js';
import type { Step } from '../core/engine/explain.js';
import { withUnit } from '../core/engine/units.js';
import { DIGITS_WITHOUT_TABLE, prepareWithFallback } from '../core/formats/prepare.js';
import { sensorTitle } from '../core/text.js';

const parsePixel = pair('X,Y as two whole numbers, such as 30,8', (x, y) => Number.isInteger(x) && Number.isInteger(y));

function stepCells({ name, formula, inputs, result, unit }: Step): string[] {
  const values = Object.entries(inputs).map(([input, value]) => `  ${input} = ${Number(value.toPrecision(9))}`);
  return [
    name,
    [formula, ...values].join('\n'),
    Number.isNaN(result) ? 'no value' : `${result.toFixed(2)} ${unit}`.trim(),
  ];
}

export default class Explain extends BaseCommand {
  static override summary = "Show every step of one pixel's calculation.";
  static override description =
    'For checking your own firmware. Nothing is rounded between the steps; firmware that truncates differs by a few dK.';
  static override examples = ['<%= config.bin %> explain scene.mcap --pixel 90,20 --frame 5'];
  static override args = { input: optionalArg('A file that holds frames. Without it, the sensor.') };
  static override flags = {
    pixel: Flags.string({ required: true, helpValue: 'X,Y', summary: 'The column and row, from 0 at the top left.' }),
    frame: parsedFlag(wholeNumber(0), 'N', 'The frame, from 0. The first by default.'),
    ...frameFlags,
    ...inputFlags,
    ...deviceFlags,
    ...trimFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(Explain);
    const [x, y] = parsePixel(flags.pixel, '--pixel');
    const { frame = 0 } = flags;
    const { context } = this;
    return withSource(args.input, flags, new Settings(flags, context.warn), context, async (source, request) => {
      const recipe = prepareWithFallback(source.info, request, DIGITS_WITHOUT_TABLE, context.warn);
      const { model, deviceId, caveats } = recipe.info;
      const explanation = await explainSource(source, recipe, { x, y }, frame, context.task);
      return {
        json: { model: model?.name ?? null, deviceId: deviceId ?? null, ...caveats, frame, x, y, ...explanation },
        text: () =>
          sections(
            caveatText(caveats),
            `Pixel (${x},${y}) of frame ${frame}, ${sensorTitle(model?.name, deviceId)}`,
            table(['Step', 'Formula and inputs', 'Result'], explanation.steps.map(stepCells), true),
            `Result: ${withUnit(explanation.value, explanation.unit)}`,
          ),
      };
    });
  }
}

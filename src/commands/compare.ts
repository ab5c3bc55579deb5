import { BaseCommand } from '../cli/base-command.js';
import { flagsOf, requiredArg } from '../cli/flags.js';
import { alert, facts, sections, verdictText } from '../cli/layout.js';
import { conversion, UNIT_SYMBOLS, withUnit } from '../core/engine/units.js';
import { errorsIn } from '../core/findings.js';
import { compare, COMPARE_OPTIONS } from '../operations/compare/compare.js';
import { comparisonAlerts, placeText, type Compared } from '../operations/compare/comparison.js';

function comparisonText(comparison: Compared): string {
  const { frames, worst, unit, pixelsOverTolerance, pixelsCompared, inFileUnit, oneFrameGolden } = comparison;
  const { scale } = conversion(unit, inFileUnit.unit);
  // A difference of 1 K is one of 1 °C, and needs no second figure.
  const converted = (value: number): string =>
    scale === 1 ? '' : ` (${(value * scale).toFixed(4)} ${UNIT_SYMBOLS[inFileUnit.unit]})`;
  const amount = (value: number | null): string | false =>
    value !== null && `${value.toFixed(4)} ${unit}${converted(value)}`;
  const [a, b] = [inFileUnit.a, inFileUnit.b].map((value) => withUnit(value ?? NaN, inFileUnit.unit));
  return facts([
    ['Frames', oneFrameGolden ? `${frames.a} of A, each against the one frame of B` : `${frames.a} and ${frames.b}`],
    ['Worst', worst !== null && `${amount(worst.difference)} ${placeText(worst)}: ${a} against ${b}`],
    ['Mean', amount(comparison.meanDifference)],
    ['RMS', amount(comparison.rmsDifference)],
    ['Over tolerance', `${pixelsOverTolerance} of ${pixelsCompared} pixels, at ${comparison.tolerance} ${unit}`],
  ]);
}

export default class Compare extends BaseCommand<Compared> {
  static override summary = 'Compare two files that hold frames.';
  static override description =
    'Any two formats and units; differences are A − B. A different shape, frame count or set of pixels without a value fails. With --select, a B that has one frame is held against each chosen frame of A. A grid of numbers that does not say its unit gets the one that comes closest to the other side.';
  static override examples = ['htpa compare scene.mcap scene.csv --tolerance 0.01 --diff diff.png'];
  static override args = {
    a: requiredArg('A file that holds frames; - is standard input.'),
    b: requiredArg('Another, such as the golden.'),
  };
  static override flags = flagsOf(COMPARE_OPTIONS);

  protected async perform(): Promise<Compared> {
    const { args, flags } = await this.parse(Compare);
    return this.onFiles('compare', compare, args.a, args.b, this.options(COMPARE_OPTIONS, flags));
  }

  protected present(compared: Compared): string {
    const alerts = comparisonAlerts(compared).map(alert);
    return sections(...alerts, comparisonText(compared), verdictText(errorsIn(compared.findings)));
  }
}

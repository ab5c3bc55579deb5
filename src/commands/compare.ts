import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import {
  inputFlags,
  overwriteFlag,
  pathFlag,
  requiredArg,
  selectionFlags,
  settingFlags,
  stageFlag,
  tableFlags,
} from '../cli/flags.js';
import { frameRequest } from '../cli/frame-input.js';
import type { Report } from '../cli/report.js';
import { Settings } from '../cli/settings/settings.js';
import { caveatText, facts, sections, verdictText } from '../cli/tables.js';
import { tolerance } from '../cli/values.js';
import { placeText, type Comparison } from '../core/checks/comparison.js';
import { asHtpaError } from '../core/errors.js';
import { compareFiles } from '../core/formats/compare.js';
import { assertNotAnInput, assertWritable, writeWholeFile } from '../core/formats/io/output-file.js';
import { findModelIfNamed } from '../core/models/catalog.js';

function comparisonText(comparison: Comparison): string {
  const { frames, worst, unit, pixelsOverTolerance, pixelsCompared } = comparison;
  const amount = (value: number | null): string | false => value !== null && `${value.toFixed(4)} ${unit}`;
  return facts([
    ['Frames', `${frames.a} and ${frames.b}`],
    [
      'Worst',
      worst !== null &&
        `${amount(worst.difference)} ${placeText(worst)}: ${worst.a.toFixed(2)} against ${worst.b.toFixed(2)} ${unit}`,
    ],
    ['Mean', amount(comparison.meanDifference)],
    ['RMS', amount(comparison.rmsDifference)],
    ['Over tolerance', `${pixelsOverTolerance} of ${pixelsCompared} pixels, at ${comparison.tolerance} ${unit}`],
  ]);
}

export default class Compare extends BaseCommand {
  static override summary = 'Compare two files that hold frames.';
  static override description =
    'Any two formats and units; differences are A − B. A different shape, frame count or set of pixels without a value fails. A grid of numbers that does not say its unit gets the one that comes closest to the other side.';
  static override examples = ['<%= config.bin %> compare scene.mcap scene.csv --tolerance 0.01 --diff diff.png'];
  static override args = {
    a: requiredArg('A file that holds frames; - is standard input.'),
    b: requiredArg('Another.'),
  };
  static override flags = {
    tolerance: Flags.string({
      required: true,
      helpValue: 'K',
      summary: 'The largest difference that passes, in kelvin (or digits).',
    }),
    diff: Flags.string({
      char: 'o',
      aliases: ['output'],
      helpValue: 'FILE',
      summary: "Draw each pixel's largest difference as a PNG.",
    }),
    junit: pathFlag('Write the result as JUnit XML.'),
    ...overwriteFlag,
    ...tableFlags,
    ...stageFlag,
    ...inputFlags,
    'input-unit': { ...inputFlags['input-unit'], aliases: ['unit'] },
    ...selectionFlags,
    ...settingFlags(['model'], 'FRAME'),
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(Compare);
    const { warn, task } = this.context;
    for (const path of [flags.diff, flags.junit].filter((each) => each !== undefined)) {
      assertNotAnInput(path, [args.a, args.b]);
      assertWritable(path, flags.overwrite);
    }
    const request = {
      ...frameRequest(flags, new Settings(flags, warn), false),
      tolerance: tolerance(flags.tolerance, '--tolerance'),
      inputUnit: flags['input-unit'],
      model: findModelIfNamed(flags.model),
      select: flags.select,
      average: flags.average,
    };
    const reports =
      flags.diff === undefined && flags.junit === undefined
        ? undefined
        : await import('../core/formats/reports/comparison-reports.js');
    const compared = await compareFiles(args.a, args.b, request, warn, task).catch(asHtpaError);
    if (reports && flags.junit !== undefined)
      writeWholeFile(flags.junit, reports.comparisonJunit(args.a, args.b, compared), flags);
    if (compared instanceof Error) throw compared;
    const { comparison, simulated, map } = compared;
    if (reports && flags.diff !== undefined) {
      if (map) writeWholeFile(flags.diff, reports.differencePng(args.a, args.b, map, compared), flags);
      else warn('no-difference-image', `${flags.diff} was not drawn, since the shapes differ.`);
    }
    const { findings } = comparison;
    return {
      json: { a: args.a, b: args.b, simulated, ...comparison },
      findings,
      text: () => sections(caveatText({ simulated }), comparisonText(comparison), verdictText(findings)),
    };
  }
}

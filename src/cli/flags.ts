import { Args, Flags, type Interfaces } from '@oclif/core';
import { FLIPS, type Orientation } from '../core/engine/orientation.js';
import { parseSelection } from '../core/engine/selection.js';
import { STAGES } from '../core/engine/source.js';
import { TRIM_NAMES } from '../core/models/trims.js';
import { ARITHMETICS } from '../core/provenance.js';
import { PALETTES } from '../formats/render/palette-names.js';
import { EXTENSIONS, FORMATS } from '../formats/sinks/output-plan.js';
import { anyUnit, oneOf, range, wholeNumber, type Parser } from '../session/options/parsers.js';
import { SETTINGS, type SettingKey } from './settings/definitions.js';

type Flag<Value> = Interfaces.OptionFlag<Value | undefined>;

/** A flag whose text goes through one of our parsers. */
export function parsedFlag<Value>(
  parser: Parser<Value>,
  helpValue: string,
  summary: string,
  helpGroup?: string,
): Flag<Value> {
  const custom = Flags.custom<unknown>({ parse: (text, _, { name }) => Promise.resolve(parser(text, `--${name}`)) });
  return custom({ helpValue, summary, helpGroup }) as Flag<Value>;
}

export function choiceFlag<Choice extends string>(
  choices: readonly Choice[],
  summary: string,
  helpGroup?: string,
): Flag<Choice> {
  return parsedFlag(oneOf(choices), choices.join('|'), summary, helpGroup);
}

export function pathFlag(summary: string, helpGroup?: string): Flag<string> {
  return Flags.string({ helpValue: 'FILE', summary, helpGroup });
}

/** These stay text here; `Settings` parses them as it does the same keys from elsewhere. */
export function settingFlags<Key extends SettingKey>(
  keys: readonly Key[],
  helpGroup?: string,
): Record<Key, Flag<string>> {
  const entries = keys.map((key) => {
    const { helpValue, summary, usual } = SETTINGS[key];
    return [key, Flags.string({ helpValue, helpGroup, summary: usual ? `${summary} Default: ${usual}.` : summary })];
  });
  return Object.fromEntries(entries) as Record<Key, Flag<string>>;
}

/** oclif would read a missing argument from standard input. */
export function optionalArg(description: string): Interfaces.Arg<string | undefined> {
  return Args.string({ description, ignoreStdin: true });
}

export function requiredArg(description: string): Interfaces.Arg<string> {
  return Args.string({ description, ignoreStdin: true, required: true });
}

export function repeatedFlag(
  helpValue: string,
  summary: string,
  char?: 'o',
): Interfaces.OptionFlag<string[] | undefined> {
  return Flags.string({ char, helpValue, summary, multiple: true, multipleNonGreedy: true });
}

export function framesFlag(summary: string): Flag<number> {
  return { ...parsedFlag(wholeNumber(1), 'N', summary), char: 'n' };
}

export const overwriteFlag = {
  overwrite: Flags.boolean({ summary: 'Replace existing files, once their successors are complete.' }),
};

export const deviceFlags = {
  ...settingFlags(['model', 'spi', 'i2c', 'kit', 'select-gpio', 'ready-gpio', 'gpio-chip', 'speed'], 'DEVICE'),
  ...settingFlags(['history'], 'DEVICE'),
  sim: Flags.boolean({
    summary: 'Use the simulator: a 120x84d-r2 unless a model is named.',
    env: 'HTPA_SIM',
    helpGroup: 'DEVICE',
  }),
  'sim-seed': parsedFlag(
    wholeNumber(0, 1_000_000),
    'N',
    "Picks the simulator's calibration, noise and faults.",
    'DEVICE',
  ),
  'sim-fault': Flags.string({
    helpValue: 'NAME[:N],…',
    summary: 'Faults for the simulator, such as flaky or unplug:40.',
    helpGroup: 'DEVICE',
  }),
  'sim-fast': Flags.boolean({ summary: 'Run the simulator as fast as it can, not in real time.', helpGroup: 'DEVICE' }),
  trace: pathFlag('Record every bus transaction, as JSON lines.', 'DEVICE'),
  replay: pathFlag('Use a recorded trace as the device.', 'DEVICE'),
  ...overwriteFlag,
};

export const trimFlags = {
  ...settingFlags(['trims', ...TRIM_NAMES], 'TRIM'),
  'kit-temperatures': Flags.boolean({
    summary: "Take a kit's own temperatures, and not its raw frames.",
    helpGroup: 'DEVICE',
  }),
};

export const tableFlags = {
  ...settingFlags(['table', 'emissivity'], 'FRAME'),
  ...settingFlags(['reflected', 'window-transmission', 'window-temperature'], 'FRAME'),
  arithmetic: choiceFlag(
    ARITHMETICS,
    "esp32: the integers of Heimann's firmware, bit for bit. Default: float.",
    'FRAME',
  ),
  'table-name': Flags.string({
    helpValue: 'NAME',
    summary: 'Pick a table of a C file by its #ifdef name.',
    helpGroup: 'FRAME',
  }),
  'allow-table-mismatch': Flags.boolean({
    summary: "Use the --table file even if its number is not the sensor's.",
    helpGroup: 'FRAME',
  }),
};

export const stageFlag = {
  stage: choiceFlag(STAGES, 'How far to take the calculation. Default: temperature.', 'FRAME'),
};

export const frameFlags = { ...tableFlags, ...stageFlag, ...settingFlags(['unit'], 'FRAME') };

export const calibrationFlags = {
  calibration: pathFlag("A memory dump: for a recording of raw frames, or in place of the sensor's own.", 'FRAME'),
  'allow-calibration-mismatch': Flags.boolean({
    summary: "Use a calibration that seems to be another sensor's, and mark the outputs.",
    helpGroup: 'FRAME',
  }),
};

export const inputFlags = {
  ...calibrationFlags,
  'input-unit': parsedFlag(anyUnit, 'C|K|F|dK|digits', 'The unit of a grid of numbers that does not say.', 'FRAME'),
};

export const skipDamagedFlag = {
  'skip-damaged': Flags.boolean({
    summary: 'Leave out the frames that are damaged, and use the rest.',
    helpGroup: 'FRAME',
  }),
};

export const selectionFlags = {
  select: parsedFlag(
    (text) => parseSelection(text) && text,
    'FRAMES',
    'Only these frames, counted from 0: 7, 10-19, 50- or a list with commas.',
    'FRAME',
  ),
  average: Flags.boolean({ summary: 'Average the frames into one.', helpGroup: 'FRAME' }),
};

const rotation: Parser<Orientation['rotate']> = (text, origin) =>
  Number(oneOf(['0', '90', '180', '270'])(text, origin)) as Orientation['rotate'];

export const imageFlags = {
  flip: choiceFlag(FLIPS, 'Mirror the image, before any rotation.', 'IMAGE'),
  rotate: parsedFlag(rotation, '90|180|270', 'Turn the image clockwise.', 'IMAGE'),
  palette: choiceFlag(PALETTES, 'The false colours. Default: inferno.', 'IMAGE'),
  range: parsedFlag(
    range,
    'MIN,MAX',
    'A fixed scale, in the output unit. Default: the coldest to the warmest pixel.',
    'IMAGE',
  ),
};

export const outputFlags = {
  output: repeatedFlag(
    'FILE',
    `An output, in the format of its extension (.${EXTENSIONS.join(', .')}); - is standard output. Repeat for several.`,
    'o',
  ),
  format: choiceFlag(
    FORMATS,
    'The format of -o -, of a folder, or of a name with no known extension. foxglove makes each .mcap one for that viewer, and no capture.',
  ),
  'png-depth': choiceFlag(
    ['8', '16'],
    '8: enlarged false colour with a scale. 16: grey, in dK, one pixel each. Default: 8.',
    'IMAGE',
  ),
  ...imageFlags,
  ...overwriteFlag,
};

export const writeFlags = {
  yes: Flags.boolean({ char: 'y', summary: 'Write to the sensor without asking.' }),
  backup: pathFlag('Where to save the memory first. By default, under the data folder.'),
};

export type FlagValues<Definitions extends Interfaces.FlagInput> = Partial<Interfaces.InferredFlags<Definitions>>;

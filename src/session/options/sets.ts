// The options that several jobs take together. A job lists its own in its folder.
import { TRIM_NAMES } from '../../core/models/trims.js';
import { file } from './kinds.js';
import { option, withoutFlag, type Option, type OptionValues } from './option.js';
import { OPTIONS } from './table.js';

type Name = keyof typeof OPTIONS;

export function pick<Key extends Name>(...names: Key[]): Pick<typeof OPTIONS, Key> {
  return Object.fromEntries(names.map((name) => [name, OPTIONS[name]])) as Pick<typeof OPTIONS, Key>;
}

/** The same option, in the words of one job. */
export function reworded<Value>(entry: Option<Value>, help: string): Option<Value> {
  return { ...entry, help };
}

/** For a job that writes one file. */
export function oneOutput(help: string): Option<string> {
  return option(file, help, { short: 'o' });
}

/** Every job takes these. */
export const RUN_OPTIONS = pick('overwrite', 'signal', 'onProgress', 'onWarning', 'protect', 'flags', 'whileBlocked');
/** The same for a job that writes no file of the user's. */
export const READING_RUN_OPTIONS = { ...RUN_OPTIONS, overwrite: withoutFlag(OPTIONS.overwrite) };

export const WIRING_OPTIONS = pick('spi', 'i2c', 'selectGpio', 'readyGpio', 'gpioChip', 'speed');
export const DEVICE_OPTIONS = {
  ...pick('model', 'kit'),
  ...WIRING_OPTIONS,
  ...pick('history', 'sim', 'simSeed', 'simFault', 'simFast', 'trace', 'replay'),
};
export const STREAM_OPTIONS = pick('storedTrims', 'trims', 'whichTrims', ...TRIM_NAMES, 'kitTemperatures');

export const TABLE_OPTIONS = pick('table', 'savedTable', 'tableName', 'allowTableMismatch');
export const SCENE_OPTIONS = pick('emissivity', 'reflected', 'windowTransmission', 'windowTemperature');
export const CALCULATION_OPTIONS = { ...TABLE_OPTIONS, ...SCENE_OPTIONS, ...pick('arithmetic') };
export const CALIBRATION_OPTIONS = pick('calibration', 'allowCalibrationMismatch');
export const FRAME_OPTIONS = { ...CALCULATION_OPTIONS, ...CALIBRATION_OPTIONS, ...pick('stage', 'unit') };

/** How to read a file that does not say what it holds, or is damaged. */
export const RECORDING_OPTIONS = {
  model: { ...OPTIONS.model, group: 'FRAME' } as Option<string>,
  ...pick('inputUnit', 'skipDamaged'),
};
export const FILE_OPTIONS = { ...FRAME_OPTIONS, ...RECORDING_OPTIONS, ...RUN_OPTIONS };
export const SENSOR_OPTIONS = { ...FRAME_OPTIONS, ...DEVICE_OPTIONS, ...STREAM_OPTIONS, ...RUN_OPTIONS };
/** A file or, without one, the sensor. */
export const SOURCE_OPTIONS = {
  ...SENSOR_OPTIONS,
  ...pick('input', 'inputUnit'),
  skipDamaged: withoutFlag(OPTIONS.skipDamaged),
};

export const IMAGE_OPTIONS = pick('flip', 'rotate', 'palette', 'range');
export const OUTPUT_OPTIONS = { ...pick('output', 'format', 'pngDepth', 'average'), ...IMAGE_OPTIONS };

export type RunOptions = OptionValues<typeof RUN_OPTIONS>;
export type DeviceOptions = OptionValues<typeof DEVICE_OPTIONS>;
export type TableOptions = OptionValues<typeof TABLE_OPTIONS>;
export type CalibrationOptions = OptionValues<typeof CALIBRATION_OPTIONS>;
export type FrameOptions = OptionValues<typeof FRAME_OPTIONS>;
export type FileOptions = OptionValues<typeof FILE_OPTIONS>;
export type SensorOptions = OptionValues<typeof SENSOR_OPTIONS>;
export type SourceOptions = OptionValues<typeof SOURCE_OPTIONS>;
export type FrameOutputOptions = OptionValues<typeof OUTPUT_OPTIONS & Pick<typeof OPTIONS, 'select'>>;

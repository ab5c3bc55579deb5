import { resolve } from 'node:path';
import { findModel } from '../../core/models/naming.js';
import { TRIM_RANGES } from '../../core/models/trims.js';
import {
  anyText,
  celsius,
  fraction,
  frequency,
  oneOf,
  orNone,
  temperatureUnit,
  wholeNumber,
  type Parser,
} from '../../session/options/parsers.js';

interface Definition<Value> {
  /** What help calls the value. */
  helpValue: string;
  summary: string;
  parse: Parser<Value>;
  /** The default, in words. */
  usual?: string;
  /** In a file, a relative path starts from the file's folder. */
  isPath?: boolean;
}

function setting<Value>(
  helpValue: string,
  summary: string,
  parse: Parser<Value>,
  rest: Partial<Definition<Value>> = {},
): Definition<Value> {
  return { helpValue, summary, parse, ...rest };
}

const gpioLine = wholeNumber(0, 65_535);
const calibrated = { usual: 'as calibrated' };

/** Each is a flag, an HTPA_* variable and a key of the settings files. */
export const SETTINGS = {
  model: setting('MODEL', 'The sensor model, or its order code.', (text) => findModel(text).name),
  spi: setting('DEVICE', 'The SPI device.', anyText, { usual: '/dev/spidev0.0' }),
  i2c: setting('DEVICE', 'The I2C bus, such as /dev/i2c-1. It is never guessed.', anyText),
  kit: setting('ADDRESS', "One of Heimann's kits on the network, as ADDRESS or ADDRESS:PORT.", anyText),
  'select-gpio': setting('LINE', 'The GPIO line wired to EE_Enable.', gpioLine),
  'ready-gpio': setting('LINE', "The GPIO line wired to the 32x31 module's #VD.", gpioLine),
  'gpio-chip': setting('CHIP', 'The GPIO chip, by label or device.', anyText, { usual: "a Raspberry Pi's header" }),
  speed: setting('HZ', 'The SPI clock, in Hz or like 5MHz.', frequency, { usual: '10 MHz; 4 MHz for the module' }),
  history: setting('on|off', "Keep a copy of each real sensor's memory.", oneOf(['on', 'off'] as const), {
    usual: 'on',
  }),
  table: setting('PATH', 'A look-up table, or a folder of them.', anyText, {
    isPath: true,
    usual: 'the table library',
  }),
  unit: setting('C|K|F|dK', 'The unit of temperatures. Names such as celsius work too.', temperatureUnit, {
    usual: 'C',
  }),
  emissivity: setting('FRACTION', "Replaces the sensor's stored epsilon: above 0 and up to 1.", fraction, {
    usual: 'as stored',
  }),
  reflected: setting('CELSIUS', 'The temperature that the object mirrors, in °C, or none.', orNone(celsius), {
    usual: 'as the sensor',
  }),
  'window-transmission': setting('FRACTION', 'The share that passes a window: above 0 and up to 1.', orNone(fraction), {
    usual: '1',
  }),
  'window-temperature': setting('CELSIUS', 'The temperature of that window, in °C, or none.', orNone(celsius), {
    usual: 'as the sensor',
  }),
  trims: setting(
    'saved|calibrated|user',
    'Which trims to use: saved (the calibrated ones with your saved changes), calibrated, or user (those stored in the sensor).',
    oneOf(['saved', 'calibrated', 'user'] as const),
    { usual: 'saved' },
  ),
  mbit: setting('N', 'Trim: the ADC has MBIT + 4 bits.', wholeNumber(...TRIM_RANGES.mbit), calibrated),
  'ref-cal': setting('N', 'Trim: the ADC reference.', wholeNumber(...TRIM_RANGES['ref-cal']), calibrated),
  'bias-top': setting('N', 'Trim: the ADC bias of the top half.', wholeNumber(...TRIM_RANGES['bias-top']), calibrated),
  'bias-bottom': setting(
    'N',
    'Trim: the ADC bias of the bottom half.',
    wholeNumber(...TRIM_RANGES['bias-bottom']),
    calibrated,
  ),
  clk: setting('N', "Trim: the sensor's clock.", wholeNumber(...TRIM_RANGES.clk), calibrated),
  bpa: setting(
    'N',
    'Trim: the preamplifier current, on models that have it.',
    wholeNumber(...TRIM_RANGES.bpa),
    calibrated,
  ),
  station: setting('TEXT', 'The name of this bench, for test records.', anyText, { usual: 'the host name' }),
  operator: setting('TEXT', 'Who runs the bench, for test records.', anyText),
  records: setting('FOLDER', 'The folder for test records.', anyText, { isPath: true, usual: 'htpa-records' }),
};

export type SettingKey = keyof typeof SETTINGS;
export type SettingValues = { [Key in SettingKey]?: ReturnType<(typeof SETTINGS)[Key]['parse']> };
export const SETTING_KEYS = Object.keys(SETTINGS) as SettingKey[];

export function isSettingKey(key: string): key is SettingKey {
  return Object.hasOwn(SETTINGS, key);
}

export function parseSetting(key: SettingKey, text: string, origin: string, folder?: string): string | number {
  const value = SETTINGS[key].parse(text, origin);
  return SETTINGS[key].isPath && folder !== undefined ? resolve(folder, String(value)) : value;
}

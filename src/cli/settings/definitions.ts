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
  type Parser,
  temperatureUnit,
  wholeNumber,
} from '../values.js';

interface Definition<Value> {
  summary: string;
  parse: Parser<Value>;
  /** Shown by `config show`. */
  usual?: string;
  /** In a file, a relative path starts from the file's folder. */
  isPath?: boolean;
}

function setting<Value>(
  summary: string,
  parse: Parser<Value>,
  rest: Partial<Definition<Value>> = {},
): Definition<Value> {
  return { summary, parse, ...rest };
}

const gpioLine = wholeNumber(0, 65_535);
const calibrated = { usual: 'as calibrated' };

/** Each is a flag, an HTPA_* variable and a key of the settings files. */
export const SETTINGS = {
  model: setting('The sensor model, or its order code.', (text) => findModel(text).name),
  spi: setting('The SPI device.', anyText, { usual: '/dev/spidev0.0' }),
  i2c: setting('The I2C bus, such as /dev/i2c-1. It is never guessed.', anyText),
  kit: setting("One of Heimann's kits on the network, as ADDRESS or ADDRESS:PORT.", anyText),
  'select-gpio': setting('The GPIO line wired to EE_Enable.', gpioLine),
  'ready-gpio': setting("The GPIO line wired to the 32x31 module's #VD.", gpioLine),
  'gpio-chip': setting('The GPIO chip, by label or device.', anyText, { usual: "a Raspberry Pi's header" }),
  speed: setting('The SPI clock, in Hz or like 5MHz.', frequency, { usual: '10 MHz; 4 MHz for the module' }),
  history: setting("Keep a copy of each real sensor's memory: on or off.", oneOf(['on', 'off'] as const), {
    usual: 'on',
  }),
  table: setting('A look-up table, or a folder of them.', anyText, { isPath: true, usual: 'the table library' }),
  unit: setting('The unit of temperatures: C, K, F or dK.', temperatureUnit, { usual: 'C' }),
  emissivity: setting("Replaces the sensor's stored epsilon: above 0 and up to 1.", fraction, { usual: 'as stored' }),
  reflected: setting('The temperature that the object mirrors, in °C, or none.', orNone(celsius), {
    usual: 'as the sensor',
  }),
  'window-transmission': setting('The share that passes a window: above 0 and up to 1.', orNone(fraction), {
    usual: '1',
  }),
  'window-temperature': setting('The temperature of that window, in °C, or none.', orNone(celsius), {
    usual: 'as the sensor',
  }),
  trims: setting(
    'Which trims to use: saved (the calibrated ones with your saved changes), calibrated, or user (those stored in the sensor).',
    oneOf(['saved', 'calibrated', 'user'] as const),
    { usual: 'saved' },
  ),
  mbit: setting('Trim: the ADC has MBIT + 4 bits.', wholeNumber(...TRIM_RANGES.mbit), calibrated),
  'ref-cal': setting('Trim: the ADC reference.', wholeNumber(...TRIM_RANGES['ref-cal']), calibrated),
  'bias-top': setting('Trim: the ADC bias of the top half.', wholeNumber(...TRIM_RANGES['bias-top']), calibrated),
  'bias-bottom': setting(
    'Trim: the ADC bias of the bottom half.',
    wholeNumber(...TRIM_RANGES['bias-bottom']),
    calibrated,
  ),
  clk: setting("Trim: the sensor's clock.", wholeNumber(...TRIM_RANGES.clk), calibrated),
  bpa: setting('Trim: the preamplifier current, on models that have it.', wholeNumber(...TRIM_RANGES.bpa), calibrated),
  station: setting('The name of this bench, for test records.', anyText, { usual: 'the host name' }),
  operator: setting('Who runs the bench, for test records.', anyText),
  records: setting('The folder for test records.', anyText, { isPath: true, usual: 'htpa-records' }),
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

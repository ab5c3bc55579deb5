import type { Model } from '../../core/models/model.js';
import { DEFAULT_PC_SCALE, type Table } from '../../core/tables/table.js';

/** Heimann's numbers are in the hundreds. */
const SIM_TABLE_NUMBER = 65_000;

const SECOND_RADIATION_CONSTANT_UM_K = 14_388;
const BAND_UM = [8, 9, 10, 11, 12, 13, 14];
const HOTTEST_K = 1000;

function bandRadiance(kelvin: number): number {
  return BAND_UM.reduce((sum, um) => sum + um ** -5 / Math.expm1(SECOND_RADIATION_CONSTANT_UM_K / (um * kelvin)), 0);
}

/** 40 digits a kelvin at room temperature. */
const GAIN = 40 / (bandRadiance(299) - bandRadiance(298));
const DIGITS_BY_KELVIN = Float64Array.from({ length: HOTTEST_K }, (_, kelvin) => GAIN * bandRadiance(kelvin));

/** What a black body at that temperature adds to the compensated signal. */
export function radianceDigits(dK: number): number {
  const kelvin = Math.floor(dK / 10);
  return DIGITS_BY_KELVIN[kelvin] + (DIGITS_BY_KELVIN[kelvin + 1] - DIGITS_BY_KELVIN[kelvin]) * (dK / 10 - kelvin);
}

function temperatureDk(digits: number): number {
  if (digits < DIGITS_BY_KELVIN[150]) return 0;
  let [low, high] = [150, HOTTEST_K - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = DIGITS_BY_KELVIN[middle] > digits ? [low, middle] : [middle, high];
  }
  return Math.round(10 * (low + (digits - DIGITS_BY_KELVIN[low]) / (DIGITS_BY_KELVIN[high] - DIGITS_BY_KELVIN[low])));
}

/** The simulator's own table, from Planck's law. */
export function planckTable(): Table {
  const digits = Array.from({ length: 600 }, (_, row) => 64 * row - 2560);
  const ambients = Array.from({ length: 15 }, (_, column) => 2532 + 64 * column);
  const cells = Float64Array.from(
    digits.flatMap((signal) => ambients.map((ambient) => temperatureDk(signal + radianceDigits(ambient)))),
  );
  return {
    number: SIM_TABLE_NUMBER,
    origin: 'the simulator',
    digits,
    ambients,
    cells,
    pcScale: DEFAULT_PC_SCALE,
    quirks: [],
  };
}

/** Where the memory has one byte for it, the number is the highest there is. */
export function simTableNumber({ fields }: Model): number {
  return fields.tableNumber?.type === 'u8' ? 254 : SIM_TABLE_NUMBER;
}

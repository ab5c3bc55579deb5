// With S the table's digits for a temperature, a sensor sees τ(ε·S(object) + (1 − ε)·S(reflected)) + (1 − τ)·S(window).
// Divided by τ·ε, that is S(object) plus a background which is the same for every pixel.
import { digitsAt } from '../tables/look-up.js';
import type { Table } from '../tables/table.js';
import type { Constants } from './arithmetic.js';
import { convertUnit } from './units.js';

/** Something whose radiation reaches the sensor along with the object's. */
export interface Radiator {
  name: 'reflected' | 'window';
  celsius: number;
  /** In the table's terms, which are without GlobalOff. */
  tableDk: number;
  /** Its share of the signal, over the object's. */
  weight: number;
}

/** Those that have a temperature and a share. Any other has S = 0. */
export function radiatorsOf(constants: Constants): Radiator[] {
  const { calibration, reflected, windowTemperature, windowTransmission = 1 } = constants;
  const { emissivity = calibration.epsilon / 100 } = constants;
  const radiator = (name: Radiator['name'], celsius: number | undefined, weight: number): Radiator[] =>
    celsius === undefined || weight === 0
      ? []
      : [{ name, celsius, weight, tableDk: convertUnit(celsius, 'C', 'dK') - calibration.globalOff }];
  return [
    ...radiator('window', windowTemperature, (1 - windowTransmission) / (windowTransmission * emissivity)),
    ...radiator('reflected', reflected, (1 - emissivity) / emissivity),
  ];
}

export function radiatorText({ name, celsius }: Radiator): string {
  return `the ${name} temperature, ${celsius} °C,`;
}

/** In the table's digits. NaN if the table lacks one of the temperatures at this ambient. */
export function backgroundDigits(radiators: Radiator[], table: Table, ambientDk: number): number {
  return radiators.reduce((sum, { tableDk, weight }) => sum + weight * digitsAt(table, tableDk, ambientDk), 0);
}

// HTPA120x84dR2 datasheet, section 15, in floating point.
import { ambientOf, type Calibration } from '../calibration/calibration.js';

/** The ADC is at the end of its range, so the true signal is unknown. */
export function isSaturated(raw: number): boolean {
  return raw === 0 || raw === 0xffff;
}

/** What ThGrad multiplies. */
export function thermalDrift(calibration: Calibration, ptat: number): number {
  return (calibration.model.driftsWithAmbient ? ambientOf(calibration, ptat) : ptat) / 2 ** calibration.gradScale;
}

/** How far the supply is from what it was during calibration at this PTAT, in digits. */
export function vddDeviation(
  { model, vddTh1, vddTh2, ptatTh1, ptatTh2 }: Calibration,
  ptat: number,
  vdd: number,
): number {
  if (!model.fields.vddTh1) return 0;
  return vdd - vddTh1 - ((vddTh2 - vddTh1) / (ptatTh2 - ptatTh1)) * (ptat - ptatTh1);
}

/** `emissivity`, from 0 to 1, replaces the stored epsilon. */
export function pixC(calibration: Calibration, pixel: number, emissivity = calibration.epsilon / 100): number {
  const { pij, pixCMin, pixCMax, globalGain } = calibration;
  return (((pij[pixel] * (pixCMax - pixCMin)) / 65535 + pixCMin) * emissivity * globalGain) / 10_000;
}

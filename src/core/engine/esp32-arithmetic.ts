import type { Warn } from '../findings.js';
import { offsetIndex, pointAt, type Point } from '../models/geometry.js';
import { DEFAULT_PC_SCALE } from '../tables/table.js';
import type { Arithmetic, Constants, Step } from './arithmetic.js';
import { FRAME_BUGS } from './esp32-bugs.js';
import {
  compensationSteps,
  globalOffStep,
  lookUpStep,
  maskSteps,
  type FrameIntegers,
  type PixelIntegers,
} from './esp32-explain.js';
import {
  applyMask,
  divide,
  esp32Masks,
  truncatedMean,
  vddCompIndex,
  wholeAmbient,
  wholePixC,
  wholeVddSlope,
  type Esp32Mask,
} from './esp32-formulas.js';
import { Esp32LookUp } from './esp32-look-up.js';
import { isSaturated, vddDeviation } from './formulas.js';
import type { Readings } from './smoother.js';
import type { Linear } from './units.js';

/** The integer calculation of Heimann's ESP32 sketches, bit for bit. `run` and `explain` share one pixel loop. */
export class Esp32Arithmetic implements Arithmetic {
  private readonly lookUp?: Esp32LookUp;
  private readonly epsilon: number;
  private readonly pixCs: Float64Array;
  private readonly offsetIndexes: Uint16Array;
  private readonly vddCompIndexes: Uint16Array;
  /** By VddComp index. */
  private readonly supplyCorrections: Float64Array;
  private readonly masks: Esp32Mask[];
  private readonly reported = new Set<string>();

  constructor(
    private readonly constants: Constants,
    private readonly out: Float64Array,
    private readonly scaling: Linear,
    private readonly warn?: Warn,
  ) {
    const { calibration, table, emissivity } = constants;
    const { model, pij } = calibration;
    this.lookUp = table && new Esp32LookUp(table);
    this.epsilon = emissivity === undefined ? calibration.epsilon : Math.round(100 * emissivity);
    this.pixCs = pij.map((_, pixel) => wholePixC(calibration, pixel, this.epsilon) || NaN);
    this.offsetIndexes = Uint16Array.from(pij, (_, pixel) => offsetIndex(model, pointAt(model, pixel)));
    this.vddCompIndexes = Uint16Array.from(pij, (_, pixel) => vddCompIndex(model, pointAt(model, pixel)));
    this.supplyCorrections = new Float64Array(calibration.vddCompOff.length);
    this.masks = esp32Masks(calibration);
  }

  ambient(readings: Readings): number {
    return wholeAmbient(this.constants.calibration, truncatedMean(readings.ptat));
  }

  covers(ambient: number): boolean {
    return !this.lookUp || this.lookUp.columnAt(ambient) !== undefined;
  }

  run(raw: Uint16Array, readings: Readings): void {
    const { out } = this;
    const { scale, shift } = this.scaling;
    this.fillUnmasked(out, raw, readings.offsets, this.startFrame(readings));
    for (const mask of this.masks) applyMask(mask, out);
    for (let i = 0; i < out.length; i++) out[i] = out[i] * scale + shift;
  }

  explain(raw: Uint16Array, readings: Readings, point: Point): Step[] {
    const { calibration } = this.constants;
    const { lookUp } = this;
    const pixel = point.y * calibration.model.width + point.x;
    const [frame, image] = [this.startFrame(readings), new Float64Array(raw.length)];
    const steps: Step[] = [];
    this.fillUnmasked(image, raw, readings.offsets, frame, (index, own) => {
      if (index !== pixel) return;
      steps.push(...compensationSteps(calibration, point, frame, own));
      if (lookUp) steps.push(lookUpStep(lookUp, own.digits), globalOffStep(calibration, image[pixel]));
    });
    return [...steps, ...maskSteps(this.masks, calibration.model, image, pixel, lookUp ? 'dK' : 'digits')];
  }

  private startFrame(readings: Readings): FrameIntegers {
    const { calibration: c, table } = this.constants;
    const [ptat, vdd, ambient] = [truncatedMean(readings.ptat), truncatedMean(readings.vdd), this.ambient(readings)];
    const deviation = vdd - c.vddTh1 - wholeVddSlope(c) * (ptat - c.ptatTh1);
    const lostDeviation = deviation - vddDeviation(c, ptat, vdd);
    const [gradDivisor, divisor] = [2 ** c.vddScGrad, 2 ** c.vddScOff];
    for (let i = 0; i < this.supplyCorrections.length; i++) {
      const weight = divide(c.vddCompGrad[i] * ptat, gradDivisor) + c.vddCompOff[i];
      this.supplyCorrections[i] = divide(weight * deviation, divisor);
      if (Math.abs(weight * lostDeviation) >= divisor) this.report('esp32-vdd-slope');
    }
    this.lookUp?.moveTo(ambient);
    return { ptat, vdd, ambient, deviation, epsilon: this.epsilon, pcScale: table?.pcScale ?? DEFAULT_PC_SCALE };
  }

  private fillUnmasked(
    image: Float64Array,
    words: Uint16Array,
    offsets: Float64Array,
    { ptat, pcScale }: FrameIntegers,
    onPixel?: (index: number, own: PixelIntegers) => void,
  ): void {
    const { thGrad, thOffset, gradScale } = this.constants.calibration;
    const gradDivisor = 2 ** gradScale;
    for (let i = 0; i < image.length; i++) {
      const raw = words[i];
      const offset = offsets[this.offsetIndexes[i]];
      // One saturated sample saturates our mean, so the sketch's own is not known.
      const elOffset = isSaturated(offset) ? NaN : Math.trunc(offset);
      const thermal = raw - divide(thGrad[i] * ptat, gradDivisor) - thOffset[i];
      const electrical = thermal - elOffset;
      const supply = electrical - this.supplyCorrections[this.vddCompIndexes[i]];
      const pixC = this.pixCs[i];
      const digits = divide(supply * pcScale, pixC);
      image[i] = this.lookUp ? this.temperatureOf(this.lookUp, digits, i) : digits;
      if (isSaturated(raw)) this.reportPixel('esp32-saturated', i);
      onPixel?.(i, { raw, thermal, elOffset, electrical, supply, pixC, digits });
    }
  }

  private temperatureOf(lookUp: Esp32LookUp, digits: number, pixel: number): number {
    const position = digits + lookUp.tableOffset;
    const dK = lookUp.valueAt(position);
    if (Number.isNaN(dK)) return NaN;
    if (position < 0 || position > 0xffff) this.reportPixel('esp32-row-wraps', pixel);
    else if (lookUp.usesEmptyCell(position)) this.reportPixel('esp32-empty-cell', pixel);
    return (dK + this.constants.calibration.globalOff) & 0xffff;
  }

  /** A pixel that is masked afterwards does no harm. */
  private reportPixel(code: keyof typeof FRAME_BUGS, pixel: number): void {
    if (!this.reported.has(code) && !this.masks.some((mask) => mask.pixel === pixel)) this.report(code);
  }

  private report(code: keyof typeof FRAME_BUGS): void {
    if (!this.reported.has(code)) this.warn?.(code, FRAME_BUGS[code]);
    this.reported.add(code);
  }
}

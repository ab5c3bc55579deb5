import { ambientOf, type Calibration } from '../calibration/calibration.js';
import { donorsOf } from '../calibration/dead-pixels.js';
import { offsetRow, type Point } from '../models/geometry.js';
import { mean, rangeOf } from '../statistics.js';
import { Curve } from '../tables/curve.js';
import { DEFAULT_PC_SCALE } from '../tables/table.js';
import type { Arithmetic, Constants, Step } from './arithmetic.js';
import { backgroundDigits, radiatorsOf, type Radiator } from './background.js';
import { explainPixel } from './explain.js';
import { isSaturated, pixC, thermalDrift, vddDeviation } from './formulas.js';
import type { Readings } from './smoother.js';
import type { Linear } from './units.js';

type RowLoop = (start: number, correctionStart: number, drift: number) => void;

interface RowInputs {
  calibration: Calibration;
  raw: Uint16Array;
  /** ThOffset plus the background. */
  pixelOffsets: Float64Array;
  /** Electrical offset plus supply correction. */
  corrections: Float64Array;
  /** Curve steps per digit of signal. */
  gains: Float64Array;
  out: Float64Array;
}

/** A closure over arrays that never change: V8 compiles their addresses and lengths in, which halves the time. */
function rowLoop(
  { calibration, raw, pixelOffsets, corrections, gains, out }: RowInputs,
  curve: Curve | undefined,
): RowLoop {
  const { thGrad } = calibration;
  const { width } = calibration.model;
  const values = curve?.values;
  const origin = curve ? -curve.firstDigits / curve.step : 0;
  const last = (values?.length ?? 0) - 2;
  return (start, correctionStart, drift) => {
    for (let i = start, j = correctionStart; i < start + width; i++, j++) {
      const word = raw[i];
      const position = (word - thGrad[i] * drift - pixelOffsets[i] - corrections[j]) * gains[i] + origin;
      // Not isSaturated: its other callers pass floats, and V8 would then compare floats here too.
      if (word === 0 || word === 0xffff) out[i] = NaN;
      else if (values === undefined) out[i] = position;
      else if (position >= 0 && position <= last) {
        const index = position | 0;
        const low = values[index];
        out[i] = low + (values[index + 1] - low) * (position - index);
      } else out[i] = NaN;
    }
  };
}

/**
 * The datasheet's formulas in floating point. `run` does what `explain` shows, arranged so that all that is constant for
 * a sensor or a frame stays out of the pixel loop.
 */
export class FloatArithmetic implements Arithmetic {
  private readonly curve?: Curve;
  private readonly radiators: Radiator[];
  private readonly gains: Float64Array;
  private readonly pixelOffsets: Float64Array;
  private readonly raw: Uint16Array;
  private readonly corrections: Float64Array;
  private readonly runRow: RowLoop;
  private readonly masks: { pixel: number; donors: number[] }[];

  /** `scaling` is applied to each dK on the way out, where it costs nothing. */
  constructor(
    private readonly constants: Constants,
    private readonly out: Float64Array,
    private readonly scaling: Linear,
  ) {
    const { calibration, table, emissivity, windowTransmission = 1 } = constants;
    const { width } = calibration.model;
    this.curve = table && new Curve(table);
    const scale = (table?.pcScale ?? DEFAULT_PC_SCALE) / (this.curve?.step ?? 1) / windowTransmission;
    const gains = (this.gains = calibration.pij.map((_, pixel) => scale / pixC(calibration, pixel, emissivity)));
    const pixelOffsets = (this.pixelOffsets = calibration.thOffset.slice());
    this.radiators = radiatorsOf(constants);
    this.raw = new Uint16Array(gains.length);
    this.corrections = new Float64Array(calibration.vddCompOff.length);
    this.runRow = rowLoop(
      { calibration, raw: this.raw, pixelOffsets, corrections: this.corrections, gains, out },
      this.curve,
    );
    this.masks = calibration.deadPixels.map((dead) => ({
      pixel: dead.y * width + dead.x,
      donors: donorsOf(dead).map(({ x, y }) => y * width + x),
    }));
  }

  ambient(readings: Readings): number {
    return ambientOf(this.constants.calibration, mean(readings.ptat));
  }

  covers(ambient: number): boolean {
    const { min, max } = rangeOf(this.constants.table?.ambients ?? [ambient]);
    return !(ambient < min || ambient > max);
  }

  run(raw: Uint16Array, readings: Readings): void {
    const { curve, out } = this;
    const { calibration } = this.constants;
    const { model, globalOff } = calibration;
    const ptat = mean(readings.ptat);
    this.raw.set(raw);
    this.updateCorrections(ptat, mean(readings.vdd), readings.offsets);
    const { scale, shift } = this.scaling;
    curve?.moveTo(ambientOf(calibration, ptat), scale, shift + globalOff * scale);
    this.updateBackground(ambientOf(calibration, ptat));
    const drift = thermalDrift(calibration, ptat);
    for (let y = 0; y < model.height; y++) this.runRow(y * model.width, offsetRow(model, y) * model.width, drift);
    for (const { pixel, donors } of this.masks) {
      let sum = 0;
      for (const donor of donors) sum += out[donor];
      out[pixel] = sum / donors.length;
    }
  }

  explain(raw: Uint16Array, readings: Readings, point: Point): Step[] {
    return explainPixel({ ...this.constants, raw, readings }, point);
  }

  /** As an offset of each pixel, so that the pixel loop has no term for it. */
  private updateBackground(ambient: number): void {
    const { radiators, curve, gains, pixelOffsets } = this;
    const { calibration, table } = this.constants;
    if (radiators.length === 0 || !table || !curve) return;
    const { thOffset } = calibration;
    const steps = backgroundDigits(radiators, table, ambient) / curve.step;
    for (let i = 0; i < gains.length; i++) pixelOffsets[i] = thOffset[i] + steps / gains[i];
  }

  private updateCorrections(ptat: number, vdd: number, offsets: Float64Array): void {
    const { vddCompGrad, vddCompOff, vddScGrad, vddScOff } = this.constants.calibration;
    const { corrections } = this;
    const gradWeight = ptat / 2 ** vddScGrad;
    const deviation = vddDeviation(this.constants.calibration, ptat, vdd) / 2 ** vddScOff;
    for (let i = 0; i < corrections.length; i++) {
      const offset = isSaturated(offsets[i]) ? NaN : offsets[i];
      corrections[i] = offset + (vddCompGrad[i] * gradWeight + vddCompOff[i]) * deviation;
    }
  }
}

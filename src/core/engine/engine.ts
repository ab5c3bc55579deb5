import { ambientOf, decodeCalibration, type Calibration } from '../calibration/calibration.js';
import { pixelCount } from '../models/geometry.js';
import { mean } from '../statistics.js';
import { Compensator } from './compensator.js';
import { isSaturated } from './formulas.js';
import type { Frame } from './frame.js';
import { Smoother, type Readings } from './smoother.js';
import type { SourceFrame, SourceInfo, Stage } from './source.js';
import { ambientUnit, conversion, convertUnit, type Unit } from './units.js';

/** What to make of a source's frames. `info` holds the memory and table that the stage needs. */
export interface Recipe {
  info: SourceInfo;
  stage: Stage;
  unit: Unit;
}

/** Turns source frames into frames with a unit. Live and stored frames all pass through here. */
export class Engine {
  readonly calibration?: Calibration;
  private readonly compensator?: Compensator;
  readonly smoother: Smoother;
  private readonly pixels: Float64Array;

  constructor(private readonly recipe: Recipe) {
    const { info, stage, unit } = recipe;
    this.smoother = new Smoother(info);
    this.pixels = new Float64Array(pixelCount(info));
    if (info.memory?.model.kind !== 'array' || info.stage !== 'raw') return;
    this.calibration = decodeCalibration(info.memory.model, info.memory.bytes);
    if (stage === 'raw') return;
    const table = stage === 'temperature' ? info.table : undefined;
    this.compensator = new Compensator(this.calibration, table, unit, info.emissivity, this.pixels);
  }

  /** Every frame must be observed, converted or not, for the averages to be the same in any selection. */
  observe(frame: SourceFrame): void {
    if ('pixels' in frame) this.smoother.add(frame);
  }

  get readings(): Readings {
    return this.smoother.readings;
  }

  /** In dK, for the frame that was observed last. */
  ambientOf(frame: SourceFrame): number | null {
    const ambient = this.calibration ? ambientOf(this.calibration, mean(this.readings.ptat)) : frame.ambient;
    return ambient !== null && Number.isFinite(ambient) ? ambient : null;
  }

  /** Converts the frame that was observed last. The pixels are overwritten by the next call. */
  convert(frame: SourceFrame, index: number): Frame {
    const { info, unit } = this.recipe;
    if (this.compensator && 'pixels' in frame) this.compensator.run(frame.pixels, this.readings);
    else this.passThrough(frame);
    const ambientDk = this.ambientOf(frame);
    const ambient = ambientDk === null ? null : convertUnit(ambientDk, 'dK', ambientUnit(unit));
    return { index, time: frame.time, ambient, unit, width: info.width, height: info.height, pixels: this.pixels };
  }

  private passThrough(frame: SourceFrame): void {
    const { pixels } = this;
    const { info, unit } = this.recipe;
    if ('values' in frame) pixels.set(frame.values);
    else if (info.stage === 'compensated') pixels.set(Int16Array.from(frame.pixels));
    else pixels.set(frame.pixels);
    if (unit === 'digits') return;
    const { scale, shift } = conversion(info.unit ?? unit, unit);
    for (let i = 0; i < pixels.length; i++) {
      pixels[i] = info.hasSensorWords && isSaturated(pixels[i]) ? NaN : pixels[i] * scale + shift;
    }
  }
}

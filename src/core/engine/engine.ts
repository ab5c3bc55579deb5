import { ambientOf, decodeCalibration, type Calibration } from '../calibration/calibration.js';
import { ambientDisagreement } from '../calibration/fit.js';
import { hasWrongTableMark, markedPixels, wrongTableError } from '../checks/wrong-table-mark.js';
import type { Warn } from '../findings.js';
import { pixelCount } from '../models/geometry.js';
import { asArray } from '../models/model.js';
import { conditionsOf, type ArithmeticName } from '../provenance.js';
import { mean, rangeOf } from '../statistics.js';
import { digitsAt } from '../tables/look-up.js';
import type { Table } from '../tables/table.js';
import type { Arithmetic } from './arithmetic.js';
import { radiatorsOf, radiatorText, type Radiator } from './background.js';
import { Esp32Arithmetic } from './esp32-arithmetic.js';
import { FloatArithmetic } from './float-arithmetic.js';
import { isSaturated } from './formulas.js';
import type { Frame } from './frame.js';
import { readingsFault, Smoother, type Readings } from './smoother.js';
import type { SensorFrame, SourceFrame, SourceInfo, Stage } from './source.js';
import { ambientUnit, conversion, convertUnit, inDisplayUnit, type Unit } from './units.js';

/** What to make of a source's frames. `info` holds the memory and table that the stage needs. */
export interface Recipe {
  info: SourceInfo;
  stage: Stage;
  unit: Unit;
  /** Float by default. */
  arithmetic?: ArithmeticName;
}

export const FRAME_FAULTS = [
  'bad-readings',
  'calibration-mismatch',
  'ambient-outside-table',
  'surroundings-outside-table',
] as const;

/** Turns source frames into frames with a unit. Live and stored frames all pass through here. */
export class Engine {
  readonly arithmetic?: Arithmetic;
  private readonly calibration?: Calibration;
  private readonly radiators: Radiator[] = [];
  readonly smoother: Smoother;
  /** Why the frame that was observed last gives no values. */
  fault?: { code: (typeof FRAME_FAULTS)[number]; cause: string };
  private readonly pixels: Float64Array;

  constructor(
    private readonly recipe: Recipe,
    private readonly warn?: Warn,
  ) {
    const { info, stage, unit } = recipe;
    this.smoother = new Smoother(info);
    this.pixels = new Float64Array(pixelCount(info));
    const model = asArray(info.memory?.model);
    if (!model || !info.memory || info.stage !== 'raw') return;
    const calibration = (this.calibration = decodeCalibration(model, info.memory.bytes));
    if (stage === 'raw') return;
    const constants = {
      calibration,
      table: stage === 'temperature' ? info.table : undefined,
      ...conditionsOf(info.provenance),
    };
    if (constants.table) this.radiators = radiatorsOf(constants);
    const scaling = conversion('dK', unit);
    this.arithmetic =
      recipe.arithmetic === 'esp32'
        ? new Esp32Arithmetic(constants, this.pixels, scaling, warn)
        : new FloatArithmetic(constants, this.pixels, scaling);
  }

  /** Every frame must be observed, converted or not, for the averages to be the same in any selection. */
  observe(frame: SourceFrame): void {
    if (!('pixels' in frame)) return;
    this.smoother.add(frame);
    if (!this.arithmetic || !this.calibration) return;
    const unread = readingsFault(this.readings, this.calibration.model);
    this.fault = unread ? { code: 'bad-readings', cause: unread } : this.ambientFault(frame);
  }

  private ambientFault(frame: SensorFrame): Engine['fault'] {
    const { info } = this.recipe;
    const ambient = this.ambientOf(frame) ?? NaN;
    const disagreement = info.provenance.calibrationMismatch ? undefined : ambientDisagreement(ambient, frame.ambient);
    if (disagreement) return { code: 'calibration-mismatch', cause: disagreement };
    if (!info.table) return undefined;
    if (this.arithmetic?.covers(ambient)) return this.surroundingsFault(info.table, ambient);
    const { min, max } = rangeOf(info.table.ambients);
    const [side, end] = ambient < min ? ['below', min] : ['above', max];
    const cause =
      ambient < min || ambient > max
        ? `the ambient, ${inDisplayUnit(ambient)}, is ${side} the table's ${inDisplayUnit(end)}`
        : `the firmware finds no column of the table for the ambient, ${inDisplayUnit(ambient)}`;
    return { code: 'ambient-outside-table', cause };
  }

  private surroundingsFault(table: Table, ambient: number): Engine['fault'] {
    const outside = this.radiators.find(({ tableDk }) => Number.isNaN(digitsAt(table, tableDk, ambient)));
    if (!outside) return undefined;
    const cause = `${radiatorText(outside)} is outside the table at the ambient of ${inDisplayUnit(ambient)}`;
    return { code: 'surroundings-outside-table', cause };
  }

  get readings(): Readings {
    return this.smoother.readings;
  }

  /** In dK, for the frame that was observed last. */
  private ambientOf(frame: SourceFrame): number | null {
    const { arithmetic, calibration, readings } = this;
    const ambient =
      arithmetic?.ambient(readings) ?? (calibration ? ambientOf(calibration, mean(readings.ptat)) : frame.ambient);
    return ambient !== null && Number.isFinite(ambient) ? ambient : null;
  }

  /** Converts the frame that was observed last. The pixels are overwritten by the next call. */
  convert(frame: SourceFrame, index: number): Frame {
    const { info, unit } = this.recipe;
    if (this.fault) this.pixels.fill(NaN);
    else if (this.arithmetic && 'pixels' in frame) this.arithmetic.run(frame.pixels, this.readings);
    else this.passThrough(frame);
    if ('pixels' in frame && hasWrongTableMark(info, frame.pixels)) this.onWrongTableMark();
    const ambientDk = this.fault?.code === 'bad-readings' ? null : this.ambientOf(frame);
    const ambient = ambientDk === null ? null : convertUnit(ambientDk, 'dK', ambientUnit(unit));
    return { index, time: frame.time, ambient, unit, width: info.width, height: info.height, pixels: this.pixels };
  }

  /** A kit writes it over raw words too, which are right otherwise. */
  private onWrongTableMark(): void {
    const { info } = this.recipe;
    if (this.arithmetic) for (const i of markedPixels(info)) this.pixels[i] = NaN;
    else if (info.stage === 'temperature') this.warn?.('wrong-table-mark', wrongTableError().message);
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

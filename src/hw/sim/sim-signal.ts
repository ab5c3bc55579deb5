import { decodeCalibration, type Calibration } from '../../core/calibration/calibration.js';
import { pixC, thermalDrift, vddDeviation } from '../../core/engine/formulas.js';
import { offsetRow } from '../../core/models/geometry.js';
import type { ArrayModel } from '../../core/models/model.js';
import { DEFAULT_PC_SCALE } from '../../core/tables/table.js';
import type { Board } from './part.js';
import { errorKelvinOf, noiseFactorOf, responseOf } from './pixel-faults.js';
import { radianceDigits } from './planck-table.js';
import { SCENE_AMBIENT_DK, sceneDk } from './scene.js';

const VDD = 35_600;
const NOISE_DIGITS = 1.5;
/** Two columns in eight are off, one each way. */
const STRIPES = [0, 0, 1, 0, 0, 0, -1, 0];
const STRIPE_DIGITS = 40;
const STUCK_WORD = 41_000;
/** How far the electrical offsets move for each kelvin that the sensor warms. */
const OFFSET_DIGITS_A_KELVIN = 8;

/** The analogue side of a simulated array: the datasheet's calculation run backwards from the scene, plus noise. */
export class SimulatedSignal {
  private readonly calibration: Calibration;
  private readonly offsetDk: number;
  private readonly blackBodyDk?: number;
  private readonly blurPixels: number;
  private readonly isFrozen: boolean;
  private readonly hasPixelErrors: boolean;
  private warmerK = 0;
  private readonly offsets: Float64Array;
  /** How much a digit of radiance adds, and what a faulty pixel reads beyond its calibration. */
  private readonly gains: Float64Array;
  private readonly errors: Float64Array;
  private readonly noise: Float64Array;
  /** What each pixel reads with nothing in front of it. */
  private dark: Float64Array;

  constructor(
    private readonly model: ArrayModel,
    memory: Uint8Array,
    private readonly board: Board,
  ) {
    const { faults } = board;
    const c = decodeCalibration(model, memory);
    this.calibration = c;
    this.offsets = c.vddCompOff.map(() => board.random.between(32_000, 35_000));
    const gain = 1 + faults.numberOf('gain') / 100;
    this.gains = c.pij.map((_, pixel) => (gain * responseOf(model, faults, pixel) * pixC(c, pixel)) / DEFAULT_PC_SCALE);
    this.noise = c.pij.map((_, pixel) => NOISE_DIGITS * noiseFactorOf(model, faults, pixel));
    const stripe = faults.has('stripes') ? STRIPE_DIGITS : 0;
    this.errors = c.pij.map((_, pixel) => stripe * STRIPES[(pixel % model.width) % STRIPES.length]);
    this.offsetDk = faults.numberOf('offset') - c.globalOff;
    if (faults.has('black-body')) this.blackBodyDk = 2732 + 10 * faults.numberOf('black-body');
    [this.blurPixels, this.isFrozen] = [faults.numberOf('blur'), faults.has('frozen')];
    this.hasPixelErrors = faults.has('band') || faults.has('jumping');
    this.dark = this.darkWords();
    for (const { x, y } of c.deadPixels) this.jam(y * model.width + x, STUCK_WORD);
    if (faults.has('bad-pixels')) this.spoilPixels();
  }

  /** Makes the sensor this much warmer than it was at the start. */
  drift(kelvin: number): void {
    if (kelvin === this.warmerK) return;
    this.warmerK = kelvin;
    this.dark = this.darkWords();
  }

  ptat(): number {
    return this.truePtat + 2 * this.board.random.normal();
  }

  vdd(): number {
    return VDD + 2 * this.board.random.normal();
  }

  offset(x: number, row: number): number {
    return this.trueOffset(row * this.model.width + x) + 0.5 * this.board.random.normal();
  }

  pixel(x: number, y: number, frame: number): number {
    const index = y * this.model.width + x;
    const { model, board } = this;
    const scene = this.isFrozen ? SCENE_AMBIENT_DK : (this.blackBodyDk ?? sceneDk(model, x, y, frame, this.blurPixels));
    const objectDk =
      scene + this.offsetDk + (this.hasPixelErrors ? 10 * errorKelvinOf(model, board.faults, { x, y }, frame) : 0);
    const signal = radianceDigits(objectDk) - radianceDigits(this.ambientDk);
    const level = this.dark[index] + this.errors[index] + signal * this.gains[index];
    return level + this.noise[index] * board.random.normal();
  }

  private get ambientDk(): number {
    return SCENE_AMBIENT_DK + 10 * this.warmerK;
  }

  private get truePtat(): number {
    return (this.ambientDk - this.calibration.ptatOffset) / this.calibration.ptatGradient;
  }

  private trueOffset(slot: number): number {
    return this.offsets[slot] + OFFSET_DIGITS_A_KELVIN * this.warmerK;
  }

  private darkWords(): Float64Array {
    const { calibration: c, model, truePtat: ptat } = this;
    return c.pij.map((_, pixel) => {
      const slot = offsetRow(model, Math.floor(pixel / model.width)) * model.width + (pixel % model.width);
      const supply = ((c.vddCompGrad[slot] * ptat) / 2 ** c.vddScGrad + c.vddCompOff[slot]) / 2 ** c.vddScOff;
      const thermal = c.thGrad[pixel] * thermalDrift(c, ptat) + c.thOffset[pixel];
      return this.trueOffset(slot) + supply * vddDeviation(c, ptat, VDD) + thermal;
    });
  }

  private jam(pixel: number, word: number): void {
    this.errors[pixel] = word - this.dark[pixel];
    this.gains[pixel] = 0;
    this.noise[pixel] = 0;
  }

  /** In row 2, and not in the memory's list: stuck at column 2, noisy at 5, too hot at 8. */
  private spoilPixels(): void {
    const row = 2 * this.model.width;
    this.jam(row + 2, this.dark[row + 2]);
    this.noise[row + 5] *= 20;
    this.errors[row + 8] = 200;
  }
}

// A script's options pass no flag parser, and a wrong one must not become a wrong number.
import * as z from 'zod/mini';
import { ARITHMETICS } from '../../core/engine/arithmetics.js';
import { FLIPS } from '../../core/engine/orientation.js';
import { STAGES } from '../../core/engine/source.js';
import { TEMPERATURE_UNITS } from '../../core/engine/units.js';
import { usageError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { TRIM_NAMES } from '../../core/models/trims.js';
import { quote } from '../../core/text.js';
import { PALETTES } from '../../formats/render/palette-names.js';
import { FORMATS } from '../../formats/sinks/output-plan.js';
import type { CalibrateOptions } from '../../operations/calibrate/calibrate.js';
import type { CaptureOptions } from '../../operations/capture/capture.js';
import type { CompareOptions } from '../../operations/compare/compare.js';
import type { ConvertOptions } from '../../operations/convert/convert.js';
import type { DoctorOptions } from '../../operations/doctor/doctor.js';
import type { MeasureOptions } from '../../operations/measure/measure.js';
import type { HistoryRequest } from '../../operations/memory/history.js';
import type { MaskOptions } from '../../operations/memory/mask.js';
import type { RestoreOptions } from '../../operations/memory/write-memory.js';
import type { TableCheckOptions } from '../../operations/tables/check.js';
import type { ImportOptions } from '../../operations/tables/import.js';
import type { TestOptions } from '../../operations/test/options.js';
import type { YieldOptions } from '../../operations/yield/yield.js';
import type { RunOptions } from '../run.js';

/** Of the operations that only commands call. */
type InnerOptions = RestoreOptions &
  HistoryRequest &
  MaskOptions &
  TableCheckOptions &
  ImportOptions &
  Record<'against' | 'to' | 'maps' | 'frame', unknown>;
type AnyOption =
  | keyof (CaptureOptions &
      ConvertOptions &
      TestOptions &
      CompareOptions &
      DoctorOptions &
      CalibrateOptions &
      InnerOptions)
  | keyof MeasureOptions
  | keyof YieldOptions;

const any = z.unknown();
const whole = z.int().check(z.nonnegative());
const text = z.string();
const numberOrNone = z.union([z.number(), z.literal('none')]);
const region = z.object({
  x: whole,
  y: whole,
  width: z.int().check(z.positive()),
  height: z.int().check(z.positive()),
});
const range = z.object({ min: z.number(), max: z.number() }).check(z.refine(({ min, max }) => min < max));

const SHAPES: Record<AnyOption, z.ZodMiniType> = {
  ...{ unit: z.enum(TEMPERATURE_UNITS), inputUnit: z.enum([...TEMPERATURE_UNITS, 'digits']), stage: z.enum(STAGES) },
  ...{ format: z.enum(FORMATS), flip: z.enum(FLIPS), rotate: z.literal([0, 90, 180, 270]), select: text },
  ...{ frames: z.int().check(z.positive()), duration: z.number().check(z.positive()) },
  ...{
    trims: z.partialRecord(z.enum(TRIM_NAMES), z.optional(z.number())),
    storedTrims: z.enum(['calibrated', 'user']),
  },
  ...{
    selectGpio: whole,
    readyGpio: whole,
    gpioChip: any,
    spi: any,
    i2c: text,
    kit: text,
    kitTemperatures: any,
    to: text,
    speed: any,
    model: any,
  },
  ...{ sim: any, trace: any, replay: any, input: any, output: any, overwrite: any, protect: any, skipDamaged: any },
  ...{ calibration: any, allowCalibrationMismatch: any, emissivity: z.number() },
  ...{ reflected: numberOrNone, windowTransmission: numberOrNone, windowTemperature: numberOrNone },
  ...{ arithmetic: z.enum(ARITHMETICS) },
  ...{ table: any, savedTable: any, tableName: any, allowTableMismatch: any },
  ...{
    average: any,
    palette: z.enum(PALETTES),
    range,
    pngDepth: z.literal([8, 16]),
    tolerance: z.number().check(z.nonnegative()),
    diff: any,
  },
  ...{ limits: any, records: any, station: any, operator: any, serial: any, junit: any },
  ...{ simulated: z.boolean() },
  ...{
    confirm: any,
    backup: any,
    shield: any,
    full: any,
    allowUnverified: any,
    allowDamagedId: any,
    against: any,
    maps: any,
  },
  ...{ capture: any, frame: any, at: any, plot: any, number: any, replace: any },
  ...{ points: z.array(z.object({ file: text, celsius: z.number() })), region, flat: text, maskFrom: text },
  ...{ interval: z.number().check(z.positive()), regions: z.array(z.extend(region, { name: z.optional(text) })) },
  ...{ pixels: z.array(z.object({ x: whole, y: whole, name: z.optional(text) })) },
  ...{ history: z.boolean(), sensor: text, copy: whole, accept: any },
  ...{ signal: any, onProgress: any, onWarning: any, onStep: any, whileBlocked: any, flags: any },
};

export function checkOptions(options: RunOptions, warn: Warn): void {
  for (const [name, value] of Object.entries(options).filter(([, given]) => given !== undefined)) {
    const shape = SHAPES[name as AnyOption] as z.ZodMiniType | undefined;
    if (shape && !shape.safeParse(value).success) {
      const message = `${JSON.stringify(value)} is not valid for the option ${name}.`;
      throw usageError('bad-value', message, 'The types of htpa say what each option takes.');
    }
    if (shape || options.flags) continue;
    const place = TRIM_NAMES.some((trim) => trim === name) ? ` Write trims: { ${name}: … }.` : '';
    if (place) throw usageError('bad-value', `There is no option ${name}.`, place.trim());
    warn('unknown-option', `There is no option ${quote(name)}, so it was ignored.`);
  }
}

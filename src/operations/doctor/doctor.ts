import { machine, release, type } from 'node:os';
import { deviceIdOf, tableNumberOf } from '../../core/calibration/calibration.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../../core/calibration/revision.js';
import { checkMemory } from '../../core/checks/memory.js';
import { EXIT, type ErrorCode } from '../../core/codes.js';
import { htpaError, HtpaError } from '../../core/errors.js';
import { errorsIn, finding, summarise, type Verdict, type Warn } from '../../core/findings.js';
import type { Memory } from '../../core/models/model.js';
import { tableTitle } from '../../core/tables/table.js';
import { sensorTitle } from '../../core/text.js';
import type { Check, OnStep } from '../../hw/sensor.js';
import { connect, memoryIfOffered, type OpenSensor } from '../../session/connect.js';
import { findTable } from '../../session/find-table.js';
import { backupCaptureHint } from '../../session/history/trusted-copy.js';
import { withoutFlag, type OptionValues } from '../../session/options/option.js';
import { CALCULATION_OPTIONS, DEVICE_OPTIONS, RUN_OPTIONS, STREAM_OPTIONS } from '../../session/options/sets.js';
import { OPTIONS } from '../../session/options/table.js';
import { prepareRecipe } from '../../session/recipe.js';
import { conclude, startJob, type Run } from '../../session/run.js';
import { liveSource } from '../../session/sources.js';
import { softwareVersions } from '../../session/versions.js';
import { judgeFrames } from './trial-frames.js';

export interface DoctorStep {
  name: string;
  ok: boolean;
  detail: string;
  code?: ErrorCode;
  cure?: string;
}

export interface Diagnosis extends Verdict {
  steps: DoctorStep[];
  simulated: boolean;
  versions?: { htpa: string; node: string; system: string };
  /** Of the first failure. */
  exitCode: number;
}

export const DOCTOR_OPTIONS = {
  ...DEVICE_OPTIONS,
  ...CALCULATION_OPTIONS,
  ...STREAM_OPTIONS,
  allowCalibrationMismatch: withoutFlag(OPTIONS.allowCalibrationMismatch),
  ...RUN_OPTIONS,
};
export type DoctorOptions = OptionValues<typeof DOCTOR_OPTIONS>;

/** The step that each error of opening the board is shown under. */
const BOARD_STEPS: [ErrorCode[], string][] = [
  [['no-native-module'], 'native modules'],
  [['no-spidev', 'spi-failed', 'bus-locked'], 'SPI device'],
  [['no-i2c', 'no-i2c-bus', 'i2c-failed', 'bad-i2c'], 'I2C device'],
  [['smbus-only', 'address-claimed'], 'adapter'],
  [['no-kit'], 'kit'],
  [['no-permission'], 'permissions'],
  [['no-gpio-chip', 'no-gpio-line', 'gpio-busy', 'gpio-inverted', 'gpio-failed'], 'GPIO'],
];

function judgeCalibration(memory: Memory, options: DoctorOptions, warn: Warn): string {
  if (isEarlyRevision(memory))
    throw htpaError('unsupported-revision', EARLY_REVISION_TEXT, '"htpa flash dump -o FILE" still saves its memory.');
  const findings = checkMemory(memory);
  for (const { severity, code, message } of findings) if (severity === 'warning') warn(code, message);
  if (errorsIn(findings).length === 0) return `sound: ${sensorTitle(memory.model.name, deviceIdOf(memory))}`;
  throw htpaError(
    'bad-calibration',
    summarise(errorsIn(findings)),
    `"htpa flash verify" lists every fault. Put an earlier dump of this sensor back with "htpa flash restore", or ask Heimann. ${backupCaptureHint(memory, options)}`.trim(),
  );
}

class DoctorRun {
  readonly steps: DoctorStep[] = [];
  simulated = false;
  exitCode: number = EXIT.ok;

  constructor(
    private readonly options: DoctorOptions,
    private readonly run: Run,
  ) {}

  async start(): Promise<void> {
    const onStep: OnStep = (name, detail) => this.steps.push({ name, ok: true, detail });
    const open = await this.attempt('settings', () => connect(this.options, this.run, onStep));
    if (!open) return;
    this.simulated = open.simulated;
    await this.examine(open).finally(open.close);
  }

  private async examine(open: OpenSensor): Promise<void> {
    const { options, run } = this;
    const { sensor } = open;
    const { model } = sensor;
    for (const [name, check] of sensor.checks(run)) if (!(await this.step(name, check))) return;
    const read = await this.attempt('calibration', async () => ({ bytes: await memoryIfOffered(sensor, run) }));
    if (!read) return;
    const { bytes } = read;
    if (
      bytes &&
      !(await this.step('calibration', () => judgeCalibration({ model, bytes }, options, run.warn), EXIT.failed))
    )
      return;
    const source = await this.attempt('frame', () => liveSource(open, bytes, options, run));
    if (!source) return;
    const number = bytes && source.info.stage === 'raw' ? tableNumberOf({ model, bytes }) : undefined;
    const describeTable = (): string => {
      const table = findTable(number ?? 0, open.table, options, run);
      if (table instanceof HtpaError) throw table;
      return `${tableTitle(table)} from ${table.origin}`;
    };
    const hasTable = number === undefined || (await this.step('table', describeTable, EXIT.failed));
    await this.step('frame', () => {
      const recipe = prepareRecipe(
        source.info,
        { ...options, stage: hasTable ? 'temperature' : 'compensated', unit: 'C' },
        run,
      );
      return judgeFrames(source, recipe, source.trial, run);
    });
  }

  private async step(name: string, check: Check[1], exitCode?: number): Promise<boolean> {
    const detail = await this.attempt(name, check, exitCode);
    if (detail !== undefined) this.steps.push({ name, ok: true, detail });
    return detail !== undefined;
  }

  /** Records a failure as a step, and then gives nothing. */
  private async attempt<Result>(
    name: string,
    action: () => Result | Promise<Result>,
    exitCode?: number,
  ): Promise<Result | undefined> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof HtpaError) || this.run.signal?.aborted) throw error;
      const { code, message: detail, hint: cure } = error;
      const [, step = name] = BOARD_STEPS.find(([codes]) => codes.includes(code)) ?? [];
      const isOnI2c = step === 'SPI device' && this.steps.some((each) => each.name === 'I2C device');
      this.steps.push({ name: isOnI2c ? 'I2C device' : step, ok: false, detail, code, cure });
      this.exitCode ||= exitCode ?? error.exitCode;
      return undefined;
    }
  }
}

/** Goes from the board to a frame, and stops where the next step would be meaningless. It never writes to memory. */
export async function doctor(given: DoctorOptions): Promise<Diagnosis> {
  const { options, run } = startJob(DOCTOR_OPTIONS, given);
  const doctorRun = new DoctorRun(options, run);
  await doctorRun.start();
  const { simulated, steps, exitCode } = doctorRun;
  const failures = steps.flatMap(({ code, detail, cure }) =>
    code ? [finding('error', code, `${detail} ${cure}`)] : [],
  );
  const versions = { ...softwareVersions(), system: `${type()} ${release()} ${machine()}` };
  return conclude(run, { simulated, steps, versions, exitCode }, failures);
}

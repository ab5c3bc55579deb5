import { deviceIdOf, tableNumberOf, type Memory } from '../../core/calibration/calibration.js';
import { checkMemory } from '../../core/checks/memory.js';
import { deviceError, EXIT, HtpaError } from '../../core/errors.js';
import { errorsIn, summarise, type Warn } from '../../core/findings.js';
import { prepareRecipe, type FrameRequest } from '../../core/formats/prepare.js';
import { findTable } from '../../core/formats/tables/find-table.js';
import { CHIP_NAMES } from '../../core/models/model.js';
import { assertTrimsFit } from '../../core/models/trims.js';
import { tableTitle } from '../../core/tables/table.js';
import type { Task } from '../../core/task.js';
import { sensorTitle } from '../../core/text.js';
import { ArrayDevice } from '../array/array-device.js';
import type { Device, StreamRequest } from '../device.js';
import { inspectBoard, warnOfMissingPackages } from '../linux/linux-bus.js';
import { sourceOf } from '../live-source.js';
import { openDevice, type DeviceOptions } from '../open-device.js';
import { DOCTOR_FRAMES, judgeFrames } from './frame-check.js';
import { assertStableReads, speedText } from './link-stability.js';

export interface DoctorStep {
  name: string;
  ok: boolean;
  detail: string;
  code?: string;
  cure?: string;
}

export interface Diagnosis {
  steps: DoctorStep[];
  simulated: boolean;
  /** Of the first failure. */
  exitCode: number;
}

export interface DoctorRequest {
  device: DeviceOptions;
  stream: StreamRequest;
  frames: FrameRequest;
}

/** The step that each error of opening the board belongs to. */
const BOARD_STEPS: Record<string, string | undefined> = {
  'no-native-module': 'native modules',
  'no-spidev': 'SPI device',
  'spi-failed': 'SPI device',
  'bus-locked': 'SPI device',
  'no-permission': 'permissions',
  'no-gpio-chip': 'GPIO',
  'no-gpio-line': 'GPIO',
  'gpio-busy': 'GPIO',
  'gpio-failed': 'GPIO',
  'gpio-inverted': 'GPIO',
};

/** Goes from the board to a frame, and stops where the next step would be meaningless. It never writes to memory. */
class Examination {
  readonly diagnosis: Diagnosis = { steps: [], simulated: false, exitCode: EXIT.ok };

  constructor(
    private readonly request: DoctorRequest,
    private readonly warn: Warn,
    private readonly task: Task,
  ) {}

  async run(): Promise<void> {
    const { device: options } = this.request;
    const device = await this.attempt('settings', async () => {
      const passed = (name: string, detail: string): void => this.pass(name, detail);
      if (!options.sim && options.replay === undefined) {
        warnOfMissingPackages(this.warn);
        inspectBoard(options, passed);
      }
      return openDevice(options, this.warn, passed);
    });
    if (!device) return;
    this.diagnosis.simulated = device.simulated;
    try {
      const memory = await this.examineLink(device);
      if (memory) await this.examineSensor(device, memory);
    } finally {
      device.close();
    }
  }

  private async examineLink(device: Device): Promise<Memory | undefined> {
    const { model } = device;
    const answers = await this.step('link', () => {
      device.assertAnswers();
      return `the sensor answers at ${speedText(device.hz)}`;
    });
    if (!answers) return undefined;
    if (device instanceof ArrayDevice) {
      const rightChip = await this.step(
        'memory chip',
        () => device.chip && `${CHIP_NAMES[device.model.chip]}, as a ${model.name} has`,
      );
      if (!rightChip) return undefined;
    }
    const stable = await this.step('stable reads', async () => {
      await assertStableReads(device, this.task);
      return 'repeated reads agree';
    });
    const bytes = stable
      ? await this.attempt('calibration', () => device.readMemory(model.dumpSize, this.task))
      : undefined;
    return bytes && { model, bytes };
  }

  private async examineSensor(device: Device, memory: Memory): Promise<void> {
    const { model, bytes } = memory;
    const calibrated = await this.step('calibration', () => this.judgeCalibration(memory), EXIT.failed);
    if (!calibrated) return;
    const describeTable = (): string => {
      const table = findTable(tableNumberOf(bytes), device.table, this.request.frames, () => undefined);
      return `${tableTitle(table)} from ${table.origin}`;
    };
    const hasTable = model.kind === 'module' || (await this.step('table', describeTable, EXIT.failed));
    await this.step('frame', () => {
      assertTrimsFit(model, this.request.stream.trims ?? {});
      const source = sourceOf(device, bytes, this.request.stream);
      const stage = hasTable ? 'temperature' : 'compensated';
      const recipe = prepareRecipe(source.info, { ...this.request.frames, stage, unit: 'C' }, this.warn);
      return judgeFrames(source, recipe, device.bus.replaysVersion1 ? 1 : DOCTOR_FRAMES, this.warn, this.task);
    });
  }

  private judgeCalibration(memory: Memory): string {
    const findings = checkMemory(memory);
    for (const { severity, code, message } of findings) if (severity === 'warning') this.warn(code, message);
    if (errorsIn(findings).length === 0) return `sound: ${sensorTitle(memory.model.name, deviceIdOf(memory))}`;
    throw deviceError(
      'bad-calibration',
      summarise(errorsIn(findings)),
      '"htpa flash verify" lists every fault. Put an earlier dump of this sensor back with "htpa flash restore", or ask Heimann.',
    );
  }

  private pass(name: string, detail: string): void {
    this.diagnosis.steps.push({ name, ok: true, detail });
  }

  private async step(name: string, check: () => string | Promise<string>, exitCode?: number): Promise<boolean> {
    const detail = await this.attempt(name, check, exitCode);
    if (detail !== undefined) this.pass(name, detail);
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
      if (!(error instanceof HtpaError) || error.exitCode === EXIT.interrupted) throw error;
      this.diagnosis.steps.push({
        name: BOARD_STEPS[error.code] ?? name,
        ok: false,
        detail: error.message,
        code: error.code,
        cure: error.hint,
      });
      this.diagnosis.exitCode ||= exitCode ?? error.exitCode;
      return undefined;
    }
  }
}

export async function diagnose(request: DoctorRequest, warn: Warn, task: Task): Promise<Diagnosis> {
  const examination = new Examination(request, warn, task);
  await examination.run();
  return examination.diagnosis;
}

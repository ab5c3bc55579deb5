import { deviceIdOf, storedTrims, tableNumberOf, type Memory } from '../calibration/calibration.js';
import { identifyMemory, identifyModel } from '../calibration/identify.js';
import { isSimulatedMemory } from '../calibration/simulated-label.js';
import { fatalFaults } from '../checks/memory.js';
import type { Recipe } from '../engine/engine.js';
import { STAGES, type SourceInfo, type Stage } from '../engine/source.js';
import type { TemperatureUnit } from '../engine/units.js';
import { deviceError, fileError, HtpaError, unsafeError, usageError } from '../errors.js';
import { summarise, type Warn } from '../findings.js';
import { sameSize, sizeText } from '../models/catalog.js';
import { trimDifferences } from '../models/trims.js';
import { readDump } from './dumps/dump-file.js';
import { findTable, type TableRequest } from './tables/find-table.js';

export interface FrameRequest extends TableRequest {
  /** A memory dump, for raw frames that do not carry one. */
  calibration?: string;
  stage?: Stage;
  unit?: TemperatureUnit;
  /** Above 0 and up to 1. Replaces the sensor's stored epsilon. */
  emissivity?: number;
}

/** Errors after which raw frames can still be saved. */
const RAW_STILL_WORKS = ['no-calibration', 'bad-calibration', 'no-table'];

export function assertCalibrationOf(info: SourceInfo, memory: Memory, name: string): void {
  if (!sameSize(memory.model, info)) {
    throw fileError(
      'wrong-calibration',
      `${name} is the calibration of a ${memory.model.name}, but ${info.name} has ${sizeText(info)} frames.`,
      'Give the dump of the sensor that took these frames.',
    );
  }
  const id = deviceIdOf(memory);
  if (info.deviceId !== undefined && id !== info.deviceId) {
    throw unsafeError(
      'wrong-calibration',
      `${name} is the calibration of sensor ${id ?? 'unknown'}, but ${info.name} is from sensor ${info.deviceId}.`,
      'Leave the dump out: a capture carries its own.',
    );
  }
}

function readCalibration(path: string, info: SourceInfo, warn: Warn): Memory {
  const dump = readDump(path);
  const memory = identifyMemory(dump.name, dump.bytes, dump.model ?? identifyModel(dump.bytes) ?? info.model, warn);
  assertCalibrationOf(info, memory, dump.name);
  return { ...memory, model: info.model ?? memory.model };
}

function withCalibration(info: SourceInfo, path: string | undefined, warn: Warn): SourceInfo {
  const memory = path !== undefined && info.hasSensorWords ? readCalibration(path, info, warn) : info.memory;
  if (!memory) return info;
  const { model, bytes } = memory;
  const computedHere = model.kind === 'array' && info.stage === 'raw';
  const differences = computedHere
    ? trimDifferences(info.trims ?? {}, storedTrims(model, bytes, 'calibrationTrims'))
    : [];
  if (differences.length > 0) {
    warn(
      'trims-differ',
      `The trims differ from the calibration, so temperatures are invalid: ${differences.join('; ')}.`,
    );
  }
  const caveats = {
    ...info.caveats,
    simulated: info.caveats.simulated || isSimulatedMemory(bytes),
    trimsDiffer: info.caveats.trimsDiffer || differences.length > 0,
  };
  return { ...info, memory, deviceId: deviceIdOf(memory), caveats };
}

function passThrough(info: SourceInfo, stage: Stage, request: FrameRequest): Recipe {
  if (request.emissivity !== undefined) {
    const reason =
      info.model?.kind === 'module'
        ? 'the module applies its own epsilon, and the command that sets it is not documented'
        : `${info.name} gives ${stage} values, which are not computed here`;
    throw usageError('no-emissivity', `The emissivity cannot be changed: ${reason}.`, 'Leave --emissivity out.');
  }
  return { info, stage, unit: stage === 'temperature' ? (request.unit ?? 'C') : 'digits' };
}

function wrongStageError(info: SourceInfo, stage: Stage): HtpaError {
  const backwards = STAGES.indexOf(stage) < STAGES.indexOf(info.stage);
  const reason = backwards
    ? 'the calculation cannot be undone'
    : 'only the raw words of a bare array can be taken further';
  return usageError(
    'wrong-stage',
    `${info.name} holds ${info.stage} values, and cannot give ${stage} ones: ${reason}.`,
    `Use --stage ${info.stage}, or capture again with --stage ${stage}.`,
  );
}

function usableMemory({ memory, name, live }: SourceInfo): Memory {
  if (!memory) {
    throw usageError(
      'no-calibration',
      `${name} holds raw digits, and no calibration to turn them into temperatures.`,
      'Pass the memory dump of its sensor with --calibration FILE, or ask for --stage raw.',
    );
  }
  const faults = fatalFaults(memory);
  if (faults.length === 0) return memory;
  throw (live ? deviceError : fileError)(
    'bad-calibration',
    `The calibration is not fit for temperatures. ${summarise(faults)}`,
    '"htpa flash verify" lists every fault. The memory can still be dumped, and --stage raw still works.',
  );
}

function isArrayRaw(info: SourceInfo): boolean {
  return info.stage === 'raw' && info.hasSensorWords && info.model?.kind === 'array';
}

function compute(info: SourceInfo, stage: Stage, request: FrameRequest, warn: Warn): Recipe {
  const number = tableNumberOf(usableMemory(info).bytes);
  const emissivity = request.emissivity ?? info.emissivity;
  if (emissivity !== undefined && !(emissivity > 0 && emissivity <= 1)) {
    throw usageError(
      'bad-emissivity',
      `The emissivity is ${emissivity}.`,
      'Give a fraction above 0 and up to 1, such as 0.95.',
    );
  }
  if (stage === 'compensated') return { info: { ...info, emissivity }, stage, unit: 'digits' };
  const table = findTable(number, info.table, request, warn);
  const caveats = { ...info.caveats, tableMismatch: table.number !== number };
  return { info: { ...info, emissivity, table, caveats }, stage, unit: request.unit ?? 'C' };
}

function recipeFor(info: SourceInfo, request: FrameRequest, warn: Warn, rawWillDo = false): Recipe {
  const stage = request.stage ?? (isArrayRaw(info) ? 'temperature' : info.stage);
  if (!isArrayRaw(info)) {
    // A file of finished digits need not say which of the two stages they are.
    const anyDigits = !info.hasSensorWords && info.unit === 'digits' && stage !== 'temperature';
    if (stage !== info.stage && !anyDigits) throw wrongStageError(info, stage);
    return passThrough(info, stage, request);
  }
  if (stage !== 'raw' && (request.stage !== undefined || !rawWillDo)) return compute(info, stage, request, warn);
  try {
    // Even for raw frames the table is looked for, so that a capture can carry it.
    const recipe = compute(info, 'temperature', request, warn);
    return stage === 'raw' ? { info: recipe.info, stage, unit: 'digits' } : recipe;
  } catch (error) {
    if (!(error instanceof HtpaError)) throw error;
    const tableGiven = request.table !== undefined;
    const expected = RAW_STILL_WORKS.includes(error.code) && !tableGiven;
    if (stage !== 'raw' && !expected) throw error;
    const worthSaying = tableGiven || (stage !== 'raw' && error.code !== 'no-calibration');
    if (worthSaying) warn(error.code, `Keeping raw frames only. ${error.message} ${error.hint}`);
    return { info: { ...info, emissivity: request.emissivity ?? info.emissivity }, stage: 'raw', unit: 'digits' };
  }
}

/**
 * Gathers the calibration and the table that a source needs, or says what is missing, before any frame is taken.
 * Where `rawWillDo`, as when the outputs only keep raw frames, a missing part is a warning.
 */
export function prepareRecipe(source: SourceInfo, request: FrameRequest, warn: Warn, rawWillDo = false): Recipe {
  return recipeFor(withCalibration(source, request.calibration, warn), request, warn, rawWillDo);
}

export const DIGITS_WITHOUT_TABLE = { code: 'no-table', stage: 'compensated' } as const;

/** Like `prepareRecipe`, but settles for an earlier stage after the error with that code. */
export function prepareWithFallback(
  source: SourceInfo,
  request: FrameRequest,
  fallback: { code: string; stage: Stage },
  warn: Warn,
): Recipe {
  const info = withCalibration(source, request.calibration, warn);
  try {
    return recipeFor(info, request, warn);
  } catch (error) {
    if (!(error instanceof HtpaError) || error.code !== fallback.code) throw error;
    warn(error.code, `Stopping at the ${fallback.stage} stage. ${error.message}`);
    return recipeFor(info, { ...request, stage: fallback.stage, table: undefined }, warn);
  }
}

import { sha256 } from '../core/bytes.js';
import { tableNumberOf } from '../core/calibration/calibration.js';
import { readHeader } from '../core/calibration/fields.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../core/calibration/revision.js';
import { fatalFaults } from '../core/checks/memory.js';
import { EXIT } from '../core/codes.js';
import type { Recipe } from '../core/engine/engine.js';
import { STAGES, withProvenance, type SourceInfo, type Stage } from '../core/engine/source.js';
import type { Unit } from '../core/engine/units.js';
import { HtpaError, htpaError, resultOrError } from '../core/errors.js';
import { summarise } from '../core/findings.js';
import { asArray, type Memory } from '../core/models/model.js';
import { givenScene } from '../core/provenance.js';
import type { Table } from '../core/tables/table.js';
import { assertMadeByEsp32, inEsp32Arithmetic } from './arithmetic.js';
import { matchCalibrationToRecording, rawArrayOf, withMemoryCaveats } from './calibration-match.js';
import { findTable } from './find-table.js';
import type { FrameOptions, TableOptions } from './options/sets.js';
import type { Run } from './run.js';
import { checkSurroundings, chosenScene, refuseSurroundings } from './surroundings.js';

type Missing = 'calibration' | 'sound calibration' | 'table';

/** The stage that an operation makes do with when something is lacking. Any other lack is an error. */
export type Fallbacks = Partial<Record<Missing, Stage>>;

export const FALL_BACK_TO_DIGITS: Fallbacks = { table: 'compensated' };
export const FALL_BACK_TO_RAW: Fallbacks = { calibration: 'raw', 'sound calibration': 'raw', table: 'raw' };

/** What could be found for a stage, and what could not. */
interface Gathered {
  table?: Table;
  lack?: { what: Missing; error: HtpaError };
}

function unitAt(stage: Stage, { unit = 'C' }: FrameOptions): Unit {
  return stage === 'temperature' ? unit : 'digits';
}

/** For values that were computed elsewhere. */
function passThrough(info: SourceInfo, options: FrameOptions): Recipe {
  const { stage = info.stage } = options;
  // A file of finished digits need not say which of the two stages they are.
  const anyDigits = !info.hasSensorWords && info.unit === 'digits' && stage !== 'temperature';
  if (stage !== info.stage && !anyDigits) {
    const backwards = STAGES.indexOf(stage) < STAGES.indexOf(info.stage);
    const reason = backwards
      ? 'the calculation cannot be undone'
      : 'only the raw words of a bare array can be taken further';
    throw htpaError(
      'wrong-stage',
      `${info.name} holds ${info.stage} values, and cannot give ${stage} ones: ${reason}.`,
      `Use --stage ${info.stage}, or capture again with --stage ${stage}.`,
    );
  }
  if (options.emissivity !== undefined) {
    const reason =
      info.model && !asArray(info.model)
        ? 'the module applies its own epsilon, and the command that sets it is not documented'
        : `${info.name} gives ${stage} values, which are not computed here`;
    throw htpaError('no-emissivity', `The emissivity cannot be changed: ${reason}.`, 'Leave --emissivity out.');
  }
  refuseSurroundings(options, `${info.name} gives ${stage} values, which are not computed here`);
  const kept = givenScene(info.provenance).find(({ key }) => options[key] === 'none');
  if (kept) {
    const message = `The ${kept.label.toLowerCase()} cannot be taken back: it is in the finished values of ${info.name}.`;
    throw htpaError('no-surroundings', message, 'Convert the raw frames again.');
  }
  if (options.arithmetic === 'esp32') assertMadeByEsp32(info);
  return { info, stage, unit: unitAt(stage, options) };
}

/** Why a memory gives no temperatures, if it does not. */
export function unusableCalibrationError(memory: Memory, live: boolean): HtpaError | undefined {
  if (isEarlyRevision(memory)) return htpaError('unsupported-revision', EARLY_REVISION_TEXT, '', EXIT.file);
  const faults = fatalFaults(memory);
  if (faults.length === 0) return undefined;
  return htpaError(
    'bad-calibration',
    `The calibration is not fit for temperatures. ${summarise(faults)}`,
    '"htpa flash verify" lists every fault, and the memory can still be dumped.',
    live ? EXIT.device : EXIT.file,
  );
}

function gather(
  { memory, name, live, table: own, viaKit, backupHint }: SourceInfo,
  stage: Stage,
  options: TableOptions,
  run: Run,
): Gathered {
  if (!memory) {
    const error = htpaError(
      'no-calibration',
      `${name} holds raw digits, and no calibration to turn them into temperatures.`,
      'Pass the memory dump of its sensor with --calibration FILE. --stage raw needs none.',
    );
    return { lack: { what: 'calibration', error } };
  }
  const unfit = unusableCalibrationError(memory, live);
  if (unfit?.code === 'unsupported-revision')
    return { lack: { what: 'calibration', error: unfit.adding('--stage raw still works.') } };
  if (unfit) {
    const error = unfit.adding('A backup of it can stand in with --calibration FILE. --stage raw still works.');
    return { lack: { what: 'sound calibration', error: error.adding(backupHint ?? '') } };
  }
  if (stage === 'compensated') return {};
  const found = findTable(readHeader(memory).tableNumber, own, options, run);
  if (!(found instanceof HtpaError)) return { table: found };
  return {
    lack: { what: 'table', error: viaKit ? found.adding("--kit-temperatures takes the kit's own instead.") : found },
  };
}

/** Raw frames need nothing. But a capture should carry the table if there is a good one. */
function tableToCarry(info: SourceInfo, options: TableOptions, run: Run): Table | undefined {
  const found = resultOrError(() => gather(info, 'temperature', options, run));
  if (!(found instanceof HtpaError) && found.table) return found.table;
  const error = found instanceof HtpaError ? found : found.lack?.error;
  if (error && options.table !== undefined)
    run.warn(error.code, `Keeping raw frames only. ${error.message} ${error.hint}`);
  return undefined;
}

/** Names a replacement by its hash. A recording has no memory to differ from, but may hold the hash of this one. */
function withCalibrationHash(info: SourceInfo): SourceInfo {
  if (!info.memory) return info;
  const calibrationSha256 = sha256(info.memory.bytes);
  const { provenance } = info;
  const calibrationReplaced = provenance.calibrationReplaced || provenance.calibrationSha256 === calibrationSha256;
  return withProvenance(info, { calibrationReplaced, calibrationSha256 });
}

/** Gathers the calibration and the table that a source needs, or says what is missing, before any frame is taken. */
export function prepareRecipe(source: SourceInfo, options: FrameOptions, run: Run, fallbacks: Fallbacks = {}): Recipe {
  const calibrated = withMemoryCaveats(matchCalibrationToRecording(source, options, run), run);
  if (!rawArrayOf(calibrated)) return passThrough(calibrated, options);
  const { stage: wanted = 'temperature' } = options;
  const info = withProvenance(withCalibrationHash(calibrated), chosenScene(calibrated.provenance, options));
  const { table, lack }: Gathered =
    wanted === 'raw' ? { table: tableToCarry(info, options, run) } : gather(info, wanted, options, run);
  const stage = lack ? fallbacks[lack.what] : wanted;
  if (lack && stage === undefined) throw lack.error;
  // A recording without a calibration that stays raw has lost nothing.
  if (lack && lack.what !== 'calibration')
    run.warn(lack.error.code, `Stopping at the ${stage} stage. ${lack.error.message} ${lack.error.hint}`);
  if (table && info.memory) {
    info.table = table;
    info.provenance.tableMismatch = table.number !== tableNumberOf(info.memory);
  }
  const recipe = { info, stage: stage ?? wanted, unit: unitAt(stage ?? wanted, options) };
  if (options.arithmetic === 'esp32')
    refuseSurroundings(
      info.provenance,
      'the ESP32 arithmetic has no such step',
      'Leave --arithmetic out, or take them back with the value none, as in --reflected none.',
    );
  checkSurroundings(recipe, run.warn);
  return options.arithmetic === 'esp32' ? inEsp32Arithmetic(recipe, run.warn) : recipe;
}

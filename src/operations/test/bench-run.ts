import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { sha256 } from '../../core/bytes.js';
import { EXIT } from '../../core/codes.js';
import { firstFrames, type Source, type SourceInfo } from '../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import { errorsIn, finding, type Verdict } from '../../core/findings.js';
import { caveatSentences, conditionsOf } from '../../core/provenance.js';
import { tableHash } from '../../core/tables/table.js';
import { timestamp } from '../../core/text.js';
import type { ByteReader } from '../../formats/io/byte-reader.js';
import { filesIn, makeNewFolder, removeFile } from '../../formats/io/folders.js';
import type { WriteJob } from '../../formats/sinks/output-set.js';
import { recordLive } from '../../session/live/record.js';
import { writeFrames } from '../../session/outputs.js';
import { prepareRecipe } from '../../session/recipe.js';
import { conclude, type Run } from '../../session/run.js';
import { openRecording } from '../../session/sources.js';
import { htmlErrorReport, htmlReport } from './html-report.js';
import { judgeUnit, type TestResult } from './judge-unit.js';
import { DEFAULT_TEST_FRAMES, regionsOf, type Limits } from './limits.js';
import { failureText, type Measurement } from './measurement.js';
import type { TestOptions } from './options.js';
import { MEMORY_FILE, RECORD_FILE, REPORT_FILE, type TestRecord } from './test-record.js';

/** The record, and the folder that it was saved in. */
export type Tested = TestRecord & Verdict & { folder: string };

function emptyRecord({ sim, input, station, operator, serial }: TestOptions): TestRecord {
  const now = new Date().toISOString();
  const { version } = createRequire(import.meta.url)('htpa/package.json') as { version: string };
  return {
    format: 'htpa-record',
    version: 1,
    outcome: 'ERROR',
    simulated: Boolean(sim) && input === undefined,
    station: station ?? hostname(),
    operator: operator ?? null,
    serial: serial ?? null,
    model: null,
    deviceId: null,
    input: input ?? null,
    startedAt: now,
    finishedAt: now,
    versions: { htpa: version, node: process.versions.node },
    limits: null,
    trims: null,
    emissivity: null,
    table: null,
    measurements: [],
    badPixels: [],
    findings: [],
    hashes: {},
  };
}

function factsOf(info: SourceInfo): Partial<TestRecord> {
  return {
    simulated: info.provenance.simulated,
    model: info.model?.name ?? null,
    deviceId: info.deviceId ?? null,
    trims: info.trims ?? null,
    ...conditionsOf(info.provenance),
    arithmetic: info.provenance.arithmetic,
    caveats: caveatSentences(info.provenance),
    calibration: info.ownMemory && info.memory ? { sha256: sha256(info.memory.bytes) } : null,
    table: info.table ? { number: info.table.number ?? null, sha256: tableHash(info.table) } : null,
  };
}

function hashOf(reader: ByteReader): string {
  const hash = createHash('sha256');
  for (let chunk = reader.take(1 << 16); chunk.length > 0; chunk = reader.take(1 << 16)) hash.update(chunk);
  return hash.digest('hex');
}

/** A kit and its network set the pace, and may give no ambient or no memory. Only another failure can be the unit's. */
function assertNoKitFault(measurements: Measurement[]): void {
  const failed = measurements.filter(({ status }) => status === 'fail');
  const isKits = ({ name, value }: Measurement): boolean =>
    name === 'dropped frames' ||
    name === 'frame rate' ||
    ((name.endsWith(' ambient') || name === 'dead pixels') && value === null);
  if (failed.length === 0 || !failed.every(isKits)) return;
  throw htpaError(
    'kit-fault',
    `A limit is missed through the kit, its network or this computer, and not through the unit: ${failed.map(failureText).join(' ')}`,
    'Use a cable, give a kit that sends no memory its dump with --calibration, or take that limit out. Then test the unit again.',
  );
}

/** One unit on the bench: its folder and its record. */
export class BenchRun {
  record: TestRecord;
  folder?: string;

  constructor(
    private readonly options: TestOptions,
    private readonly run: Run,
  ) {
    this.record = emptyRecord(options);
  }

  /** Frames are saved first and judged from the saved file, so the record holds what was judged. */
  async judge(source: Source, limits: Limits): Promise<Tested> {
    const job = this.prepare(source.info, limits);
    const { recipe } = job;
    const cannotStart = source.info.live && source.info.frameCount === 0;
    if (cannotStart) return this.finish(await judgeUnit(source, recipe, limits, this.run), recipe.info);
    await this.saveFrames(source, job, limits);
    return this.finish(await this.judgeSaved(job, limits), recipe.info);
  }

  /** Leaves a record of a run that broke off, where there was a unit to speak of and the disk allows. */
  recordError(error: HtpaError): void {
    const findings = [finding('error', error.code, error.message), ...this.run.warnings];
    this.record = this.finished({ outcome: 'ERROR', findings, error: error.toJSON() });
    if (this.folder === undefined && error.exitCode !== EXIT.device) return;
    // A disk that has no room for the page may still take the record.
    for (const report of [htmlErrorReport(this.record, error.toJSON()), undefined]) {
      try {
        this.save(this.claimFolder(), this.record, report);
        return;
      } catch {
        // The first error is the one to report.
      }
    }
  }

  /** Gathers what the frames need, and saves the memory. Returns how to save the frames. */
  private prepare(info: SourceInfo, limits: Limits): WriteJob {
    const { run } = this;
    Object.assign(this.record, { limits }, factsOf(info));
    regionsOf(limits, info);
    // A faulty calibration is the unit's failure, not the bench's error: the test goes on without temperatures.
    const options = { ...this.options, stage: 'temperature', unit: 'C' } as const;
    const recipe = prepareRecipe(info, options, run, { 'sound calibration': 'raw' });
    Object.assign(this.record, factsOf(recipe.info));
    const folder = this.claimFolder();
    const { memory, ownMemory } = recipe.info;
    if (memory) run.files.write(join(folder, MEMORY_FILE), (ownMemory ?? memory).bytes, { durable: true });
    if (memory && ownMemory) run.files.write(join(folder, 'calibration.bin'), memory.bytes, { durable: true });
    const format = info.hasSensorWords ? 'mcap' : 'jsonl';
    return { recipe, outputs: [{ path: join(folder, `capture.${format}`), format }], options: {} };
  }

  /** A sensor is closed after its last frame, so that judging cannot disturb its timing. */
  private async saveFrames(source: Source, job: WriteJob, { frames }: Limits): Promise<void> {
    if (source.info.live) {
      const { error } = await recordLive(source, job, { frames: frames ?? DEFAULT_TEST_FRAMES }, this.run);
      if (error) throw error;
    } else await writeFrames(firstFrames(source, frames ?? Infinity), job, this.run);
  }

  private judgeSaved({ recipe, outputs }: WriteJob, limits: Limits): Promise<TestResult> {
    const saved = openRecording(outputs[0].path, {}, this.run);
    const asSaved = { ...recipe, info: { ...recipe.info, unit: saved.info.unit } };
    return judgeUnit(saved, asSaved, limits, this.run).finally(() => saved.close());
  }

  private finish(result: TestResult, info: SourceInfo): Tested {
    // The run has all the warnings, in the order in which they came.
    const { ok, measurements, badPixels, defects, findings } = conclude(this.run, result, errorsIn(result.findings));
    if (info.live && this.options.kit !== undefined) assertNoKitFault(measurements);
    const judged = this.finished({ outcome: ok ? 'PASS' : 'FAIL', measurements, badPixels, defects, findings });
    const folder = this.claimFolder();
    this.record = this.save(folder, judged, htmlReport(judged, result, info));
    return { ...this.record, ok, folder };
  }

  private finished(fields: Partial<TestRecord>): TestRecord {
    return { ...this.record, ...fields, finishedAt: new Date().toISOString() };
  }

  private claimFolder(): string {
    const { deviceId, model, simulated, startedAt } = this.record;
    const name = `${deviceId ?? model ?? 'unknown'}-${timestamp(new Date(startedAt))}${simulated ? '-SIMULATED' : ''}`;
    return (this.folder ??= makeNewFolder(join(this.options.records ?? 'htpa-records', name)));
  }

  /** The record comes last, so a folder that has one is complete. Without it no report stays behind to claim a pass. */
  private save(folder: string, record: TestRecord, report?: string): TestRecord {
    const { files } = this.run;
    const reportPath = join(folder, REPORT_FILE);
    if (report !== undefined) files.write(reportPath, report, { durable: true });
    try {
      const hashes = Object.fromEntries(filesIn(folder).map((path) => [basename(path), files.glance(path, hashOf)]));
      files.write(join(folder, RECORD_FILE), `${JSON.stringify({ ...record, hashes }, null, 2)}\n`, {
        durable: true,
      });
      return { ...record, hashes };
    } catch (error) {
      removeFile(reportPath);
      throw error;
    }
  }
}

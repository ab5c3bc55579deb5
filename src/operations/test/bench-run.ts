import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { sha256 } from '../../core/bytes.js';
import { sensorFingerprint } from '../../core/calibration/same-sensor.js';
import { EXIT } from '../../core/codes.js';
import { firstFrames, type Source, type SourceInfo } from '../../core/engine/source.js';
import type { HtpaError } from '../../core/errors.js';
import { findingsOfError, type Verdict } from '../../core/findings.js';
import { caveatSentences, conditionsOf } from '../../core/provenance.js';
import { tableHash } from '../../core/tables/table.js';
import { round, timestamp } from '../../core/text.js';
import type { ByteReader } from '../../formats/io/byte-reader.js';
import { filesIn, makeNewFolder, removeFile } from '../../formats/io/folders.js';
import { flushToDisk } from '../../formats/io/output-file.js';
import type { WriteJob } from '../../formats/sinks/output-set.js';
import { isSound, keepsHistory } from '../../session/history/trusted-copy.js';
import { recordLive } from '../../session/live/record.js';
import { watching, type OnFrame } from '../../session/live/watching.js';
import { writeFrames } from '../../session/outputs.js';
import { prepareRecipe } from '../../session/recipe.js';
import { conclude, type Run } from '../../session/run.js';
import { openRecording } from '../../session/sources.js';
import { softwareVersions } from '../../session/versions.js';
import { assertNoKitFault, assertSameUnit } from './bench-faults.js';
import { folderPrefix, warnOfMixUps } from './earlier-records.js';
import { byTemperature } from './flats.js';
import { htmlErrorReport, htmlReport } from './html-report.js';
import { judgeSteps, observe, type StepResult } from './judge-unit.js';
import { DEFAULT_TEST_FRAMES, regionsOf, type Limits } from './limits.js';
import { changedMemory } from './memory-measurements.js';
import type { BenchOptions } from './options.js';
import type { Step } from './steps.js';
import { MEMORY_FILE, RECORD_FILE, RECORDS_FOLDER, REPORT_FILE, type TestRecord } from './test-record.js';

/** The record, and the folder that it was saved in. */
export type Tested = TestRecord & Verdict & { folder: string };

function emptyRecord({ sim, input: inputs, station, operator, serial }: BenchOptions): TestRecord {
  const input = [inputs ?? []].flat().at(0) ?? null;
  const now = new Date().toISOString();
  return {
    format: 'htpa-record',
    version: 1,
    outcome: 'ERROR',
    simulated: Boolean(sim) && input === null,
    station: station ?? hostname(),
    operator: operator ?? null,
    serial: serial ?? null,
    model: null,
    deviceId: null,
    input,
    startedAt: now,
    finishedAt: now,
    versions: softwareVersions(),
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
  const own = info.ownMemory ?? info.memory;
  return {
    simulated: info.provenance.simulated,
    model: info.model?.name ?? null,
    deviceId: info.deviceId ?? null,
    sensorFingerprint: own && isSound(own.model, own.bytes) ? sensorFingerprint(own) : undefined,
    capturedAt: !info.live && info.startedAt ? new Date(info.startedAt).toISOString() : undefined,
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

/** One unit on the bench: its folder and its record. */
export class BenchRun {
  record: TestRecord;
  folder?: string;
  private readonly records: string;
  private readonly results: StepResult[] = [];

  constructor(
    readonly options: BenchOptions,
    readonly run: Run,
    private readonly onFrame?: OnFrame,
  ) {
    this.record = emptyRecord(options);
    this.records = options.records ?? RECORDS_FOLDER;
  }

  begin(limits: Limits, steps: Step[]): void {
    const named = steps.flatMap(({ name, expectC, input = null }) =>
      name === undefined ? [] : [{ name, expectC, input, capture: null }],
    );
    const limitsFile = typeof this.options.limits === 'string' ? this.options.limits : undefined;
    Object.assign(this.record, { limits, limitsFile }, named.length > 0 && { steps: named });
  }

  /**
   * Frames are saved first and observed in the saved file, so the record holds what was judged. False if the unit's
   * calibration gives no temperatures, which no further step can change.
   */
  async runStep(source: Source, step: Step): Promise<boolean> {
    const job = this.prepare(source.info, step);
    const { recipe, outputs } = job;
    const result: StepResult = { step, info: recipe.info };
    const entry = this.record.steps?.[this.results.length];
    this.results.push(result);
    if (source.info.live && source.info.frameCount === 0) return false;
    await this.saveFrames(source, job, step);
    if (entry) entry.capture = basename(outputs[0].path);
    const saved = openRecording(outputs[0].path, {}, this.run);
    const asSaved = { ...recipe, info: { ...recipe.info, unit: saved.info.unit } };
    result.observed = await observe(saved, asSaved, step.frames, this.run).finally(() => saved.close());
    return result.observed !== undefined;
  }

  finish(limits: Limits): Tested {
    const { run, results } = this;
    const [{ info }] = results;
    const own = info.ownMemory ?? info.memory;
    warnOfMixUps(this.record, own && sha256(own.bytes), this.records, run);
    this.orderFlats();
    const ofHistory =
      limits.maxMemoryChanges === undefined ? [] : [changedMemory(info, keepsHistory(this.options), run.warnings)];
    const result = judgeSteps(results, limits, run.warn, ofHistory);
    const { ok, measurements, badPixels, defects, findings, notTested, flats } = conclude(run, result, result.findings);
    if (info.viaKit) assertNoKitFault(measurements);
    if (ok && this.record.steps?.some(({ capture }) => capture === null)) throw new Error('a step did not run');
    const judged = this.finished({
      outcome: ok ? 'PASS' : 'FAIL',
      measurements,
      badPixels,
      defects,
      findings,
      notTested,
      flats: flats && { coldC: round(flats.coldC, 2), hotC: round(flats.hotC, 2), tooDim: flats.tooDim },
    });
    const folder = this.claimFolder();
    this.record = this.save(folder, judged, htmlReport(judged, results, flats));
    return { ...this.record, ok, folder };
  }

  /** Leaves a record of a run that broke off, where there was a unit to speak of and the disk allows. */
  recordError(error: HtpaError): void {
    const findings = findingsOfError(error, this.run.warnings);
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
  private prepare(info: SourceInfo, step: Step): WriteJob {
    const { run, record, results } = this;
    const first = results.at(0)?.info;
    if (first) assertSameUnit(first, info);
    else Object.assign(record, factsOf(info));
    regionsOf(step, info);
    // A faulty calibration is the unit's failure, not the bench's error: the test goes on without temperatures.
    const options = { ...this.options, stage: 'temperature', unit: 'C' } as const;
    const recipe = prepareRecipe(info, options, run, { 'sound calibration': 'raw' });
    const facts = factsOf(recipe.info);
    const ofAllSteps = {
      simulated: record.simulated || facts.simulated,
      caveats: [...new Set([record.caveats ?? [], facts.caveats ?? []].flat())],
    };
    Object.assign(record, first ? ofAllSteps : facts);
    const folder = this.claimFolder();
    const { memory, ownMemory } = recipe.info;
    if (memory && !first) run.files.write(join(folder, MEMORY_FILE), (ownMemory ?? memory).bytes);
    if (memory && ownMemory && !first) run.files.write(join(folder, 'calibration.bin'), memory.bytes);
    const format = info.hasSensorWords ? 'mcap' : 'jsonl';
    const name = `capture${record.steps ? `-${results.length + 1}` : ''}.${format}`;
    return { recipe, outputs: [{ path: join(folder, name), format }], options: {} };
  }

  /** A sensor is closed after its last frame, so that judging cannot disturb its timing. */
  private async saveFrames(source: Source, job: WriteJob, { frames }: Step): Promise<void> {
    if (source.info.live) {
      const watched = this.onFrame ? watching(source, job.recipe, this.onFrame) : source;
      const { error } = await recordLive(watched, job, { frames: frames ?? DEFAULT_TEST_FRAMES }, this.run);
      if (error) throw error;
    } else await writeFrames(firstFrames(source, frames ?? Infinity), job, this.run);
  }

  /** The flats may come in either order, and each step's limits must meet the flat that they are for. */
  private orderFlats(): void {
    const { results, record } = this;
    const [cold, hot] = ['cold', 'hot'].map((kind) => results.findIndex(({ step }) => step.flat === kind));
    const [a, b] = [results[cold]?.observed, results[hot]?.observed];
    if (!a || !b || !record.steps || !(byTemperature(a, b) > 0)) return;
    [results[cold].step, results[hot].step] = [results[hot].step, results[cold].step];
    for (const i of [cold, hot])
      Object.assign(record.steps[i], { name: results[i].step.name, expectC: results[i].step.expectC });
  }

  private finished(fields: Partial<TestRecord>): TestRecord {
    return { ...this.record, ...fields, finishedAt: new Date().toISOString() };
  }

  private claimFolder(): string {
    const { simulated, startedAt } = this.record;
    const name = `${folderPrefix(this.record)}${timestamp(new Date(startedAt))}${simulated ? '-SIMULATED' : ''}`;
    return (this.folder ??= makeNewFolder(join(this.records, name)));
  }

  /** The record comes last, so a folder that has one is complete. Without it no report stays behind to claim a pass. */
  private save(folder: string, record: TestRecord, report?: string): TestRecord {
    const { files } = this.run;
    const reportPath = join(folder, REPORT_FILE);
    if (report !== undefined) files.write(reportPath, report);
    try {
      const paths = filesIn(folder);
      const hashes = Object.fromEntries(paths.map((path) => [basename(path), files.glance(path, hashOf)]));
      flushToDisk(paths, this.records);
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
